package eve.formats.table;

import java.time.DateTimeException;
import java.time.DayOfWeek;
import java.time.Month;
import java.time.format.TextStyle;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/** The names of months and weekdays, whole or cut short, in capitals. */
final class CalendarWords {
  /** Polish and Czech months stay out, since Croatian has the same words for other months. */
  private static final List<String> FOR_MONTHS =
      List.of("de", "de-AT", "nl", "fr", "es", "it", "pt", "sv", "da", "nb");

  private static final List<String> FOR_WEEKDAYS =
      Stream.concat(FOR_MONTHS.stream(), Stream.of("fi", "pl", "cs", "hu", "sl", "et")).toList();

  private CalendarWords() {}

  static int month(String word) {
    return find(
            word,
            Month.values(),
            FOR_MONTHS,
            (month, language) -> month.getDisplayName(TextStyle.FULL, language))
        .orElseThrow(() -> new DateTimeException("not a month"))
        .getValue();
  }

  static boolean isWeekday(String word) {
    return find(
            word,
            DayOfWeek.values(),
            FOR_WEEKDAYS,
            (day, language) -> day.getDisplayName(TextStyle.FULL, language))
        .isPresent();
  }

  /** English comes first, and needs no language's data to be loaded. */
  private static <E extends Enum<E>> Optional<E> find(
      String word, E[] all, List<String> languages, BiFunction<E, Locale, String> name) {
    return Arrays.stream(all)
        .filter(one -> one.name().startsWith(word))
        .findFirst()
        .or(
            () ->
                languages.stream()
                    .map(Locale::forLanguageTag)
                    .map(
                        language ->
                            Arrays.stream(all)
                                .filter(
                                    one ->
                                        name.apply(one, language)
                                            .toUpperCase(Locale.ROOT)
                                            .startsWith(word))
                                .toList())
                    .filter(found -> found.size() == 1)
                    .map(found -> found.get(0))
                    .findFirst());
  }
}
