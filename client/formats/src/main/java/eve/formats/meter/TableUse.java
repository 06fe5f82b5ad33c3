package eve.formats.meter;

import eve.formats.BadInputException;
import eve.formats.table.TimeHints;
import java.time.ZoneId;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;

/**
 * What a table is read for.
 *
 * @param community the zone of a community whose bills rest on it; empty for a meter's own file
 * @param sheet the direction that a workbook gives to this sheet
 * @param ids makes a meter's id of the text in a cell, or refuses it
 */
record TableUse(
    Optional<ZoneId> community,
    Meaning.Way sheet,
    BiFunction<String, Function<String, BadInputException>, String> ids) {

  private static final TimeHints.Advice ADVICE =
      new TimeHints.Advice(
          "Give the zone with --time-zone, such as --time-zone Europe/Vienna or --time-zone UTC.",
          "Say which with --date-order dmy or --date-order mdy.",
          "Name starts with --time-column, ends with --end-column, and a date that stands apart with --date-column.",
          "Give that with --reading-minutes.");

  static TableUse own(Meaning.Way sheet) {
    return new TableUse(Optional.empty(), sheet, (text, refusal) -> text);
  }

  boolean isCommunity() {
    return community.isPresent();
  }

  TimeHints hints(MeterSettings settings) {
    return new TimeHints(
        settings.timeColumn(),
        settings.endColumn(),
        settings.dateColumn(),
        settings.readingMinutes(),
        settings.dateOrder(),
        settings.zone().or(() -> community),
        settings.timeZone() != null,
        ADVICE);
  }
}
