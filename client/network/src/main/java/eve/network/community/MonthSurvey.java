package eve.network.community;

import eve.billing.ZoneSums;
import eve.formats.invoice.InvoiceAmounts;
import eve.sdk.Admin;
import eve.sdk.Aggregator;
import eve.sdk.EveClient;
import eve.wire.Audit;
import eve.wire.BillSums;
import eve.wire.CommunityTerms;
import eve.wire.Corrections;
import eve.wire.EnergyBalance;
import eve.wire.InvoiceBody;
import eve.wire.Name;
import eve.wire.Query;
import eve.wire.WindowRecord;
import eve.wire.WindowSettlement;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;

/** Finds what the ledger still lacks of an aggregator's month. It belongs to one thread. */
final class MonthSurvey {
  private final EveClient client;
  private final String aggregator;
  private final TimeSpan span;
  private final ZoneId zone;
  private final boolean hasFeeder;
  private final List<Finding> findings = new ArrayList<>();
  private final Map<Finding.Kind, List<String>> windows = new EnumMap<>(Finding.Kind.class);

  MonthSurvey(EveClient client, TimeSpan span, ZoneId zone) {
    this.client = client;
    this.span = span;
    this.zone = zone;
    aggregator = client.identity().id();
    hasFeeder = client.charter(Long.MAX_VALUE).join().hasFeederModel();
  }

  /** Looks at the windows that are not billed, and at the revisions of this and earlier months. */
  void billing(long billedThrough, boolean closed) {
    long first = Math.max(span.firstWindow(), billedThrough + 1);
    if (first <= span.lastWindow()) {
      long count = span.lastWindow() + 1 - first;
      findings.add(
          new Finding(
              Finding.Kind.UNBILLED,
              count,
              "Windows that are not yet billed: "
                  + count
                  + ", from "
                  + place(first)
                  + " on. 'eve status' says whether they wait for readings or for prices."));
    } else if (!closed) {
      findings.add(
          new Finding(
              Finding.Kind.MONTH_NOT_CLOSED,
              1,
              "The ledger has not shared out this month's gain or loss, and takes no invoices for it. See 'eve status'."));
    }
    long current = client.progress().join().getCurrentWindow();
    Corrections due =
        client
            .query(
                Query.newBuilder().setCorrections(Name.newBuilder().setId(aggregator)),
                Corrections.parser())
            .join();
    ReadAhead.each(
        due.getCorrectionsList().stream()
            .filter(owed -> owed.getProsumer().isEmpty() && owed.getWindow() <= span.lastWindow()),
        ReadAhead.SMALL_ANSWERS,
        owed ->
            owed.getFromWindow() <= current
                ? CompletableFuture.completedFuture(true)
                : owesBills(owed.getWindow()),
        (owed, now) ->
            note(
                now ? Finding.Kind.REVISION_DUE : Finding.Kind.REVISION_WAITING,
                owed.getWindow(),
                now
                    ? ""
                    : "until "
                        + CommunityLedger.local(span.start(owed.getFromWindow(), 0), zone)
                        + " for "));
  }

  private CompletableFuture<Boolean> owesBills(long window) {
    return new Admin(client)
        .zoneAccount(window, aggregator)
        .thenCombine(
            client.window(window),
            (account, record) ->
                account.getBilledSettlement() < record.getSettlement().getNumber());
  }

  /** Looks at a window of the month that is billed, or an earlier one that was revised. */
  void window(WindowRecord record) {
    long window = record.getWindow();
    if (record.hasCommunity() && record.getUnbilledList().contains(aggregator)) {
      note(Finding.Kind.NEVER_BILLED, window, "");
    }
    for (WindowSettlement.Zone entry : record.getSettlement().getZonesList()) {
      String name = entry.getAggregator();
      if (entry.getSilent()) {
        note(Finding.Kind.SILENT_ZONE, window, name + " in ");
      } else if (!name.equals(aggregator) && entry.getMissing() + entry.getProvisional() > 0) {
        note(Finding.Kind.OTHER_ZONES_READINGS, window, name + " in ");
      }
    }
    ZoneSums.unconfirmed(record)
        .forEach(
            (name, outcome) ->
                note(
                    outcome == Audit.Outcome.FAILED
                        ? Finding.Kind.FAILED_AUDIT
                        : Finding.Kind.NOT_AUDITED,
                    window,
                    name + " in "));
    if (record.getBalance().getFinding() == EnergyBalance.Finding.UNACCOUNTED) {
      note(
          Finding.Kind.UNACCOUNTED,
          window,
          String.format(Locale.ROOT, "%+.1f kWh in ", record.getBalance().getGapKwh()));
    } else if (record.hasBalance()
        && record.getBalance().getFinding() == EnergyBalance.Finding.NOT_CHECKED) {
      note(Finding.Kind.NO_BALANCE, window, "");
    }
    // Without a feeder the verdict only repeats the balance.
    if (record.hasCommunity() && hasFeeder) {
      switch (record.getVerdict().getStatus()) {
        case CLEAN -> {}
        case UNACCOUNTED, DISPUTED, ACCUSED -> note(Finding.Kind.DOUBTED, window, "");
        default -> note(Finding.Kind.UNVERIFIED, window, "");
      }
    }
    if (record.getSettlement().getPrices().getLate()) {
      note(Finding.Kind.LATE_PRICES, window, "");
    }
  }

  void unreadable(long window) {
    note(Finding.Kind.UNREADABLE, window, "");
  }

  /** Looks at the members' readings and balances. */
  void members(List<InvoiceBody> invoices, CommunityTerms terms) {
    gaps(
        Finding.Kind.MISSING_READINGS,
        "Intervals without a reading",
        invoices,
        BillSums::getMissingIntervals);
    gaps(
        Finding.Kind.PROVISIONAL_READINGS,
        "Intervals that only the member's own meter has read",
        invoices,
        BillSums::getProvisionalIntervals);
    List<String> debtors = new ArrayList<>();
    ReadAhead.each(
        invoices.stream().map(InvoiceBody::getMember),
        ReadAhead.SMALL_ANSWERS,
        new Aggregator(client)::balance,
        (id, micros) -> {
          if (micros < -terms.getCreditLimitMicros()) {
            debtors.add(
                id
                    + " owes "
                    + InvoiceAmounts.rounded(-micros, terms.getCurrency())
                    + " "
                    + terms.getCurrency());
          }
        });
    Finding.about(
            Finding.Kind.PAST_CREDIT_LIMIT,
            "Past the credit limit today, with what is yet to be invoiced",
            debtors,
            "Book what they have paid with 'eve deposit'.")
        .ifPresent(findings::add);
  }

  private void gaps(
      Finding.Kind kind,
      String heading,
      List<InvoiceBody> invoices,
      ToIntFunction<BillSums> count) {
    List<String> members =
        invoices.stream()
            .filter(body -> count.applyAsInt(body.getSums()) > 0)
            .map(body -> count.applyAsInt(body.getSums()) + " of " + body.getMember())
            .toList();
    Finding.about(kind, heading, members, "The meter operator sends them with 'eve meter import'.")
        .ifPresent(findings::add);
  }

  List<Finding> findings() {
    List<Finding> all = new ArrayList<>(findings);
    Stream.of(
            of(
                Finding.Kind.REVISION_DUE,
                "Revisions that can be made now",
                "The aggregator's service makes them while it runs."),
            of(
                Finding.Kind.UNREADABLE,
                "Bills that this aggregator's keys do not open",
                "Their invoices show the amounts, and not the energy."),
            of(
                Finding.Kind.NOT_AUDITED,
                "Totals that the utility has not audited",
                "Its service does that while it runs."),
            of(
                Finding.Kind.UNACCOUNTED,
                "The transformer's meter has more (+) or less than the members' readings",
                "Look for a wrong reading, or a customer who is no member."),
            of(
                Finding.Kind.DOUBTED,
                "Windows whose readings do not fit the feeder's physics",
                "The dashboard's Verification view says where. A correction does not renew that verdict."),
            of(
                Finding.Kind.UNVERIFIED,
                "Windows that could be verified only in part",
                "The dashboard's Verification view says why."),
            of(
                Finding.Kind.NO_BALANCE,
                "Readings that no transformer's meter stands against",
                "Nothing has checked them."),
            of(
                Finding.Kind.LATE_PRICES,
                "Prices that the supplier posted after bidding had closed",
                "Compare them with its contract."),
            of(
                Finding.Kind.REVISION_WAITING,
                "Revisions that wait",
                "A window is settled again at most once a day."),
            of(
                Finding.Kind.NEVER_BILLED,
                "Windows whose time for bills ran out",
                "No invoice has the bills that they lack."),
            of(
                Finding.Kind.OTHER_ZONES_READINGS,
                "Other zones with missing or provisional readings",
                "The local price may still change."),
            of(
                Finding.Kind.SILENT_ZONE,
                "Zones that have posted no totals",
                "The local price may still change."),
            of(
                Finding.Kind.FAILED_AUDIT,
                "Totals that failed the utility's audit",
                "The local price rests on them."))
        .flatMap(Optional::stream)
        .forEach(all::add);
    return all;
  }

  private Optional<Finding> of(Finding.Kind kind, String heading, String advice) {
    return Finding.about(kind, heading, windows.getOrDefault(kind, List.of()), advice);
  }

  private void note(Finding.Kind kind, long window, String who) {
    windows.computeIfAbsent(kind, none -> new ArrayList<>()).add(who + place(window));
  }

  private String place(long window) {
    return "window " + window + " (" + CommunityLedger.local(span.start(window, 0), zone) + ")";
  }
}
