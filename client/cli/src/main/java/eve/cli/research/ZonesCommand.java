package eve.cli.research;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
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
import eve.simulator.grid.GridSimulator;
import eve.simulator.grid.SensorNoise;
import eve.verification.Metering;
import eve.verification.TheftFloor;
import eve.verification.ZoneModel;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve zones}: partitions a feeder and plans its sensors. */
@Command(
    name = "zones",
    description =
        "Cut a feeder into zones, plan its sensors, and show the smallest theft that each zone could detect.",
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
            new ReadingsFile(plan, readings, INTERVALS, INTERVAL_MINUTES).format(SAMPLE_START));
      }
    } catch (InvalidGridException e) {
      throw new BadInputException(file + ": " + e.getMessage(), e);
    }
    write(files);
    report(new Metering(grid, plan, INTERVALS, INTERVAL_MINUTES), files.keySet());
    return 0;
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

  private void report(Metering metering, Set<Path> written) {
    Feeder feeder = metering.feeder();
    ObjectNode json = Output.object();
    ArrayNode zones = json.putArray("zones");
    output.line(
        "Zone    Head   Buses   Load buses   Rating kVA   Section sensors   Smallest theft kW");
    for (ZoneModel zone : metering.zones()) {
      int[] buses = feeder.busesOf(zone.number());
      double ratingKva =
          Arrays.stream(buses).mapToDouble(bus -> feeder.bus(bus).getRatingKva()).sum();
      double theftKw = TheftFloor.smallestKw(metering, zone.number());
      output.line(
          "%4d %7d %7d %12d %12.1f %17d %19.1f",
          zone.number(),
          feeder.id(buses[0]),
          buses.length,
          zone.loadCount(),
          ratingKva,
          zone.sections().size(),
          theftKw);
      ObjectNode entry =
          zones
              .addObject()
              .put("zone", zone.number())
              .put("head", feeder.id(buses[0]))
              .put("load_buses", zone.loadCount())
              .put("rating_kva", ratingKva)
              .put("section_sensors", zone.sections().size())
              .put("smallest_theft_kw", theftKw);
      Arrays.stream(buses).map(feeder::id).sorted().forEach(entry.putArray("buses")::add);
    }
    written.stream().map(Path::toString).forEach(json.putArray("files")::add);
    output.line("");
    output.line(
        "Each boundary has three meters. A steady theft of that size is listed in 19 windows of 20.");
    output.line(
        "Wrote %s.", written.stream().map(Path::toString).collect(Collectors.joining(", ")));
    output.json(json);
  }
}
