package eve.network.device;

import eve.genesis.Calendar;
import eve.ledger.Network;
import eve.sdk.EveClient;
import eve.sdk.Plan;
import eve.wire.Progress;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/**
 * A member's dispatched windows that are not over, on the wall clock. Every answer is for a given
 * time, so a timetable that could not be renewed runs out and never repeats itself. Immutable.
 *
 * @param trouble why the ledger could not be read last time, or empty
 */
public record Timetable(Calendar calendar, NavigableMap<Long, Dispatched> windows, String trouble) {
  private static final int POLLS_IN_A_WINDOW = 24;
  private static final long LEAST_POLL_MILLIS = 500;
  private static final long MOST_POLL_MILLIS = 10_000;

  /** Returns a timetable for which the ledger has yet to be asked. */
  public static Timetable unread(Network network) {
    return new Timetable(
        new Calendar(network.genesis().getStartMillis(), network.genesis().getRules()),
        new TreeMap<>(),
        "It has not answered yet");
  }

  /** Reads the windows that were dispatched since. */
  public Timetable renewed(EveClient client, Progress progress, Instant now) {
    long present = calendar.windowAt(now.toEpochMilli());
    NavigableMap<Long, Dispatched> known = new TreeMap<>(windows.tailMap(present));
    // The ledger's window counts too, or a clock that is behind would bring back an old one.
    for (long window = Math.max(1, Math.max(present, progress.getCurrentWindow()));
        window <= progress.getDispatchedThrough();
        window++) {
      known.computeIfAbsent(window, number -> Dispatched.read(client, number));
    }
    return new Timetable(calendar, known, "");
  }

  /** Returns the same windows, which still bind, and why no more could be read. */
  public Timetable troubled(String why) {
    return new Timetable(calendar, windows, why);
  }

  /** Returns how often it is worth renewing. */
  public Duration pollPeriod() {
    return Duration.ofMillis(
        Math.max(
            LEAST_POLL_MILLIS,
            Math.min(MOST_POLL_MILLIS, calendar.lengthMillis() / POLLS_IN_A_WINDOW)));
  }

  public SetPoint at(Instant time) {
    long window = calendar.windowAt(time.toEpochMilli());
    long step = 1000L * calendar.rules().getIntervalSeconds();
    Instant start =
        Instant.ofEpochMilli(
            time.toEpochMilli()
                - Math.floorMod(time.toEpochMilli() - calendar.startMillis(), step));
    Optional<Dispatched> own = Optional.ofNullable(windows.get(window));
    Optional<Plan.Step> found =
        own.stream()
            .flatMap(dispatched -> dispatched.steps().stream())
            .filter(planned -> planned.binding() && planned.start().equals(start))
            .findFirst();
    return new SetPoint(
        window,
        start,
        start.plusMillis(step),
        found,
        own.map(Dispatched::whyNone).orElseGet(() -> whyUnknown(window)));
  }

  private String whyUnknown(long window) {
    if (window == 0) {
      return "the market's first window has not begun";
    }
    if (!trouble.isEmpty()) {
      return "the ledger cannot be read";
    }
    return windows.higherKey(window) == null
        ? "the window is not dispatched yet"
        : "this machine's clock is behind the ledger's";
  }

  /** Returns the set points that are not over, and then the latest advice that has not begun. */
  public List<Plan.Step> ahead(Instant time) {
    return windows.entrySet().stream()
        .flatMap(
            window ->
                window.getValue().steps().stream()
                    .filter(step -> step.binding() || window.getKey().equals(windows.lastKey())))
        .filter(step -> (step.binding() ? step.end() : step.start()).isAfter(time))
        .toList();
  }
}
