package eve.contracts.state;

import eve.billing.Customers;
import eve.billing.ZoneSums;
import eve.wire.Amendments;
import eve.wire.Audit;
import eve.wire.Code;
import eve.wire.CommunityTerms;
import eve.wire.Correction;
import eve.wire.Counter;
import eve.wire.Customer;
import eve.wire.Empty;
import eve.wire.FixedPrice;
import eve.wire.InvoiceRecord;
import eve.wire.InvoiceRun;
import eve.wire.MonthShare;
import eve.wire.MonthWeights;
import eve.wire.Notice;
import eve.wire.PointHolders;
import eve.wire.Reopened;
import eve.wire.ResealedKeys;
import eve.wire.Resealing;
import eve.wire.RevisedWindow;
import eve.wire.SensorRecord;
import eve.wire.SensorSpec;
import eve.wire.SupplierPrices;
import eve.wire.WindowRecord;
import eve.wire.WindowSettlement;
import eve.wire.ZoneAccount;
import java.util.Optional;

/** The part of the state's layout that settlement by the meters adds. */
public record CommunityState(State state) {
  /** Each brings a revision of every bill, and a prosumer's revisions are one value. */
  private static final int MAX_SETTLEMENTS = 100;

  public boolean exists() {
    return state.rules().get().hasCommunity();
  }

  /** Returns the terms by which a window is settled; empty if it goes by the cleared price. */
  public Optional<CommunityTerms> termsOf(long window) {
    Amendments amendments = state.amendments().get();
    if (!exists() && !amendments.hasCommunity()) {
      return Optional.empty();
    }
    WindowRecord record = state.window(window).get();
    if (record.hasTerms()) {
      return Optional.of(record.getCommunity()).filter(terms -> record.hasCommunity());
    }
    if (amendments.hasCommunity() && amendments.getCommunity().getFromWindow() <= window) {
      return Optional.of(amendments.getCommunity().getTerms());
    }
    return Optional.of(state.rules().get().getCommunity()).filter(terms -> exists());
  }

  /** The last window that went by the cleared price. */
  public Slot<Counter> lastCleared() {
    return state.global("last cleared", Counter.getDefaultInstance());
  }

  /** Numbers a change of a local ledger. */
  public long nextSerial(String aggregator) {
    state.updateStanding(aggregator, standing -> standing.setSerial(standing.getSerial() + 1));
    return state.standing(aggregator).get().getSerial();
  }

  /**
   * Notes a change that a zone's totals must take in.
   *
   * @param more further changes follow at once, so that a new settlement had better wait
   */
  public void noteChange(long window, String aggregator, long serial, boolean more) {
    Refusal.require(
        canSettleAgain(window),
        Code.OUT_OF_RANGE,
        "window %d has been settled %d times",
        window,
        MAX_SETTLEMENTS);
    state.updateZoneAccount(window, aggregator, account -> account.setChangedSerial(serial));
    remind(window, aggregator, more ? state.progress().getCurrentWindow() + 1 : 0);
  }

  public boolean canSettleAgain(long window) {
    return state.window(window).get().getSettlement().getNumber() < MAX_SETTLEMENTS;
  }

  /** Keeps the note that an aggregator owes new totals or new bills for as long as it does. */
  public void remind(long window, String aggregator, long notBeforeWindow) {
    ZoneAccount account = state.zoneAccount(window, aggregator).get();
    WindowSettlement settlement = state.window(window).get().getSettlement();
    boolean owesBills =
        account.getBilledSettlement() != 0
            && account.getBilledSettlement() < settlement.getNumber();
    if (!owesBills && !ZoneSums.areOutdated(account)) {
      if (reminder(window, aggregator).exists()) {
        reminder(window, aggregator).delete();
      }
      return;
    }
    reminder(window, aggregator)
        .put(
            Correction.newBuilder()
                .setWindow(window)
                .setFromWindow(Math.max(notBeforeWindow, settlement.getNextFromWindow()))
                .build());
    state
        .overlay()
        .emit(aggregator, Notice.newBuilder().setCorrectionDue(Empty.getDefaultInstance()));
  }

  public Slot<Correction> reminder(long window, String aggregator) {
    return state.corrections(aggregator).at(window).at("");
  }

  public Slot<SupplierPrices> prices(long window) {
    return working(window).table("supplier prices", SupplierPrices.getDefaultInstance());
  }

  public Slot<FixedPrice> fixedPrice() {
    return state.global("fixed price", FixedPrice.getDefaultInstance());
  }

  /** By prosumer. */
  public Slot<SensorRecord> operatorReadings(long window, String aggregator) {
    return state
        .working(window)
        .at(aggregator)
        .table("operator reading", SensorRecord.getDefaultInstance());
  }

  /** Returns what a prosumer's own meter has read of a window, and then what the operator has. */
  public Optional<SensorRecord> readings(long window, String aggregator, Customer customer) {
    Optional<String> meter = Customers.meter(customer, window).map(SensorSpec::getId);
    Optional<SensorRecord> own = meter.flatMap(id -> state.readings(window, aggregator, id).find());
    if (customer.getMembershipsCount() == 0) {
      return own;
    }
    return operatorReadings(window, aggregator)
        .at(customer.getId())
        .find()
        .map(
            posted ->
                own.orElse(SensorRecord.getDefaultInstance()).toBuilder()
                    .setSensor(meter.orElse(customer.getId()))
                    .addAllParts(posted.getPartsList())
                    .build())
        .or(() -> own);
  }

  /** It exists once the meter operator has read every point. */
  public Slot<Empty> complete(long window) {
    return working(window).at("complete");
  }

  /** One that a later settlement has replaced. */
  public Slot<WindowSettlement> formerSettlement(long window, int number) {
    return working(window).table("settlement", WindowSettlement.getDefaultInstance()).at(number);
  }

  /** By window: those that some zone has posted new totals for, with their time-outs. */
  public Slot<Reopened> reopened() {
    return state.global("reopened", Reopened.getDefaultInstance());
  }

  /**
   * By window and zone: the audits of standing totals that the utility has not answered in time.
   */
  public Slot<Audit> lapsedAudits() {
    return state.global("lapsed audit", Audit.getDefaultInstance());
  }

  public Slot<Audit> lapsedAudit(long window, String aggregator) {
    return lapsedAudits().at(window).at(aggregator);
  }

  public Slot<PointHolders> holders(String meteringPoint) {
    return state.global("point", PointHolders.getDefaultInstance()).at(meteringPoint);
  }

  /** What the community has gained in a month, with the late corrections of invoiced ones. */
  public Slot<Counter> monthGain(int month) {
    return state.global("month gain", Counter.getDefaultInstance()).at(month);
  }

  public Slot<MonthWeights> monthWeights(String aggregator, int month) {
    return state.local(aggregator, "month weights", MonthWeights.getDefaultInstance()).at(month);
  }

  /** It exists once the month's last window is settled. */
  public Slot<MonthShare> monthShare(String aggregator, int month) {
    return state.local(aggregator, "month share", MonthShare.getDefaultInstance()).at(month);
  }

  /** All that the treasurer has paid out of a pool. */
  public Slot<Counter> paidOut(String pool) {
    return state.global("paid out", Counter.getDefaultInstance()).at(pool);
  }

  /** By month. */
  public Slot<InvoiceRun> invoiceRuns(String aggregator) {
    return state.local(aggregator, "invoice run", InvoiceRun.getDefaultInstance());
  }

  public Slot<Counter> lastInvoicedMonth(String aggregator) {
    return state.local(aggregator, "last invoiced", Counter.getDefaultInstance());
  }

  /** By prosumer. */
  public Slot<InvoiceRecord> invoices(String aggregator, int month) {
    return state.local(aggregator, "invoice", InvoiceRecord.getDefaultInstance()).at(month);
  }

  /** By serial. */
  public Slot<RevisedWindow> revised(String aggregator) {
    return state.local(aggregator, "revised", RevisedWindow.getDefaultInstance());
  }

  /** By prosumer. */
  public Slot<Resealing> resealings(String aggregator) {
    return state.local(aggregator, "resealing", Resealing.getDefaultInstance());
  }

  /** By window. */
  public Slot<ResealedKeys> resealedWindows(String aggregator, String prosumer) {
    return state
        .local(aggregator, "resealed window", ResealedKeys.getDefaultInstance())
        .at(prosumer);
  }

  /** By month. */
  public Slot<ResealedKeys> resealedInvoices(String aggregator, String prosumer) {
    return state
        .local(aggregator, "resealed invoice", ResealedKeys.getDefaultInstance())
        .at(prosumer);
  }

  private Slot<Empty> working(long window) {
    return state.working(window).at(State.GLOBAL);
  }
}
