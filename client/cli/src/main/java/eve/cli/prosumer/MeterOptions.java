package eve.cli.prosumer;

import eve.formats.meter.MeterFile;
import eve.formats.meter.MeterSettings;
import eve.formats.meter.Unit;
import eve.formats.table.Stamp;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of every command that reads a meter file. Most are needed only when EVE asks. */
public final class MeterOptions {
  @Option(
      names = "--time-zone",
      paramLabel = "ZONE",
      description =
          "Of a CSV file's times that have no offset, such as Europe/Vienna, UTC or +01:00.")
  @Nullable String timeZone;

  @Option(
      names = "--meter",
      paramLabel = "NAME",
      description = "One meter of a file that has several.")
  @Nullable String meter;

  @Option(
      names = "--channel",
      paramLabel = "NAME",
      split = ",",
      description = "Only these channels, such as E1,B1.")
  List<String> channels = new ArrayList<>();

  @Option(
      names = "--time-column",
      paramLabel = "NAME",
      description = "CSV: when each reading starts.")
  @Nullable String timeColumn;

  @Option(names = "--end-column", paramLabel = "NAME", description = "CSV: when each reading ends.")
  @Nullable String endColumn;

  @Option(
      names = "--date-column",
      paramLabel = "NAME",
      description = "CSV: the date, if the times have none.")
  @Nullable String dateColumn;

  @Option(
      names = "--import-column",
      paramLabel = "NAME",
      description = "CSV: what came from the grid; a negative value went into it.")
  @Nullable String importColumn;

  @Option(
      names = "--export-column",
      paramLabel = "NAME",
      description = "CSV: what went into the grid.")
  @Nullable String exportColumn;

  @Option(
      names = "--meter-column",
      paramLabel = "NAME",
      description = "CSV: whose reading each row is.")
  @Nullable String meterColumn;

  @Option(
      names = "--unit",
      paramLabel = "UNIT",
      description = "CSV: Wh, kWh or MWh; or W, kW or MW for mean power.")
  @Nullable Unit unit;

  @Option(
      names = "--values",
      paramLabel = "KIND",
      description = "CSV: interval, or register for a running total.")
  MeterSettings.@Nullable Values values;

  @Option(
      names = "--reading-minutes",
      paramLabel = "N",
      description = "CSV: the length of a reading (default: the usual step between times).")
  @Nullable Integer readingMinutes;

  @Option(
      names = "--date-order",
      paramLabel = "ORDER",
      description = "CSV: dmy or mdy, for dates such as 01/02/2025.")
  Stamp.@Nullable DateOrder dateOrder;

  @Option(
      names = "--decimal",
      paramLabel = "MARK",
      description = "CSV: point or comma, for numbers such as 1,234.")
  MeterSettings.@Nullable Decimal decimal;

  public MeterFile read(Path path) {
    return new MeterSettings(
            timeZone,
            meter,
            channels,
            timeColumn,
            endColumn,
            dateColumn,
            importColumn,
            exportColumn,
            meterColumn,
            unit,
            values,
            readingMinutes,
            dateOrder,
            decimal)
        .read(path);
  }
}
