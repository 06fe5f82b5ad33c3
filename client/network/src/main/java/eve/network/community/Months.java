package eve.network.community;

import eve.genesis.Calendar;
import eve.genesis.Charter;
import eve.sdk.EveClient;
import eve.wire.CommunityTerms;
import eve.wire.Progress;
import java.time.Instant;
import java.time.LocalDate;
import java.time.YearMonth;
import java.time.ZoneId;
import java.util.Optional;
import java.util.stream.LongStream;

/**
 * A community's calendar, as the ledger stands at one moment.
 *
 * @param now under a stepped clock, the start of the last window that was verified
 * @param firstWindow the first that goes by the meters
 */
public record Months(
    CommunityTerms terms, Calendar calendar, Progress progress, Instant now, long firstWindow) {
  /** Empty if the network does not settle by the meters. */
  public static Optional<Months> read(EveClient client) {
    return CommunityLedger.findTerms(client)
        .map(
            terms -> {
              Progress progress = client.progress().join();
              Instant now =
                  new Charter(client.network()).isStepped()
                      ? client.startOf(Math.max(1, progress.getVerifiedThrough()))
                      : Instant.now();
              return new Months(
                  terms,
                  TimeSpan.calendarOf(client),
                  progress,
                  now,
                  new InvoiceLedger(client).firstMetered());
            });
  }

  public ZoneId zone() {
    return ZoneId.of(terms.getTimeZone());
  }

  public LocalDate dayOf(long millis) {
    return LocalDate.ofInstant(Instant.ofEpochMilli(millis), zone());
  }

  public YearMonth present() {
    return YearMonth.from(now.atZone(zone()));
  }

  public YearMonth first() {
    YearMonth first = YearMonth.from(dayOf(calendar.begin(firstWindow)));
    return first.isAfter(present()) ? present() : first;
  }

  public TimeSpan span(YearMonth month) {
    return TimeSpan.of(calendar, month, zone());
  }

  /** Returns the month's windows that have been verified, and so can have bills. */
  LongStream verified(YearMonth month) {
    TimeSpan span = span(month);
    return LongStream.rangeClosed(
        Math.max(firstWindow, span.firstWindow()),
        Math.min(progress.getVerifiedThrough(), span.lastWindow()));
  }

  /** Returns up to when the month has been verified. */
  public long verifiedUntilMillis(YearMonth month) {
    return Math.min(span(month).untilMillis(), calendar.begin(progress.getVerifiedThrough() + 1));
  }

  String startOf(long window) {
    return CommunityLedger.local(Instant.ofEpochMilli(calendar.begin(window)), zone());
  }
}
