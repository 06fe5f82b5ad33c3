package eve.formats.community;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * One point's energy over a span, in cells that are as short as its readings need. So a corrected
 * quarter-hour changes only its own part of an hour. Belongs to one thread.
 */
final class PointSeries {
  private static final long MISSING = Long.MIN_VALUE;

  private final long spanSeconds;
  private long cellSeconds;
  private long[] cellsMwh;
  private BitSet fromThisFile = new BitSet();

  PointSeries(IntervalSpan span) {
    cellSeconds = span.interval().toSeconds();
    spanSeconds = cellSeconds * span.count();
    cellsMwh = new long[span.count()];
    Arrays.fill(cellsMwh, MISSING);
  }

  void beginFile() {
    fromThisFile.clear();
  }

  /** Returns how many more cells a reading would need. Times are seconds into the span. */
  long growthFor(long from, long length) {
    return spanSeconds / grainFor(from, length) - cellsMwh.length;
  }

  private long grainFor(long from, long length) {
    return Rhythm.gcd(Rhythm.gcd(cellSeconds, from), length);
  }

  /** Enters a reading; empty if this file has given another value for any of its time. */
  Optional<RowAccount.Fate> put(long from, long length, long mwh) {
    refine(grainFor(from, length));
    long parts = length / cellSeconds;
    long first = from / cellSeconds;
    int begin = (int) Math.max(0, first);
    int end = (int) Math.min(cellsMwh.length, first + parts);
    long beforeMwh = 0;
    long nowMwh = 0;
    int known = 0;
    boolean repeats = false;
    for (int cell = begin; cell < end; cell++) {
      if (cellsMwh[cell] != MISSING) {
        known++;
        beforeMwh += cellsMwh[cell];
      }
      nowMwh += share(mwh, cell - first, parts);
      repeats |= fromThisFile.get(cell);
    }
    fromThisFile.set(begin, end);
    if (known == end - begin && beforeMwh == nowMwh) {
      return Optional.of(RowAccount.Fate.SAME);
    }
    if (repeats) {
      return Optional.empty();
    }
    for (int cell = begin; cell < end; cell++) {
      cellsMwh[cell] = share(mwh, cell - first, parts);
    }
    return Optional.of(known == 0 ? RowAccount.Fate.NEW : RowAccount.Fate.DIFFERENT);
  }

  /** One of so many even parts, which add up to the whole exactly. */
  private static long share(long mwh, long part, long parts) {
    return Math.floorDiv(mwh, parts) + (part < Math.floorMod(mwh, parts) ? 1 : 0);
  }

  private void refine(long seconds) {
    int parts = (int) (cellSeconds / seconds);
    if (parts == 1) {
      return;
    }
    long[] finer = new long[cellsMwh.length * parts];
    BitSet marks = new BitSet();
    for (int cell = 0; cell < finer.length; cell++) {
      long whole = cellsMwh[cell / parts];
      finer[cell] = whole == MISSING ? MISSING : share(whole, cell % parts, parts);
      marks.set(cell, fromThisFile.get(cell / parts));
    }
    cellsMwh = finer;
    fromThisFile = marks;
    cellSeconds = seconds;
  }

  /** Empty unless readings cover all of the time. */
  OptionalLong sum(long from, long length) {
    long mwh = 0;
    for (int cell = (int) (from / cellSeconds); cell < (from + length) / cellSeconds; cell++) {
      if (cellsMwh[cell] == MISSING) {
        return OptionalLong.empty();
      }
      mwh += cellsMwh[cell];
    }
    return OptionalLong.of(mwh);
  }
}
