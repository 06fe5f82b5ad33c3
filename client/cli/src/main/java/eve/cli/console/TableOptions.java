package eve.cli.console;

import eve.formats.meter.MeterSettings;
import eve.formats.meter.Unit;
import eve.formats.table.Stamp;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that settle what a table of readings leaves in doubt. EVE asks for each by name. */
public final class TableOptions {
  @Option(
      names = "--time-zone",
      paramLabel = "ZONE",
      description =
          "Of a table's times that have no offset, such as Europe/Vienna, UTC or +01:00. A community's own is the default for its meter operator's file.")
  @Nullable String timeZone;

  @Option(
      names = "--time-column",
      paramLabel = "NAME",
      description = "The column of each reading's start.")
  @Nullable String timeColumn;

  @Option(names = "--end-column", paramLabel = "NAME", description = "The column of its end.")
  @Nullable String endColumn;

  @Option(
      names = "--date-column",
      paramLabel = "NAME",
      description = "The column of its date, if that stands apart.")
  @Nullable String dateColumn;

  @Option(
      names = "--import-column",
      paramLabel = "NAME",
      description = "The column of energy from the grid. Repeat it for columns that add up.")
  List<String> importColumns = new ArrayList<>();

  @Option(
      names = "--export-column",
      paramLabel = "NAME",
      description = "The column of energy into the grid, likewise.")
  List<String> exportColumns = new ArrayList<>();

  @Option(
      names = "--import-rows",
      paramLabel = "TEXT",
      description =
          "Rows with this text in a cell are energy from the grid. Repeat it for rows that add up.")
  List<String> importRows = new ArrayList<>();

  @Option(
      names = "--export-rows",
      paramLabel = "TEXT",
      description = "Rows with this text in a cell are energy into the grid, likewise.")
  List<String> exportRows = new ArrayList<>();

  @Option(
      names = "--meter-column",
      paramLabel = "NAME",
      description = "The column that says whose reading a row is.")
  @Nullable String meterColumn;

  @Option(
      names = "--unit",
      paramLabel = "UNIT",
      description = "Wh, kWh or MWh; or W, kW or MW for mean power.")
  @Nullable Unit unit;

  @Option(
      names = "--values",
      paramLabel = "KIND",
      description = "What each value is: interval, or register for a running total.")
  MeterSettings.@Nullable Values values;

  @Option(
      names = "--reading-minutes",
      paramLabel = "N",
      description = "The length of a reading (default: the usual step between times).")
  @Nullable Integer readingMinutes;

  @Option(
      names = "--date-order",
      paramLabel = "ORDER",
      description = "For dates such as 01/02/2025: dmy or mdy.")
  Stamp.@Nullable DateOrder dateOrder;

  @Option(
      names = "--decimal",
      paramLabel = "MARK",
      description = "For numbers such as 1,234: point or comma.")
  MeterSettings.@Nullable Decimal decimal;

  public MeterSettings settings() {
    return settings(null, List.of());
  }

  /** For one meter of a file, or some of its channels. */
  public MeterSettings settings(@Nullable String meter, List<String> channels) {
    return new MeterSettings(
        timeZone,
        meter,
        channels,
        timeColumn,
        endColumn,
        dateColumn,
        importColumns,
        exportColumns,
        importRows,
        exportRows,
        meterColumn,
        unit,
        values,
        readingMinutes,
        dateOrder,
        decimal);
  }
}
