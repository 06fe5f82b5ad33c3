package eve.aggregator;

import eve.bids.Terms;
import eve.billing.Customers;
import eve.billing.MemberWindow;
import eve.billing.MeteredBill;
import eve.billing.Sharing;
import eve.billing.ZoneSums;
import eve.crypto.CryptoException;
import eve.wire.BillLine;
import eve.wire.ChargePost;
import eve.wire.Correction;
import eve.wire.Operation;
import eve.wire.Progress;
import eve.wire.Statement;
import eve.wire.StatementsQuery;
import eve.wire.WindowRecord;
import eve.wire.WindowSettlement;
import eve.wire.ZoneAccount;
import eve.wire.ZoneTotals;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A zone's totals and bills for a window that is settled by the meters. */
record MeteredBilling(DutyContext context) {
  private static final Logger LOG = LoggerFactory.getLogger(MeteredBilling.class);

  void postTotals(long window) {
    // Read first, so that every change up to it is in the statements.
    long serial = context.standing().getSerial();
    WindowRecord record = context.client().window(window).join();
    List<MemberWindow> members = new ArrayList<>();
    boolean lost = false;
    for (Statement statement : members(window)) {
      Optional<MemberWindow> member = open(record, statement, serial);
      member.ifPresent(members::add);
      lost |= member.isEmpty();
    }
    ZoneTotals totals = ZoneSums.of(window, serial, context.rules().getIntervals(), members);
    context.postOnce(
        Operation.newBuilder().setPostTotals(lost ? withLostSchedules(totals, record) : totals));
  }

  /** Bills a window by its latest settlement, and tells whether that has this zone's totals. */
  boolean bill(WindowRecord given) {
    long window = given.getWindow();
    boolean silent = ownEntry(given).isEmpty();
    if (silent) {
      postTotals(window);
    }
    WindowRecord record = silent ? context.client().window(window).join() : given;
    Optional<WindowSettlement.Zone> own = ownEntry(record);
    if (own.isEmpty()) {
      return false;
    }
    List<ChargePost> posts = new ArrayList<>();
    BusTotals totals = new BusTotals();
    double hours = Terms.hours(record.getTerms());
    int number = record.getSettlement().getNumber();
    for (Statement statement : members(window)) {
      Optional<MeteredBill> known = billOf(record, statement, own.get().getSerial());
      MeteredBill due = known.orElseGet(() -> new MeteredBill(BillingDuty.unreadable(record), 0));
      totals.add(
          statement.getCustomer().getBus(),
          due.body().getLinesList().stream()
              .mapToDouble(line -> line.getEnergyKwh() / hours)
              .toArray());
      if (statement.getBillsList().stream().allMatch(bill -> bill.getSettlement() < number)) {
        posts.add(
            known
                .map(bill -> bill.after(statement.getBillsList()))
                .orElseGet(() -> ChargePost.newBuilder().setRevision(statement.getBillsCount()))
                .setProsumer(statement.getCustomer().getId())
                .setSettlement(number)
                .setSealed(
                    context
                        .sealer()
                        .sealBill(
                            statement.getCustomer(),
                            window,
                            statement.getBillsCount(),
                            due.body(),
                            true))
                .build());
      }
    }
    context.postCharges(window, posts, bills -> Operation.newBuilder().setPostBills(bills));
    context.postOnce(Operation.newBuilder().setPostVerifiedTotals(totals.post(window)));
    LOG.info("{} billed window {} by settlement {}", context.name(), window, number);
    return true;
  }

  /** Posts the new totals or the new bills that the ledger has asked for, as far as it now can. */
  void revise(Correction due, Progress progress) {
    long window = due.getWindow();
    ZoneAccount account = context.account(window);
    if (ZoneSums.areOutdated(account) && progress.getCurrentWindow() >= due.getFromWindow()) {
      if (wouldLoseReadings(window)) {
        LOG.warn(
            "{} cannot correct window {}: some of its readings are sealed for former keys. Import that day's whole meter file again.",
            context.name(),
            window);
      } else {
        postTotals(window);
      }
    }
    WindowRecord record = context.client().window(window).join();
    if (account.getBilledSettlement() != 0
        && account.getBilledSettlement() < record.getSettlement().getNumber()) {
      bill(record);
    }
  }

  /** Totals without readings that were billed would change the price for all the others. */
  private boolean wouldLoseReadings(long window) {
    WindowRecord record = context.client().window(window).join();
    return members(window).stream()
        .filter(this::isBilledWithLostKey)
        .filter(
            statement ->
                statement.getReadings().getPartsList().stream()
                    .anyMatch(part -> context.sealer().isForFormerKey(part.getSealed())))
        .flatMap(statement -> open(record, statement, Long.MAX_VALUE).stream())
        .anyMatch(MeteredBilling::lacksReadings);
  }

  private boolean isBilledWithLostKey(Statement statement) {
    return statement.getBillsList().stream()
        .anyMatch(bill -> context.sealer().isForFormerKey(bill.getSealed()));
  }

  private static boolean lacksReadings(MemberWindow member) {
    return member.usages().stream().anyMatch(usage -> usage.basis() == BillLine.Basis.PENDING);
  }

  private Optional<WindowSettlement.Zone> ownEntry(WindowRecord record) {
    return MeteredBill.zoneIn(record.getSettlement(), context.name())
        .filter(zone -> !zone.getSilent());
  }

  private List<Statement> members(long window) {
    return context.statements(window, StatementsQuery.Part.METERING).stream()
        .filter(statement -> Customers.isActive(statement.getCustomer(), window))
        .toList();
  }

  /** Is empty where records are sealed for a key that it has lost. The bill then stays as it is. */
  private Optional<MeteredBill> billOf(WindowRecord record, Statement statement, long serial) {

    return open(record, statement, serial)
        .filter(member -> !isBilledWithLostKey(statement) || !lacksReadings(member))
        .map(
            member ->
                MeteredBill.of(context.rules(), record, record.getSettlement(), statement, member));
  }

  private Optional<MemberWindow> open(WindowRecord record, Statement statement, long serial) {
    try {
      return Optional.of(
          MemberWindow.of(
              context.client().network().genesis(), context.sealer(), record, statement, serial));
    } catch (CryptoException sealedForAnOldKey) {
      return Optional.empty();
    }
  }

  /** Dispatches that it can no longer open stand as they were scheduled. */
  private ZoneTotals withLostSchedules(ZoneTotals known, WindowRecord record) {
    ZoneAccount account = context.account(known.getWindow());
    ZoneTotals.Builder totals = known.toBuilder();
    for (int t = 0; t < totals.getIntervalsCount(); t++) {
      long restMwh =
          ZoneSums.scheduledMwh(account, t, Terms.hours(record.getTerms()))
              - ZoneSums.scheduledMwh(known.getIntervals(t));
      ZoneSums.add(
          totals.getIntervalsBuilder(t),
          new Sharing.Usage(BillLine.Basis.PENDING, restMwh, restMwh, false),
          false);
    }
    return totals.setMissing(known.getMissing() + known.getIntervalsCount()).build();
  }
}
