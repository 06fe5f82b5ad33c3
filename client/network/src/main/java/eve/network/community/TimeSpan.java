package eve.network.community;

import eve.genesis.Calendar;
import eve.sdk.EveClient;
import eve.wire.Genesis;
import java.time.Instant;
import java.time.LocalDate;
import java.time.YearMonth;
import java.time.ZoneId;

/** The intervals of a network that begin from one time to just before another. */
public record TimeSpan(Calendar calendar, long fromMillis, long untilMillis) {
  public static TimeSpan of(Calendar calendar, YearMonth month, ZoneId zone) {
    return new TimeSpan(
        calendar, midnight(month.atDay(1), zone), midnight(month.plusMonths(1).atDay(1), zone));
  }

  public static long midnight(LocalDate day, ZoneId zone) {
    return day.atStartOfDay(zone).toInstant().toEpochMilli();
  }

  public static Calendar calendarOf(EveClient client) {
    Genesis genesis = client.network().genesis();
    return new Calendar(genesis.getStartMillis(), genesis.getRules());
  }

  /** Returns when the first interval begins that does so at or after a time. */
  static long intervalFrom(Calendar calendar, long millis) {
    return millis
        + Math.floorMod(
            calendar.startMillis() - millis, 1000L * calendar.rules().getIntervalSeconds());
  }

  public long firstWindow() {
    return Math.max(1, calendar.windowAt(intervalFrom(calendar, fromMillis)));
  }

  /** It lies before the first if no interval begins in this span. */
  public long lastWindow() {
    return intervalFrom(calendar, fromMillis) >= untilMillis
        ? 0
        : calendar.windowAt(untilMillis - 1);
  }

  public boolean holds(long window, int interval) {
    long startMillis = calendar.intervalStart(window, interval);
    return fromMillis <= startMillis && startMillis < untilMillis;
  }

  public Instant start(long window, int interval) {
    return Instant.ofEpochMilli(calendar.intervalStart(window, interval));
  }
}
