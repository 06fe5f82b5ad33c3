package eve.cli.prosumer;

import eve.cli.console.LocalTimes;
import eve.formats.BadInputException;
import eve.formats.Ranges;
import eve.formats.TextFile;
import eve.genesis.Calendar;
import eve.network.community.TimeSpan;
import eve.sdk.EveClient;
import java.math.BigInteger;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A span of time, as a month, or from and to a window, a day or a local time. */
final class SpanOptions {
  private static final int USUAL_WINDOWS = 24;
  private static final String WINDOW = "[+-]?\\d{1,19}";

  @Option(names = "--month", paramLabel = "YYYY-MM", description = "A month, in local time.")
  private @Nullable String month;

  @Option(
      names = "--from",
      paramLabel = "WHEN",
      description =
          "The first window or day, such as 12 or 2027-03-01; or a local time, such as 2027-03-01T06:00.")
  private @Nullable String from;

  @Option(
      names = "--to",
      paramLabel = "WHEN",
      description =
          "The last window or day, or the local time at which to end (default: the latest window).")
  private @Nullable String to;

  boolean isGiven() {
    return month != null || from != null || to != null;
  }

  /** Returns the span, which ends with the latest window unless another end is given. */
  TimeSpan span(EveClient client, ZoneId zone, long latest, int mostWindows) {
    return span(
        TimeSpan.calendarOf(client), zone, Math.max(1, latest), Integer.MAX_VALUE, mostWindows);
  }

  /** The same, and it never goes past the latest window. */
  TimeSpan spanUpTo(EveClient client, ZoneId zone, long latest, int mostWindows) {
    return span(TimeSpan.calendarOf(client), zone, latest, latest, mostWindows);
  }

  private TimeSpan span(Calendar calendar, ZoneId zone, long latest, long limit, int mostWindows) {
    long fromMillis;
    long untilMillis;
    if (month != null) {
      if (from != null || to != null) {
        throw new BadInputException("--month does not go with --from or --to.");
      }
      TimeSpan whole = TimeSpan.of(calendar, LocalTimes.month(month), zone);
      fromMillis = whole.fromMillis();
      untilMillis = Math.min(whole.untilMillis(), calendar.begin(limit + 1));
    } else {
      untilMillis =
          Math.min(
              calendar.begin(limit + 1),
              to == null
                  ? calendar.begin(latest + 1)
                  : to.matches(WINDOW)
                      ? calendar.begin(Math.max(0, window(to)) + 1)
                      : millis("--to", to, zone, 1));
      long last = calendar.windowAt(untilMillis - 1);
      if (last < 1) {
        throw new IllegalStateException("No window up to that one has been dispatched.");
      }
      fromMillis =
          from == null
              ? calendar.begin(Math.max(1, last - USUAL_WINDOWS + 1))
              : from.matches(WINDOW)
                  ? calendar.begin(
                      Ranges.within(
                          "--from", window(from), Math.max(1, last - mostWindows + 1), last))
                  : millis("--from", from, zone, 0);
    }
    TimeSpan span = new TimeSpan(calendar, fromMillis, untilMillis);
    if (span.lastWindow() < span.firstWindow()) {
      throw new BadInputException(
          "No interval begins in that time. This network's windows are from "
              + LocalTimes.text(span.start(1, 0), zone)
              + " until "
              + LocalTimes.text(span.start(latest + 1, 0), zone)
              + " so far.");
    }
    if (span.lastWindow() - span.firstWindow() >= mostWindows) {
      throw new BadInputException(
          "That time has more than " + mostWindows + " windows. Take a shorter one.");
    }
    return span;
  }

  private static long window(String typed) {
    return new BigInteger(typed)
        .min(BigInteger.valueOf(Integer.MAX_VALUE))
        .max(BigInteger.valueOf(Integer.MIN_VALUE))
        .longValue();
  }

  /** A day stands for the midnight that is so many days on. */
  private static long millis(String option, String typed, ZoneId zone, int days) {
    String refusal =
        option
            + " must be a window such as 12, a day such as 2027-03-01, or a local time such as 2027-03-01T06:00, not "
            + TextFile.quote(typed)
            + ".";
    if (!typed.matches("\\d{4}-.*")) {
      throw new BadInputException(refusal);
    }
    String text = typed.replace(' ', 'T');
    try {
      if (!text.contains("T")) {
        return TimeSpan.midnight(LocalDate.parse(text).plusDays(days), zone);
      }
      if (text.matches(".*T.*[Z+-].*")) {
        return OffsetDateTime.parse(text).toInstant().toEpochMilli();
      }
      LocalDateTime time = LocalDateTime.parse(text);
      if (zone.getRules().getValidOffsets(time).size() != 1) {
        throw new BadInputException(
            option
                + ": the clocks of "
                + zone
                + " change at "
                + time
                + ". Add the offset, as in "
                + time
                + zone.getRules().getOffset(time)
                + ".");
      }
      return time.atZone(zone).toInstant().toEpochMilli();
    } catch (DateTimeException e) {
      throw new BadInputException(refusal, e);
    }
  }
}
