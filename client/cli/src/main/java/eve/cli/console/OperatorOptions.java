package eve.cli.console;

import eve.formats.meter.MeterSettings;
import eve.formats.meter.Unit;
import eve.formats.table.Stamp;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that settle what a meter operator's file leaves in doubt. */
public final class OperatorOptions {
  @Option(
      names = "--reading-minutes",
      paramLabel = "N",
      description = "The length of each reading.")
  @Nullable Integer readingMinutes;

  @Option(
      names = "--time-zone",
      paramLabel = "ZONE",
      description = "The zone of times without an offset. Default: the community's.")
  @Nullable String timeZone;

  @Option(names = "--date-order", paramLabel = "dmy|mdy", description = "How to read 01/02/2026.")
  Stamp.@Nullable DateOrder dateOrder;

  @Option(names = "--decimal", paramLabel = "point|comma", description = "How to read 1,234.")
  MeterSettings.@Nullable Decimal decimal;

  @Option(
      names = "--unit",
      paramLabel = "UNIT",
      description = "Wh, kWh or MWh; or W, kW or MW for mean power.")
  @Nullable Unit unit;

  @Option(
      names = "--values",
      paramLabel = "interval",
      description = "Values that keep rising are each interval's own.")
  MeterSettings.@Nullable Values values;

  @Option(
      names = "--meter-column",
      paramLabel = "NAME",
      description = "The column of metering points.")
  @Nullable String meterColumn;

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
      description = "The column of energy from the grid.")
  @Nullable String importColumn;

  @Option(
      names = "--export-column",
      paramLabel = "NAME",
      description = "The column of energy into the grid.")
  @Nullable String exportColumn;

  public MeterSettings settings() {
    return new MeterSettings(
        timeZone,
        null,
        List.of(),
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
        decimal);
  }
}
