package eve.network.community;

import eve.formats.meter.IntervalEnergy;
import eve.formats.meter.MeterFile;
import eve.genesis.Calendar;
import eve.network.community.ImportReport.Fate;
import eve.sdk.EveClient;
import eve.wire.Progress;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;

/** One meter's own file on its way to the ledger. It belongs to one thread. */
public final class MeterSubmission {
  /** In a flow sensor's certificate: what its file calls import flows towards the source. */
  public static final String IMPORT_TOWARDS = "import-towards";

  private static final int INTERVALS_AT_ONCE = 10_000;

  private final EveClient client;
  private final MeterFile file;
  private final Calendar calendar;
  private final Duration interval;
  private final ReadingSender sender;
  private final ImportReport report = new ImportReport("intervals");
  private final SortedSet<Long> windows = new TreeSet<>();
  private int spread;

  public MeterSubmission(EveClient meter, MeterFile file, boolean withEstimates) {
    client = meter;
    this.file = file;
    calendar = TimeSpan.calendarOf(meter);
    interval = Duration.ofSeconds(calendar.rules().getIntervalSeconds());
    // A prosumer's power is positive into the grid, but a flow is positive away from the source.
    boolean flow = meter.member(meter.identity().id()).join().getProsumer().isEmpty();
    int sign =
        flow
                && !file.signedPower()
                && !meter.identity().certificate().attributes().asset().equals(IMPORT_TOWARDS)
            ? -1
            : 1;
    sender = new ReadingSender(meter, sign, withEstimates);
  }

  /** Sends every finished interval that the ledger lacks and still takes. */
  public ImportReport send() {
    Progress progress = client.progress().join();
    long enrolled =
        Math.max(
            1,
            sender.posted(progress.getCurrentWindow()).map(PostedReadings::firstWindow).orElse(1L));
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

  private void submit(long window, List<Optional<IntervalEnergy>> intervals) {
    sender
        .send(window, intervals)
        .forEach(
            (t, fate) -> {
              report.add(
                  fate,
                  1,
                  () -> "that from " + Instant.ofEpochMilli(calendar.intervalStart(window, t)));
              if (fate == Fate.NEW) {
                windows.add(window);
                spread += intervals.get(t).orElseThrow().isSpread() ? 1 : 0;
              }
            });
  }
}
