package eve.network.community;

import eve.billing.ZoneSums;
import eve.sdk.EveClient;
import eve.wire.AggregatorStanding;
import eve.wire.EnergyBalance;
import eve.wire.InvoiceRun;
import eve.wire.Name;
import eve.wire.Query;
import eve.wire.WindowRecord;
import java.time.YearMonth;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.LongStream;

/** What a community's operator has yet to do for its bills and invoices, in sentences. */
public record Bookkeeping(EveClient client, Months months) {
  private static final int MAX_WINDOWS = 3000;

  /** So many of the latest windows that lack readings are opened, to name their members. */
  private static final int NAMING_WINDOWS = 5;

  /** Says what is wrong with the readings of the windows that can still be corrected. */
  public List<String> readings() {
    long last = months.progress().getVerifiedThrough();
    long first =
        Math.max(
            months.calendar().closedThrough(months.progress()) + 1,
            Math.max(months.firstWindow(), last + 1 - MAX_WINDOWS));
    SortedMap<String, List<Long>> lacking = new TreeMap<>();
    List<Long> unaccounted = new ArrayList<>();
    List<Long> unaudited = new ArrayList<>();
    ReadAhead.each(
        LongStream.rangeClosed(first, last).boxed(),
        ReadAhead.SMALL_ANSWERS,
        window -> ReadAhead.unlessArchived(client.window(window)),
        (window, held) -> {
          WindowRecord record = held.orElse(WindowRecord.getDefaultInstance());
          record.getSettlement().getZonesList().stream()
              .filter(zone -> zone.getSilent() || zone.getMissing() + zone.getProvisional() > 0)
              .forEach(
                  zone ->
                      lacking
                          .computeIfAbsent(zone.getAggregator(), none -> new ArrayList<>())
                          .add(window));
          if (record.getBalance().getFinding() == EnergyBalance.Finding.UNACCOUNTED) {
            unaccounted.add(window);
          }
          if (!ZoneSums.unconfirmed(record).isEmpty() && !ZoneSums.isUnderAudit(record)) {
            unaudited.add(window);
          }
        });
    List<String> lines = new ArrayList<>();
    lacking.forEach(
        (zone, windows) -> {
          during(windows, "Final readings are missing under " + zone, "").ifPresent(lines::add);
          if (zone.equals(client.identity().id())) {
            unread(windows).ifPresent(lines::add);
          }
        });
    during(
            unaccounted,
            "The transformer's meter disagrees with the members' readings",
            "Look for a wrong reading, or a customer who is no member.")
        .ifPresent(lines::add);
    during(
            unaudited,
            "The members' totals have not passed the utility's audit",
            "Check that agg0 runs. The Verification view says why.")
        .ifPresent(lines::add);
    return lines;
  }

  /** Names the spans of time that these windows make up. */
  private Optional<String> during(List<Long> windows, String heading, String advice) {
    List<String> spans = new ArrayList<>();
    int first = 0;
    for (int k = 0; k < windows.size(); k++) {
      if (k + 1 == windows.size() || windows.get(k + 1) > windows.get(k) + 1) {
        spans.add(months.startOf(windows.get(first)) + " to " + months.startOf(windows.get(k) + 1));
        first = k + 1;
      }
    }
    return Finding.sentence(heading, spans, advice);
  }

  private Optional<String> unread(List<Long> windows) {
    SortedSet<String> members = new TreeSet<>();
    for (long window :
        windows.subList(Math.max(0, windows.size() - NAMING_WINDOWS), windows.size())) {
      YearMonth month = YearMonth.from(months.dayOf(months.calendar().begin(window)));
      members.addAll(ZoneBills.read(client, months, month, window).unread());
    }
    return Finding.sentence(
        "Not read in the latest of those",
        members,
        "The meter operator sends readings with 'eve meter import'. A window is settled again at most once a day.");
  }

  /** As the aggregator: says which month is over and has no final invoices. */
  public List<String> invoicesDue() {
    String name = client.identity().id();
    InvoiceLedger ledger = new InvoiceLedger(client);
    InvoiceRun latest = ledger.file(0, "").join().getRun();
    if (!InvoiceLedger.isComplete(latest)) {
      return List.of(
          "The final run of " + InvoiceLedger.month(latest) + " was not finished. Run it again.");
    }
    long billedThrough =
        client
            .query(
                Query.newBuilder().setStanding(Name.newBuilder().setId(name)),
                AggregatorStanding.parser())
            .join()
            .getBilledThrough();
    Optional<YearMonth> next =
        latest.getMonth() != 0
            ? Optional.of(InvoiceLedger.month(latest).plusMonths(1))
            : new MonthOrder(ledger, months.calendar(), months.zone())
                .first(client.register(name).join(), billedThrough);
    return next
        .flatMap(month -> due(month, months.span(month).lastWindow() <= billedThrough))
        .stream()
        .toList();
  }

  private Optional<String> due(YearMonth month, boolean billed) {
    if (!billed) {
      return Optional.of(
              month
                  + " is over, but not all of it is billed yet. Its invoices follow once its readings and prices are in.")
          .filter(over -> month.isBefore(months.present()));
    }
    return Optional.of(
        "The invoices for %s are due. Preview them with 'eve invoice --month %s', then add --final."
                .formatted(month, month)
            + (month.plusMonths(1).isBefore(months.present())
                ? " Later months wait for them."
                : ""));
  }
}
