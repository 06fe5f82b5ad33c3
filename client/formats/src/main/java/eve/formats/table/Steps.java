package eve.formats.table;

import static eve.formats.table.WallClock.DAY;
import static eve.formats.table.WallClock.HOUR;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * How long the rows of a series last, told by the steps between their times. The step may change
 * within the series. A longer step that does not keep up is a gap.
 */
final class Steps {

  /** So many equal steps are a rhythm: at an end of the series, or shorter than the usual ones. */
  private static final int FEW = 3;

  /** Amid shorter steps, it takes so many longer ones to be no gaps. */
  private static final int MANY = 12;

  private final boolean ends;
  private final WallClock clock;

  /** In order, and negated if they are ends, so that each row lasts towards the next. */
  private final long[] times;

  /** The step of the rhythm that each time belongs to. */
  private final long[] rhythms;

  private final List<String> changes = new ArrayList<>();

  Steps(long[] instants, boolean ends, WallClock clock) {
    this.ends = ends;
    this.clock = clock;
    times =
        Arrays.stream(Timeline.ordered(instants))
            .map(time -> ends ? -time : time)
            .sorted()
            .toArray();
    rhythms = new long[times.length];
    long[] steps = new long[Math.max(0, times.length - 1)];
    Map<Long, Integer> counts = new TreeMap<>();
    for (int k = 0; k < steps.length; k++) {
      steps[k] = nominal(times[k + 1] - times[k]);
      counts.merge(steps[k], 1, Integer::sum);
    }
    long usual =
        counts.entrySet().stream()
            .max(Map.Entry.comparingByValue())
            .map(Map.Entry::getKey)
            .orElse(0L);
    List<int[]> runs = new ArrayList<>();
    for (int from = 0, to = 0; from < steps.length; from = to) {
      while (to < steps.length && steps[to] == steps[from]) {
        to++;
      }
      runs.add(new int[] {from, to});
    }
    long finest =
        runs.stream()
            .filter(run -> run[1] - run[0] >= FEW)
            .mapToLong(run -> steps[run[0]])
            .reduce(usual, Math::min);
    runs.removeIf(run -> !isRhythm(run[0], run[1], steps, finest));
    long current = runs.isEmpty() ? finest : steps[runs.get(0)[0]];
    int filled = 0;
    for (int[] run : runs) {
      Arrays.fill(rhythms, filled, run[0], current);
      if (steps[run[0]] != current) {
        long before = ends ? steps[run[0]] : current;
        long after = ends ? current : steps[run[0]];
        changes.add(
            "from "
                + before / 60_000
                + " to "
                + after / 60_000
                + " minutes at "
                + Instant.ofEpochMilli(Math.abs(times[run[0]])));
      }
      current = steps[run[0]];
      filled = run[0];
    }
    Arrays.fill(rhythms, filled, rhythms.length, current);
  }

  private boolean isRhythm(int from, int to, long[] steps, long finest) {
    long step = steps[from];
    int count = to - from;
    if (step <= finest) {
      return step == finest;
    }
    boolean oldest = ends ? to == steps.length : from == 0;
    boolean atEdge = from == 0 || to == steps.length;
    return (step <= HOUR || step == DAY)
        && (count >= MANY
            || (atEdge && count >= FEW)
            || (oldest && step == HOUR && count == 2 && 4 * finest == HOUR));
  }

  /** Days and months differ in length, and a logger's clock wanders by a second or two. */
  private static long nominal(long step) {
    if (Math.abs(step - DAY) <= HOUR) {
      return DAY;
    }
    if (Math.abs(step - WallClock.MONTH) <= 2 * DAY + HOUR) {
      return WallClock.MONTH;
    }
    long minutes = Math.round((double) step / 60_000) * 60_000;
    return Math.abs(step - minutes) * 20 <= minutes ? minutes : step;
  }

  boolean isTelling() {
    return times.length != 1;
  }

  /** Where the step changes, as parts of a sentence. */
  List<String> changes() {
    return List.copyOf(changes);
  }

  /** The end of the row that starts at an instant, or the start of the one that ends there. */
  long otherEnd(long instant) {
    int k = Arrays.binarySearch(times, ends ? -instant : instant);
    int sign = ends ? -1 : 1;
    if (k + 1 < times.length) {
      long step = times[k + 1] - times[k];
      if (step < rhythms[k] || nominal(step) == rhythms[k]) {
        return sign * times[k + 1];
      }
    }
    return clock.after(instant, sign * rhythms[k]);
  }
}
