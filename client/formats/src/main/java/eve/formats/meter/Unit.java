package eve.formats.meter;

import eve.sdk.internal.Spelling;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** A unit of active energy, or of mean active power. */
public enum Unit {
  WH(1, 1000),
  KWH(1, 1),
  MWH(1000, 1),
  W(1, 1000),
  KW(1, 1),
  MW(1000, 1);

  /** In this order they bring every spelling to a unit's own. */
  private static final List<Map.Entry<Pattern, String>> SPELLINGS =
      List.of(
          Map.entry(Pattern.compile("[\\s-]+"), "_"),
          Map.entry(Pattern.compile("watts?_?(hours?|stunden)"), "wh"),
          Map.entry(Pattern.compile("watts?(?![a-z])"), "w"),
          Map.entry(Pattern.compile("(kilo|(?<![a-z])k)[_.]?w"), "kw"),
          Map.entry(Pattern.compile("(mega|(?<![a-z])m)[_.]?w"), "mw"),
          Map.entry(Pattern.compile("w[_./*\u00b7\u22c5]?hr?s?(?![a-z])"), "wh"),
          Map.entry(Pattern.compile("kwh?(?![a-z])"), "_$0"));

  private static final Pattern NOT_LETTERS = Pattern.compile("[^\\p{L}]+");

  private final double times;
  private final double per;

  Unit(double times, double per) {
    this.times = times;
    this.per = per;
  }

  static Optional<Unit> of(String text) {
    return Arrays.stream(values()).filter(unit -> Spelling.same(unit.name(), text)).findAny();
  }

  /** The one unit in a name, such as "Usage (kWh)", "energykwh" or "kilowatt_hours". */
  public static Optional<Unit> in(String name) {
    String joined = name.toLowerCase(Locale.ROOT);
    for (Map.Entry<Pattern, String> spelling : SPELLINGS) {
      joined = spelling.getKey().matcher(joined).replaceAll(spelling.getValue());
    }
    List<Unit> units =
        NOT_LETTERS.splitAsStream(joined).flatMap(word -> of(word).stream()).distinct().toList();
    return units.size() == 1 ? Optional.of(units.get(0)) : Optional.empty();
  }

  boolean isEnergy() {
    return this == WH || this == KWH || this == MWH;
  }

  String symbol() {
    return name().replace('K', 'k').replace('H', 'h');
  }

  /** The energy of a value that holds for so long. */
  public double kwh(double value, long millis) {
    return value * times / per * (isEnergy() ? 1 : (double) millis / 3_600_000);
  }
}
