package eve.cli.prosumer;

import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Role;
import eve.formats.meter.IntervalEnergy;
import eve.formats.meter.MeterFile;
import eve.network.NetworkFolder;
import eve.sdk.EveClient;
import eve.sdk.Meter;
import eve.sdk.RefusedException;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Genesis;
import eve.wire.Progress;
import eve.wire.Readings;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve meter submit}. */
@Command(
    name = "submit",
    description = {
      "Send a meter file's readings for every finished interval that the ledger still takes.",
      "A reading is never replaced, so sending a longer file later adds only what is new."
    },
    footer = "%nExample:%n  eve meter submit --as home readings.csv --time-zone Europe/Vienna",
    sortOptions = false,
    abbreviateSynopsis = true)
public final class MeterSubmitCommand implements Callable<Integer> {
  /** What became of an interval that the file covers. */
  private enum Fate {
    SUBMITTED("were submitted"),
    ALREADY_THERE("were on the ledger already, and stay as they were"),
    ESTIMATED("are estimates, and were left out (--with-estimates sends them)"),
    NOT_TAKEN("are from before this meter's enrolment, or too old"),
    UNFINISHED("are not over yet");

    private final String words;

    Fate(String words) {
      this.words = words;
    }
  }

  @Parameters(paramLabel = "FILE", description = "CSV, Green Button XML or NEM12.")
  private Path path = Path.of("");

  @Mixin private final IdentityOptions as = new IdentityOptions();

  @Option(
      names = "--with-estimates",
      description = "Also send what the file marks as estimated. It then counts as metered.")
  private boolean withEstimates;

  @Mixin private final MeterOptions options = new MeterOptions();
  @Mixin private final Output output = new Output();

  private final Map<Fate, Integer> fates = new EnumMap<>(Fate.class);
  private final SortedSet<Long> windows = new TreeSet<>();
  private int spread;

  @Override
  public Integer call() {
    MeterFile file = options.read(path);
    file.problems().forEach(problem -> output.progress("%s: %s", path, problem));
    Path own = as.folder().resolve(NetworkFolder.METER);
    try (EveClient client =
        as.connect(
            Files.isDirectory(own) ? NetworkFolder.identity(own) : as.identity(), Role.METER)) {
      Genesis genesis = client.network().genesis();
      eve.genesis.Calendar calendar =
          new eve.genesis.Calendar(genesis.getStartMillis(), genesis.getRules());
      Progress progress = client.progress().join();
      long oldest = Math.max(1, calendar.closedThrough(progress) + 1);
      long first = Math.max(oldest, calendar.windowAt(file.first().toEpochMilli()));
      long last =
          Math.min(progress.getCurrentWindow(), calendar.windowAt(file.last().toEpochMilli()));
      for (long window = first; window <= last; window++) {
        submit(
            client,
            window,
            file.netEnergy(
                client.startOf(window),
                Intervals.length(client),
                genesis.getRules().getIntervals()));
      }
      ObjectNode json =
          Output.object()
              .putPOJO("windows", windows)
              .put("spread", spread)
              .putPOJO("problems", file.problems());
      Arrays.stream(Fate.values())
          .forEach(fate -> json.put(label(fate), fates.getOrDefault(fate, 0)));
      fates.forEach((fate, count) -> output.line("%d intervals %s.", count, fate.words));
      if (spread > 0) {
        output.line("%d were spread from readings of another length, and are marked so.", spread);
      }
      boolean useful = fates.containsKey(Fate.SUBMITTED) || fates.containsKey(Fate.ALREADY_THERE);
      if (!useful) {
        output.progress(
            "Nothing was submitted. The file runs from %s to %s, and the ledger takes readings from %s until now.",
            file.first(), file.last(), client.startOf(oldest));
      }
      as.report(output, json);
      return useful ? 0 : 1;
    }
  }

  /** Sends each run of usable intervals that were spread alike as one reading. */
  private void submit(EveClient client, long window, List<Optional<IntervalEnergy>> intervals) {
    boolean wall = client.network().genesis().getClock() == ClockKind.WALL;
    List<IntervalEnergy> run = new ArrayList<>();
    for (int t = 0; t <= intervals.size(); t++) {
      Optional<IntervalEnergy> next = t < intervals.size() ? intervals.get(t) : Optional.empty();
      boolean unfinished = wall && Intervals.start(client, window, t + 1).isAfter(Instant.now());
      if (next.isPresent() && (unfinished || (next.get().estimated() && !withEstimates))) {
        fates.merge(unfinished ? Fate.UNFINISHED : Fate.ESTIMATED, 1, Integer::sum);
        next = Optional.empty();
      }
      if (!run.isEmpty()
          && next.filter(energy -> energy.spreadFrom().equals(run.get(0).spreadFrom())).isEmpty()) {
        send(client, window, t - run.size(), List.copyOf(run));
        run.clear();
      }
      next.ifPresent(run::add);
    }
  }

  private void send(EveClient client, long window, int first, List<IntervalEnergy> run) {
    Readings values =
        Readings.newBuilder()
            .addAllPKw(
                run.stream().map(energy -> energy.powerKw(Intervals.length(client))).toList())
            .build();
    try {
      new Meter(client).submit(window, first, values, run.get(0).spreadFrom()).join();
      fates.merge(Fate.SUBMITTED, run.size(), Integer::sum);
      windows.add(window);
      spread += run.get(0).isSpread() ? run.size() : 0;
    } catch (CompletionException e) {
      Code code = e.getCause() instanceof RefusedException refused ? refused.code() : Code.FAILED;
      if (code == Code.ALREADY_DONE && run.size() > 1) {
        for (int i = 0; i < run.size(); i++) {
          send(client, window, first + i, run.subList(i, i + 1));
        }
      } else if (code == Code.ALREADY_DONE
          || code == Code.NOT_FOUND
          || code == Code.READINGS_CLOSED) {
        fates.merge(
            code == Code.ALREADY_DONE ? Fate.ALREADY_THERE : Fate.NOT_TAKEN,
            run.size(),
            Integer::sum);
      } else {
        throw e;
      }
    }
  }
}
