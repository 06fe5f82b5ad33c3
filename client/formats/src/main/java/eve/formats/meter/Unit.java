package eve.formats.meter;

import eve.sdk.internal.Spelling;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** A unit of active energy, or of mean active power. */
public enum Unit {
  WH(1e-3),
  KWH(1),
  MWH(1e3),
  W(1e-3),
  KW(1),
  MW(1e3);

  private final double thousands;

  Unit(double thousands) {
    this.thousands = thousands;
  }

  static Optional<Unit> of(String text) {
    return Arrays.stream(values()).filter(unit -> Spelling.same(unit.name(), text)).findAny();
  }

  /** The one unit in a column's name, such as "usage_(kwh)", "energykwh" or "kilowatt_hours". */
  static Optional<Unit> in(String column) {
    String joined =
        column
            .replaceAll("watts?_?(hours?|stunden)", "wh")
            .replaceAll("watts?(?![a-z])", "w")
            .replaceAll("(kilo|(?<![a-z])k)[_.]?w", "kw")
            .replaceAll("(mega|(?<![a-z])m)[_.]?w", "mw")
            .replaceAll("w[_./*\u00b7\u22c5]?hr?s?(?![a-z])", "wh")
            .replaceAll("kwh?(?![a-z])", "_$0");
    List<Unit> units =
        Arrays.stream(joined.split("[^\\p{L}]+"))
            .flatMap(word -> of(word).stream())
            .distinct()
            .toList();
    return units.size() == 1 ? Optional.of(units.get(0)) : Optional.empty();
  }

  boolean isEnergy() {
    return name().endsWith("H");
  }

  public double kwh(double value, Duration length) {
    return value * thousands * (isEnergy() ? 1 : (double) length.toMillis() / 3_600_000);
  }
}
