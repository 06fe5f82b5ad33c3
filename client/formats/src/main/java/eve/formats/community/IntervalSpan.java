package eve.formats.community;

import java.time.Duration;
import java.time.Instant;
import java.time.YearMonth;
import java.time.ZoneId;

/** Intervals that follow one another. */
public record IntervalSpan(Instant start, Duration interval, int count) {
  public IntervalSpan {
    if (count < 1 || interval.toSeconds() < 1) {
      throw new IllegalArgumentException("a span needs an interval of a second at least");
    }
  }

  /**
   * The intervals that begin in a month. They keep to winter time, so that months never overlap.
   */
  public static IntervalSpan of(YearMonth month, ZoneId zone, Duration interval) {
    Instant start = firstOf(month, zone, interval);
    Duration whole = Duration.between(start, firstOf(month.plusMonths(1), zone, interval));
    return new IntervalSpan(start, interval, (int) whole.dividedBy(interval));
  }

  private static Instant firstOf(YearMonth month, ZoneId zone, Duration interval) {
    Instant midnight = month.atDay(1).atStartOfDay(zone).toInstant();
    long onWinterClock =
        midnight.getEpochSecond() + zone.getRules().getStandardOffset(midnight).getTotalSeconds();
    return midnight.plusSeconds(Math.floorMod(-onWinterClock, interval.toSeconds()));
  }

  public Instant startOf(int index) {
    return start.plusSeconds(interval.toSeconds() * index);
  }

  public Instant end() {
    return startOf(count);
  }
}
