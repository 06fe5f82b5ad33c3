package eve.network.community;

import eve.genesis.CommunityRules;
import eve.sdk.EveClient;
import eve.wire.CommunityTerms;
import eve.wire.InvoiceFile;
import eve.wire.InvoiceQuery;
import eve.wire.InvoiceRun;
import eve.wire.Query;
import eve.wire.RevisedQuery;
import eve.wire.RevisedWindow;
import eve.wire.RevisedWindows;
import eve.wire.WindowRecord;
import java.time.Instant;
import java.time.LocalDate;
import java.time.YearMonth;
import java.time.ZoneId;
import java.util.List;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;

/** What an aggregator and its members read of their invoices on the ledger. */
record InvoiceLedger(EveClient client) {
  private static final int MONTHS = 12;

  static int number(YearMonth month) {
    return CommunityRules.monthNumber(month.getYear(), month.getMonthValue());
  }

  static YearMonth month(InvoiceRun run) {
    return YearMonth.of(run.getMonth() / MONTHS, run.getMonth() % MONTHS + 1);
  }

  static String issued(InvoiceRun run, ZoneId zone) {
    return LocalDate.ofInstant(Instant.ofEpochMilli(run.getIssuedMillis()), zone).toString();
  }

  static boolean isComplete(InvoiceRun run) {
    return run.getPosted() == run.getInvoices();
  }

  /** Month 0 is that of the latest run. An aggregator may name no member. */
  CompletableFuture<InvoiceFile> file(int month, String member) {
    return client.query(
        Query.newBuilder()
            .setInvoices(InvoiceQuery.newBuilder().setMonth(month).setProsumer(member)),
        InvoiceFile.parser());
  }

  /**
   * Returns the terms of a month's last window, which no later vote changes. A window keeps no
   * name, so that is today's.
   */
  CommunityTerms termsOf(YearMonth month) {
    CommunityTerms present = CommunityLedger.terms(client);
    long last =
        TimeSpan.of(TimeSpan.calendarOf(client), month, ZoneId.of(present.getTimeZone()))
            .lastWindow();
    return Optional.of(client.window(Math.max(1, last)).join())
        .filter(WindowRecord::hasCommunity)
        .map(record -> record.getCommunity().toBuilder().setName(present.getName()).build())
        .orElse(present);
  }

  /** Returns the windows whose bills were revised after one serial and up to another. */
  NavigableSet<Long> revised(long afterSerial, long throughSerial) {
    NavigableSet<Long> windows = new TreeSet<>();
    long after = afterSerial;
    while (after < throughSerial) {
      List<RevisedWindow> page =
          client
              .query(
                  Query.newBuilder()
                      .setRevisedWindows(RevisedQuery.newBuilder().setAfterSerial(after)),
                  RevisedWindows.parser())
              .join()
              .getWindowsList();
      page.stream()
          .filter(entry -> entry.getSerial() <= throughSerial)
          .forEach(entry -> windows.add(entry.getWindow()));
      after = page.isEmpty() ? throughSerial : page.get(page.size() - 1).getSerial();
    }
    return windows;
  }

  /**
   * Returns the first window that goes by the meters, or that after the last that is dispatched.
   */
  long firstMetered() {
    long next = client.progress().join().getDispatchedThrough() + 1;
    long first = client.amendments().join().getFirstMeteredWindow();
    return first == 0 ? next : Math.min(first, next);
  }

  /**
   * Returns the windows before a month's first that its run must look at. The very first run also
   * takes up what no invoice could: the ledger cannot close a month whose only hour is its last.
   *
   * @param firstWindow in which the members in question can have a bill
   */
  NavigableSet<Long> earlierWindows(InvoiceRun run, TimeSpan month, long firstWindow) {
    NavigableSet<Long> windows =
        revised(run.getPreviousSerial(), run.getSerial()).headSet(month.firstWindow(), false);
    if (run.getPreviousSerial() == 0) {
      LongStream.range(Math.max(firstWindow, firstMetered()), month.firstWindow())
          .forEach(windows::add);
    }
    return windows;
  }
}
