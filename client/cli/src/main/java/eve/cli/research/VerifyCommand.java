package eve.cli.research;

import static eve.formats.Labels.label;

import eve.aggregator.offline.LocalVerification;
import eve.cli.console.Output;
import eve.cli.console.SourceOption;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.grid.FieldColumns;
import eve.formats.grid.ReadingsFile;
import eve.formats.grid.ZonesFile;
import eve.grid.Feeder;
import eve.simulator.cheats.MessageCheat;
import eve.verification.Allowances;
import eve.verification.Metering;
import eve.verification.Witness;
import eve.wire.Tolerances;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve verify}: plays every party of one window's verification. */
@Command(
    name = "verify",
    description = "Check one window's readings against the physics of a feeder.",
    footer =
        "%nExample:%n  eve verify config/feeder.m --zones plan/zones.csv \\%n    --readings plan/readings.csv --cheat 2:noise")
final class VerifyCommand implements Callable<Integer> {
  private static final Pattern CHEAT =
      Pattern.compile(
          "(?i)(\\d{1,9}):(noise|bias|confidence|loss|silent)(?::([-+]?(?:\\d+\\.?\\d*|\\.\\d+)(?:e[-+]?\\d+)?))?");

  enum Method {
    WITNESS,
    ADMM
  }

  @Mixin Output output = new Output();
  @Mixin SourceOption source = new SourceOption();

  @Parameters(paramLabel = "CASE.m", description = SourceOption.FILE)
  Path file = Path.of("");

  @Option(
      names = "--zones",
      required = true,
      paramLabel = "ZONES.csv",
      description = "Each bus's zone and rating.")
  Path zones = Path.of("");

  @Option(
      names = "--readings",
      required = true,
      paramLabel = "READINGS.csv",
      description = "One window of every sensor; see docs/verification-method.md.")
  Path readings = Path.of("");

  @Option(
      names = "--method",
      paramLabel = "M",
      description = "witness (default), or admm, the paper's.")
  Method method = Method.WITNESS;

  @Option(
      names = "--cheat",
      paramLabel = "ZONE:KIND[:SIZE]",
      description =
          "Make a zone lie in its messages: noise[:0.5], bias[:200] (kW), confidence[:100], loss[:200] (kW) or silent.")
  List<String> cheats = new ArrayList<>();

  @Option(names = "--seed", paramLabel = "N", description = "Of a cheat's noise (default: 1).")
  long seed = 1;

  @Override
  public Integer call() {
    TextFile zonesFile = TextFile.read(zones);
    Feeder grid = ZonesFile.read(zonesFile, source.read(file));
    ReadingsFile window = ReadingsFile.read(TextFile.read(readings), grid);
    Metering metering =
        new Metering(grid, window.register(), window.intervals(), window.intervalMinutes());
    Map<Integer, List<MessageCheat>> byZone = parseCheats(metering.zones().size());
    Allowances allowances =
        new Allowances(
            Tolerances.newBuilder()
                .addAllSensors(window.tolerances())
                .addAllZones(FieldColumns.lossErrors(zonesFile))
                .build(),
            FieldColumns.allowances(zonesFile, grid, window.intervals()));
    VerificationReport report =
        new VerificationReport(
            method == Method.ADMM
                ? LocalVerification.admm(metering, window.readings(), byZone)
                : LocalVerification.witness(
                    metering,
                    window.readings(),
                    byZone,
                    reports -> Witness.agree(metering, allowances, reports, window.readings())));
    if (output.isJson()) {
      output.json(report.json(label(method)));
    } else {
      report.print(output);
    }
    return 0;
  }

  private Map<Integer, List<MessageCheat>> parseCheats(int zoneCount) {
    Map<Integer, List<MessageCheat>> byZone = new TreeMap<>();
    for (String text : cheats) {
      String where = "--cheat " + TextFile.quote(text) + ": ";
      Matcher parts = CHEAT.matcher(text);
      if (!parts.matches()) {
        throw new BadInputException(
            where + "write ZONE:KIND[:SIZE], with kind noise, bias, confidence, loss or silent");
      }
      int zone = Integer.parseInt(parts.group(1));
      if (zone < 1 || zone > zoneCount) {
        throw new BadInputException(where + "the zones are 1 to " + zoneCount);
      }
      MessageCheat.Kind kind = MessageCheat.Kind.valueOf(parts.group(2).toUpperCase(Locale.ROOT));
      double size =
          parts.group(3) != null
              ? Double.parseDouble(parts.group(3))
              : switch (kind) {
                case NOISE -> 0.5;
                case CONFIDENCE -> 100;
                default -> 200;
              };
      if (!Double.isFinite(size) || (kind == MessageCheat.Kind.CONFIDENCE && size <= 0)) {
        throw new BadInputException(where + "the size is out of range");
      }
      byZone
          .computeIfAbsent(zone, key -> new ArrayList<>())
          .add(new MessageCheat(kind, size, seed * Feeder.MAX_ZONES + zone));
    }
    return byZone;
  }
}
