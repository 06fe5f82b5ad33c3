package eve.cli.prosumer;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Output;
import eve.formats.meter.Channel;
import eve.formats.meter.MeterFile;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code eve meter read}: shows what a meter file holds. */
@Command(
    name = "read",
    description = "Show the totals, gaps, duplicates and overlaps of a meter file.",
    footer = "%nExample:%n  eve meter read config/meter.csv --time-zone Europe/Vienna",
    sortOptions = false)
final class MeterReadCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "FILE",
      description = "CSV, Excel, Green Button XML or NEM12, zipped or not.")
  Path path = Path.of("");

  @Mixin MeterOptions options = new MeterOptions();

  @Mixin Output output = new Output();

  @Override
  public Integer call() {
    MeterFile file = options.read(path);
    if (output.isJson()) {
      output.json(json(file));
      return 0;
    }
    output.line("%s, from %s to %s", file.format(), file.first(), file.last());
    output.line(
        "%-22s %-8s %9s %9s %14s %14s  %s",
        "Meter", "Channel", "Readings", "Estimated", "Import kWh", "Export kWh", "Minutes");
    for (Channel channel : file.channels()) {
      output.line(
          "%-22s %-8s %9d %9d %14.3f %14.3f  %s",
          channel.meter().isEmpty() ? "-" : channel.meter(),
          channel.name(),
          channel.count(),
          channel.estimatedCount(),
          channel.importKwh(),
          channel.exportKwh(),
          channel.lengths().stream()
              .limit(5)
              .map(length -> rounded((double) length.toSeconds() / 60).toPlainString())
              .collect(Collectors.joining(", ")));
    }
    output.line(
        "In all, %.3f kWh came from the grid and %.3f kWh went into it.",
        file.importKwh(), file.exportKwh());
    file.notes().forEach(note -> output.line("%s", note));
    file.problems().forEach(problem -> output.line("%s", problem));
    if (file.problems().isEmpty()) {
      output.line("There is no gap, duplicate or overlap.");
    }
    return 0;
  }

  private static ObjectNode json(MeterFile file) {
    ObjectNode json =
        Output.object()
            .put("import_kwh", rounded(file.importKwh()).doubleValue())
            .put("export_kwh", rounded(file.exportKwh()).doubleValue())
            .put("readings", file.channels().stream().mapToInt(Channel::count).sum())
            .put("format", file.format())
            .put("first", file.first().toString())
            .put("last", file.last().toString());
    ArrayNode channels = json.putArray("channels");
    for (Channel channel : file.channels()) {
      channels
          .addObject()
          .put("meter", channel.meter())
          .put("channel", channel.name())
          .put("readings", channel.count())
          .put("estimated", channel.estimatedCount())
          .put("import_kwh", rounded(channel.importKwh()).doubleValue())
          .put("export_kwh", rounded(channel.exportKwh()).doubleValue())
          .putPOJO("reading_seconds", channel.lengths().stream().map(Duration::toSeconds).toList());
    }
    return json.putPOJO("problems", file.problems()).putPOJO("notes", file.notes());
  }

  /** Nine decimals keep every digit that a meter writes, and drop the noise of summing. */
  private static BigDecimal rounded(double value) {
    return BigDecimal.valueOf(value).setScale(9, RoundingMode.HALF_EVEN).stripTrailingZeros();
  }
}
