package eve.cli.research;

import eve.cli.console.Output;
import eve.cli.console.SourceOption;
import eve.crypto.DurableFile;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.grid.ReadingsFile;
import eve.formats.grid.ZonesFile;
import eve.grid.Feeder;
import eve.grid.InvalidGridException;
import eve.grid.Sensors;
import eve.grid.Zoning;
import eve.network.consortium.Layout;
import eve.simulator.grid.GridSimulator;
import eve.simulator.grid.SensorNoise;
import eve.verification.Metering;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import eve.wire.Tolerances;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve zones}: partitions a feeder and plans its sensors. */
@Command(
    name = "zones",
    description =
        "Cut a feeder into zones, plan its sensors, show the smallest theft that each zone could detect, and name the added meter that would help most.",
    footer = "%nExample:%n  eve zones config/feeder.m --aggregators 3 --out plan --sample")
final class ZonesCommand implements Callable<Integer> {
  private static final int INTERVALS = 6;
  private static final int INTERVAL_MINUTES = 10;
  private static final Instant SAMPLE_START = Instant.parse("2025-06-02T12:00:00Z");

  @Mixin Output output = new Output();
  @Mixin SourceOption source = new SourceOption();

  @Parameters(paramLabel = "CASE.m", description = SourceOption.FILE)
  Path file = Path.of("");

  @Option(
      names = "--aggregators",
      paramLabel = "N",
      description = "The number of zones (default: 7).")
  int aggregators = 7;

  @Option(
      names = "--zones",
      paramLabel = "FILE",
      description = "Judge these zones, and write nothing.")
  @Nullable Path zonesFile;

  @Option(
      names = "--sensors",
      paramLabel = "FILE",
      description =
          "Judge the sensors that you have, and write nothing. Without any customer's meter in it, each load bus has one.")
  @Nullable Path sensorsFile;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Where to write zones.csv and sensors.csv (default: here).")
  Path folder = Path.of(".");

  @Option(
      names = "--sample",
      description = "Also write readings.csv, a simulated honest window for eve verify.")
  boolean sample;

  @Option(names = "--force", description = "Replace files that are there and differ.")
  boolean force;

  @Override
  public Integer call() throws IOException {
    if (zonesFile != null || sensorsFile != null) {
      judge();
      return 0;
    }
    Feeder grid;
    Map<Path, String> files = new LinkedHashMap<>();
    List<SensorSpec> plan;
    try {
      grid = Zoning.assign(source.read(file), aggregators);
      plan = Sensors.planWithMeters(grid);
      files.put(folder.resolve("zones.csv"), ZonesFile.format(grid));
      files.put(folder.resolve("sensors.csv"), ZonesFile.formatPlan(plan));
      if (sample) {
        GridSimulator simulator = new GridSimulator(grid, plan, INTERVALS);
        SortedMap<String, Readings> readings =
            simulator.read(simulator.randomTruth(1), new SensorNoise(1), List.of());
        files.put(
            folder.resolve("readings.csv"),
            new ReadingsFile(plan, readings, INTERVALS, INTERVAL_MINUTES, List.of())
                .format(SAMPLE_START));
      }
    } catch (InvalidGridException e) {
      throw new BadInputException(file + ": " + e.getMessage(), e);
    }
    write(files);
    new ZonesReport(
            new Metering(grid, plan, INTERVALS, INTERVAL_MINUTES),
            plan,
            Tolerances.getDefaultInstance())
        .print(output, files.keySet());
    return 0;
  }

  private void judge() {
    if (sample) {
      throw new BadInputException(
          "--sample is for a new plan, and cannot go with --zones or --sensors.");
    }
    Layout layout =
        Layout.read(
            file,
            source.read(file),
            Optional.ofNullable(zonesFile),
            Optional.ofNullable(sensorsFile),
            zonesFile == null ? aggregators : 1,
            Feeder.MAX_ZONES);
    List<SensorSpec> register =
        Stream.concat(
                layout.sensors().stream(),
                layout.meters().isEmpty()
                    ? Sensors.planWithMeters(layout.grid()).stream()
                        .filter(sensor -> sensor.getKind() == SensorSpec.Kind.METER)
                    : layout.meters().stream())
            .toList();
    new ZonesReport(
            new Metering(layout.grid(), register, INTERVALS, INTERVAL_MINUTES),
            register,
            layout.tolerances())
        .print(output, Set.of());
  }

  private void write(Map<Path, String> files) throws IOException {
    if (Files.exists(folder) && !Files.isDirectory(folder)) {
      throw new BadInputException(folder + ": --out must name a folder");
    }
    for (Map.Entry<Path, String> entry : files.entrySet()) {
      byte[] bytes = entry.getValue().getBytes(StandardCharsets.UTF_8);
      Path path = entry.getKey();
      if (!force
          && Files.exists(path)
          && (Files.size(path) != bytes.length
              || !Arrays.equals(Files.readAllBytes(path), bytes))) {
        throw new BadInputException(
            path
                + ": is there already, and differs. Choose another --out, or replace it with --force.");
      }
    }
    DurableFile.createFolders(folder);
    files.forEach(TextFile::write);
  }
}
