package eve.formats.meter;

import eve.formats.table.Stamp;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Settings as a command line gives them. A value runs to the next option. */
public final class Flags {
  private Flags() {}

  public static MeterSettings of(String flags) {
    List<String> options = List.of((flags == null ? "" : flags).split("(^| )--"));
    Function<String, List<String>> all =
        name ->
            options.stream()
                .filter(option -> option.startsWith(name + " "))
                .map(option -> option.substring(name.length()).strip())
                .toList();
    UnaryOperator<String> value = name -> all.apply(name).stream().findFirst().orElse(null);
    return new MeterSettings(
        value.apply("time-zone"),
        value.apply("meter"),
        all.apply("channel").stream().flatMap(names -> Stream.of(names.split(","))).toList(),
        value.apply("time-column"),
        value.apply("end-column"),
        value.apply("date-column"),
        all.apply("import-column"),
        all.apply("export-column"),
        all.apply("import-rows"),
        all.apply("export-rows"),
        value.apply("meter-column"),
        choice(Unit.class, value.apply("unit")),
        choice(MeterSettings.Values.class, value.apply("values")),
        Optional.ofNullable(value.apply("reading-minutes")).map(Integer::valueOf).orElse(null),
        choice(Stamp.DateOrder.class, value.apply("date-order")),
        choice(MeterSettings.Decimal.class, value.apply("decimal")));
  }

  private static <E extends Enum<E>> E choice(Class<E> type, String word) {
    return word == null ? null : Enum.valueOf(type, word.toUpperCase(Locale.ROOT));
  }
}
