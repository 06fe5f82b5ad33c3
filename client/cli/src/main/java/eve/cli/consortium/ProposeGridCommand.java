package eve.cli.consortium;

import eve.cli.console.SourceOption;
import eve.formats.BadInputException;
import eve.genesis.Charter;
import eve.network.consortium.Layout;
import eve.network.consortium.PublicFiles;
import eve.wire.Edition;
import eve.wire.Motion;
import eve.wire.Organisation;
import eve.wire.PublicFile;
import eve.wire.SensorSpec;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve propose grid}. */
@Command(
    name = "grid",
    description = {
      "Replace the grid, its zones and its sensors; with --add, admit an aggregator for a new zone.",
      "A further zone goes to the first partner without one.",
      "Prosumers whose bus changes zone must enrol with its new aggregator."
    },
    footer =
        "%nExample:%n  eve propose grid --as north/admin feeder.m --zones zones.csv --add agg4.public.json")
final class ProposeGridCommand implements Callable<Integer> {
  @Parameters(paramLabel = "CASE.m", description = "The feeder as it will be.")
  private Path feeder = Path.of("");

  @Option(
      names = "--zones",
      required = true,
      paramLabel = "FILE",
      description = "Each bus's zone, as 'eve zones' writes it.")
  private Path zones = Path.of("");

  @Option(
      names = "--sensors",
      paramLabel = "FILE",
      description = "As 'eve zones' writes it (default: the usual plan).")
  private @Nullable Path sensors;

  @Option(
      names = "--add",
      paramLabel = "PUBLIC_FILE",
      description = "A joining member's, from 'eve org init'. May be repeated.")
  private List<Path> joining = new ArrayList<>();

  @Option(names = "--from-window", paramLabel = "N", description = ProposeCommand.FROM)
  private long from;

  @Mixin private final SourceOption source = new SourceOption();
  @Mixin private final Ballot ballot = new Ballot();

  @Override
  public Integer call() throws IOException {
    ballot.put(
        client -> Motion.newBuilder().setGrid(edition(client.charter(Long.MAX_VALUE).join())));
    return 0;
  }

  private Edition edition(Charter latest) {
    List<PublicFile> joiners = PublicFiles.readAll(joining, latest.organisations().size());
    // Zones go to the organisations in their order, so partners get theirs before any joiner.
    int mostZones = latest.organisations().size() - 1 + joiners.size();
    Layout layout =
        Layout.read(
            feeder,
            source.read(feeder),
            Optional.of(zones),
            Optional.ofNullable(sensors),
            joiners.isEmpty() ? latest.zones() : mostZones,
            mostZones);
    if (layout.tolerances().getSerializedSize() > 0) {
      ballot.output.progress(
          "The files' tolerances are no part of a grid. Once it is carried, put them to the vote with 'eve propose tolerances'.");
    }
    Edition.Builder edition =
        Edition.newBuilder().setFromWindow(from).setGrid(layout.grid().spec());
    layout
        .sensors()
        .forEach(sensor -> edition.addSensors(sensors == null ? named(sensor, latest) : sensor));
    joiners.forEach(joiner -> edition.addJoined(joiner.getOrganisation()));
    List<Organisation> earlier =
        latest.genesis().getOrganisationsList().stream()
            .skip(latest.network().genesis().getOrganisationsCount())
            .toList();
    Charter after;
    try {
      after =
          new Charter(
              latest.network(),
              edition.build().toBuilder()
                  .clearJoined()
                  .addAllJoined(earlier)
                  .addAllJoined(edition.getJoinedList())
                  .build());
    } catch (IllegalArgumentException e) {
      throw new BadInputException("These files make no grid: " + e.getMessage(), e);
    }
    layout.requireTapsOf(after, feeder);
    return edition.build();
  }

  /** A sensor that stays keeps its id, and so its keys. One that changes hands needs another. */
  private static SensorSpec named(SensorSpec planned, Charter latest) {
    List<SensorSpec> now = latest.genesis().getSensorsList();
    String id =
        now.stream()
            .filter(
                old -> old.getBus() == planned.getBus() && old.getHolder() == planned.getHolder())
            .map(SensorSpec::getId)
            .findFirst()
            .orElse(planned.getId() + "-" + Charter.holderOf(planned));
    return planned.toBuilder().setId(id).build();
  }
}
