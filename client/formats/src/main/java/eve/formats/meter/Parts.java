package eve.formats.meter;

import eve.formats.table.Timeline;
import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Adds up series that are parts of one flow, such as its tariffs or its phases. */
final class Parts {
  /** Each series is rounded on its own. */
  private static final double TOLERANCE = 0.02;

  private Parts() {}

  /** Tells whether two series come to the same energy. */
  static boolean agree(List<Reading> one, List<Reading> other) {
    double first = total(one);
    double second = total(other);
    return Math.abs(first - second) <= TOLERANCE * Math.max(Math.abs(first), Math.abs(second));
  }

  private static double total(List<Reading> readings) {
    return readings.stream()
        .filter(reading -> !reading.isEmpty())
        .mapToDouble(Reading::value)
        .sum();
  }

  /**
   * The sum over each span between two of their bounds. Parts may take turns, and then one is
   * enough. Where they mostly run side by side, a hole in one of them is a hole in the sum.
   */
  static List<Reading> sum(List<List<Reading>> found, Findings findings) {
    List<List<Reading>> parts = new ArrayList<>();
    List<long[]> ranges = new ArrayList<>();
    for (List<Reading> part : found) {
      List<Reading> filled = part.stream().filter(reading -> !reading.isEmpty()).toList();
      if (!filled.isEmpty()) {
        parts.add(Overlaps.settle(filled, "the series " + part.get(0).origin().series(), findings));
        LongSummaryStatistics starts =
            part.stream()
                .mapToLong(Reading::start)
                .filter(start -> start != Timeline.SKIPPED)
                .summaryStatistics();
        ranges.add(new long[] {starts.getMin(), starts.getMax()});
      }
    }
    long[] bounds =
        parts.stream()
            .flatMap(List::stream)
            .flatMapToLong(reading -> LongStream.of(reading.start(), reading.end()))
            .sorted()
            .distinct()
            .toArray();
    int[] next = new int[parts.size()];
    List<Reading> any = new ArrayList<>();
    List<Reading> whole = new ArrayList<>();
    for (int k = 1; k < bounds.length; k++) {
      Reading sum = null;
      boolean hole = false;
      for (int p = 0; p < next.length; p++) {
        List<Reading> part = parts.get(p);
        while (next[p] < part.size() && part.get(next[p]).end() <= bounds[k - 1]) {
          next[p]++;
        }
        if (next[p] < part.size() && part.get(next[p]).start() <= bounds[k - 1]) {
          sum = plus(sum, part.get(next[p]), bounds[k - 1], bounds[k]);
        } else {
          hole |= ranges.get(p)[0] <= bounds[k - 1] && bounds[k - 1] <= ranges.get(p)[1];
        }
      }
      if (sum != null) {
        any.add(sum);
        if (!hole) {
          whole.add(sum);
        }
      }
    }
    return isSideBySide(parts, any) ? whole : any;
  }

  private static boolean isSideBySide(List<List<Reading>> parts, List<Reading> sum) {
    long covered = sum.stream().mapToLong(Reading::millis).sum();
    return parts.stream()
        .allMatch(part -> 4 * part.stream().mapToLong(Reading::millis).sum() > 3 * covered);
  }

  private static Reading plus(@Nullable Reading sum, Reading part, long from, long to) {
    double share = part.value() * ((double) (to - from) / (double) part.millis());
    Reading marked = sum == null || part.origin().estimated() ? part : sum;
    return marked.with(from, to, Math.rint(1e9 * (share + (sum == null ? 0 : sum.value()))) / 1e9);
  }
}
