package eve.network.community;

import eve.billing.Sharing;
import eve.formats.meter.IntervalEnergy;
import eve.formats.meter.MeterFile;
import eve.genesis.Calendar;
import eve.network.community.ImportReport.Fate;
import eve.sdk.EveClient;
import eve.sdk.Meter;
import eve.sdk.RefusedException;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Progress;
import eve.wire.Readings;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.concurrent.CompletionException;

/** One meter's own file on its way to the ledger. It belongs to one thread. */
public final class MeterSubmission {
  /** In a flow sensor's certificate: what its file calls import flows towards the source. */
  public static final String IMPORT_TOWARDS = "import-towards";

  private static final int INTERVALS_AT_ONCE = 10_000;

  private final EveClient client;
  private final MeterFile file;
  private final boolean withEstimates;
  private final Calendar calendar;
  private final Duration interval;
  private final int sign;
  private final ImportReport report = new ImportReport("intervals");
  private final SortedSet<Long> windows = new TreeSet<>();
  private int spread;

  public MeterSubmission(EveClient meter, MeterFile file, boolean withEstimates) {
    client = meter;
    this.file = file;
    this.withEstimates = withEstimates;
    calendar =
        new Calendar(
            meter.network().genesis().getStartMillis(), meter.network().genesis().getRules());
    interval = Duration.ofSeconds(calendar.rules().getIntervalSeconds());
    // A prosumer's power is positive into the grid, but a flow is positive away from the source.
    boolean flow = meter.member(meter.identity().id()).join().getProsumer().isEmpty();

    sign =
        flow
                && !file.signedPower()
                && !meter.identity().certificate().attributes().asset().equals(IMPORT_TOWARDS)
            ? -1
            : 1;
  }

  /** Sends every finished interval that the ledger lacks and still takes. */
  public ImportReport send() {
    Progress progress = client.progress().join();
    long enrolled =
        Math.max(
            1, posted(progress.getCurrentWindow()).map(PostedReadings::firstWindow).orElse(1L));
    long first = Math.max(enrolled, calendar.closedThrough(progress) + 1);
    account(Fate.NO_MEMBER, file.first(), client.startOf(enrolled));
    account(Fate.TOO_OLD, client.startOf(enrolled), client.startOf(first));
    long last =
        Math.min(progress.getCurrentWindow(), calendar.windowAt(file.last().toEpochMilli()));
    for (long window = Math.max(first, calendar.windowAt(file.first().toEpochMilli()));
        window <= last;
        window++) {
      submit(
          window,
          file.netEnergy(client.startOf(window), interval, calendar.rules().getIntervals()));
    }
    account(
        Fate.NOT_OVER,
        client.startOf(Math.max(first, progress.getCurrentWindow() + 1)),
        file.last());
    return report;
  }

  /** Returns the windows that got a reading. */
  public SortedSet<Long> windows() {
    return windows;
  }

  /** Returns how many intervals were spread from readings of another length. */
  public int spread() {
    return spread;
  }

  /** Counts the file's intervals between two times, none of which is sent. */
  private void account(Fate fate, Instant from, Instant until) {
    long start = Math.max(from.toEpochMilli(), file.first().toEpochMilli());
    long end = Math.min(until.toEpochMilli(), file.last().toEpochMilli());
    long step = interval.toMillis();
    for (start -= Math.floorMod(start - calendar.startMillis(), step);
        start < end;
        start += step * INTERVALS_AT_ONCE) {
      Instant at = Instant.ofEpochMilli(start);
      long count =
          file
              .netEnergy(
                  at, interval, (int) Math.min(INTERVALS_AT_ONCE, (end - start + step - 1) / step))
              .stream()
              .filter(Optional::isPresent)
              .count();
      if (count > 0) {
        report.add(fate, count, () -> "those from " + at);
      }
    }
  }

  /** Sends each run of new intervals that were spread alike as one reading. */
  private void submit(long window, List<Optional<IntervalEnergy>> intervals) {
    Optional<PostedReadings> posted =
        intervals.stream().anyMatch(Optional::isPresent) ? posted(window) : Optional.empty();
    List<IntervalEnergy> run = new ArrayList<>();
    for (int t = 0; t <= intervals.size(); t++) {
      Optional<IntervalEnergy> next = t < intervals.size() ? intervals.get(t) : Optional.empty();
      Fate fate = next.isPresent() ? fateOf(window, t, next.get(), posted) : Fate.NEW;
      if (fate != Fate.NEW) {
        add(fate, window, t, 1);
        next = Optional.empty();
      }
      if (!run.isEmpty()
          && next.filter(energy -> energy.spreadFrom().equals(run.get(0).spreadFrom())).isEmpty()) {
        sendRun(window, t - run.size(), List.copyOf(run));
        run.clear();
      }
      next.ifPresent(run::add);
    }
  }

  private Fate fateOf(long window, int t, IntervalEnergy energy, Optional<PostedReadings> posted) {
    String id = client.identity().id();
    if (client.network().genesis().getClock() == ClockKind.WALL
        && calendar.intervalStart(window, t + 1) > System.currentTimeMillis()) {
      return Fate.NOT_OVER;
    }
    if (energy.estimated() && !withEstimates) {
      return Fate.ESTIMATED;
    }
    if (posted.isEmpty() || !posted.get().isTaken(id, t)) {
      return Fate.NEW;
    }
    double differenceKwh =
        (posted.get().powerKw(id, t) - sign * energy.powerKw(interval)) * calendar.intervalHours();
    return Double.isNaN(differenceKwh)
        ? Fate.NOT_COMPARED
        : Sharing.mwh(differenceKwh) == 0 ? Fate.SAME : Fate.DIFFERENT;
  }

  private void sendRun(long window, int first, List<IntervalEnergy> run) {
    Readings values =
        Readings.newBuilder()
            .addAllPKw(run.stream().map(energy -> 0 + sign * energy.powerKw(interval)).toList())
            .build();
    try {
      new Meter(client).submit(window, first, values, run.get(0).spreadFrom()).join();
      add(Fate.NEW, window, first, run.size());
      windows.add(window);
      spread += run.get(0).isSpread() ? run.size() : 0;
    } catch (CompletionException e) {
      Code code = codeOf(e);
      if (code == Code.ALREADY_DONE && run.size() > 1) {
        for (int i = 0; i < run.size(); i++) {
          sendRun(window, first + i, run.subList(i, i + 1));
        }
        return;
      }
      add(
          switch (code) {
            case ALREADY_DONE -> Fate.NOT_COMPARED;
            case NOT_FOUND -> Fate.NO_MEMBER;
            case READINGS_CLOSED -> Fate.TOO_OLD;
            default -> throw e;
          },
          window,
          first,
          run.size());
    }
  }

  private void add(Fate fate, long window, int first, int count) {
    report.add(
        fate,
        count,
        () -> "that from " + Instant.ofEpochMilli(calendar.intervalStart(window, first)));
  }

  /** Replicas of the first release do not tell a meter what it has sent. */
  private Optional<PostedReadings> posted(long window) {
    try {
      return Optional.of(new PostedReadings(client, window, Map.of()));
    } catch (CompletionException e) {
      if (codeOf(e) != Code.MALFORMED) {
        throw e;
      }
      return Optional.empty();
    }
  }

  private static Code codeOf(CompletionException failure) {
    return failure.getCause() instanceof RefusedException refused ? refused.code() : Code.FAILED;
  }
}
