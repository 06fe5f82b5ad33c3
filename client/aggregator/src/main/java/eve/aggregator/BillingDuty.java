package eve.aggregator;

import eve.aggregator.verification.MeterEnergy;
import eve.bids.Terms;
import eve.billing.BillRevision;
import eve.billing.Customers;
import eve.crypto.CryptoException;
import eve.genesis.Charter;
import eve.numeric.Doubles;
import eve.sdk.Admin;
import eve.wire.BillBody;
import eve.wire.Charge;
import eve.wire.ChargePost;
import eve.wire.Charges;
import eve.wire.Correction;
import eve.wire.Corrections;
import eve.wire.Counter;
import eve.wire.Hold;
import eve.wire.Name;
import eve.wire.Operation;
import eve.wire.Progress;
import eve.wire.Query;
import eve.wire.Statement;
import eve.wire.StatementQuery;
import eve.wire.StatementsQuery;
import eve.wire.WindowRecord;
import eve.wire.ZoneVerification;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Bills each verified window in order, corrects bills after late readings, and frees credits. */
final class BillingDuty implements Duty {
  private static final Logger LOG = LoggerFactory.getLogger(BillingDuty.class);

  private final DutyContext context;
  private long billedThrough = -1;
  private long releasedAt;
  private long errandsSeen = -1;

  /** The window in which the next correction that has to wait can be made. */
  private long nextCorrection = Long.MAX_VALUE;

  BillingDuty(DutyContext context) {
    this.context = context;
  }

  @Override
  public void attend(Notices notices) {
    if (billedThrough < 0) {
      billedThrough = context.standing().getBilledThrough();
    }
    while (billedThrough < notices.progress().getVerifiedThrough() && bill(billedThrough + 1)) {
      billedThrough++;
    }
    if (billedThrough < notices.progress().getVerifiedThrough()) {
      // The ledger may have given that window up meanwhile.
      billedThrough = context.standing().getBilledThrough();
    }
    if (releasedAt < billedThrough) {
      releaseCredits(notices.progress());
      releasedAt = billedThrough;
    }
    if (notices.errands() != errandsSeen
        || notices.progress().getCurrentWindow() >= nextCorrection) {
      correct(notices.progress());
      errandsSeen = notices.errands();
    }
  }

  @Override
  public void forget() {
    billedThrough = -1;
  }

  /**
   * Posts each bill that the ledger lacks, and then the totals, which end the window's billing.
   * Tells whether it could.
   */
  private boolean bill(long window) {
    WindowRecord record = context.client().window(window).join();
    if (record.hasCommunity()) {
      return new MeteredBilling(context).bill(record);
    }
    List<Statement> statements = context.statements(window, StatementsQuery.Part.METERING);
    Charter charter = context.charter(window);
    Map<String, MeterEnergy> estimates = estimates(record, statements);
    List<ChargePost> posts = new ArrayList<>();
    BusTotals totals = new BusTotals();
    for (Statement statement : statements) {
      if (Customers.isActive(statement.getCustomer(), window)) {
        double[] estimateKwh =
            Customers.meter(statement.getCustomer(), window)
                .map(meter -> estimates.get(meter.getId()))
                .map(MeterEnergy::energyKwh)
                .orElseGet(() -> Doubles.filled(context.rules().getIntervals(), Double.NaN));
        BillRevision due = revisionOf(charter, record, statement, 0, () -> estimateKwh);
        totals.add(
            statement.getCustomer().getBus(),
            due.body().getLinesList().stream()
                .mapToDouble(line -> line.getEnergyKwh() / Terms.hours(record.getTerms()))
                .toArray());
        if (statement.getBillsCount() == 0) {
          posts.add(post(window, statement, due));
        }
      }
    }
    context.postCharges(window, posts, BillingDuty::operation);
    context.postOnce(Operation.newBuilder().setPostVerifiedTotals(totals.post(window)));
    LOG.info("{} billed window {}", context.name(), window);
    return true;
  }

  /** Fits the zone again only if it has a dead meter to estimate, and a fit that was accepted. */
  private Map<String, MeterEnergy> estimates(WindowRecord record, List<Statement> statements) {
    ZoneVerification verified = context.verification(record.getWindow());
    if (!verified.getJudgement().getClaimAccepted()
        || verified.getReport().getMissingCount() == 0) {
      return Map.of();
    }
    return ZoneWindow.read(context, record.getWindow(), statements)
        .verifier(context.sealer())
        .meterEnergy(verified.getAgreement(), verified.getJudgement());
  }

  private void correct(Progress progress) {
    List<Correction> due = corrections();
    // Those of single bills are of earlier windows than any that go by the meters.
    for (; !due.isEmpty() && !due.get(0).getProsumer().isEmpty(); due = corrections()) {
      long window = due.get(0).getWindow();
      WindowRecord record = context.client().window(window).join();
      Charter charter = context.charter(window);
      List<CompletableFuture<Statement>> statements =
          due.stream()
              .filter(correction -> correction.getWindow() == window)
              .map(
                  correction ->
                      context
                          .client()
                          .query(
                              Query.newBuilder()
                                  .setStatement(
                                      StatementQuery.newBuilder()
                                          .setWindow(window)
                                          .setProsumer(correction.getProsumer())
                                          .setReadsSettlements(true)),
                              Statement.parser()))
              .toList();
      context.postCharges(
          window,
          statements.stream()
              .map(statement -> revision(charter, record, statement.join()))
              .toList(),
          BillingDuty::operation);
    }
    due.forEach(window -> new MeteredBilling(context).revise(window, progress));
    nextCorrection =
        due.stream()
            .mapToLong(Correction::getFromWindow)
            .filter(from -> from > progress.getCurrentWindow())
            .min()
            .orElse(Long.MAX_VALUE);
  }

  private List<Correction> corrections() {
    return context
        .ask(
            Query.newBuilder().setCorrections(Name.newBuilder().setId(context.name())),
            Corrections.parser())
        .getCorrectionsList();
  }

  private ChargePost revision(Charter charter, WindowRecord record, Statement statement) {
    Charge last = statement.getBills(statement.getBillsCount() - 1);
    Supplier<double[]> estimateKwh =
        () ->
            BillRevision.estimatesIn(
                context
                    .sealer()
                    .openBill(statement.getCustomer().getId(), record.getWindow(), last),
                context.rules().getIntervals());
    return post(
        record.getWindow(),
        statement,
        revisionOf(charter, record, statement, statement.getBillsCount(), estimateKwh));
  }

  private void releaseCredits(Progress progress) {
    Map<Long, WindowRecord> records = new HashMap<>();
    HeldCredits credits =
        new HeldCredits(
            context.client().network().genesis(),
            context.name(),
            progress,
            window ->
                records.computeIfAbsent(window, absent -> context.client().window(window).join()));
    Admin reader = new Admin(context.client());
    List<CompletableFuture<?>> released = new ArrayList<>();
    for (List<Hold> page = reader.holds(0).join();
        !page.isEmpty();
        page = reader.holds(page.get(page.size() - 1).getId()).join()) {
      page.stream()
          .filter(hold -> DutyContext.unlessArchived(() -> credits.isDue(hold)).orElse(false))
          .map(
              hold ->
                  Operation.newBuilder()
                      .setReleaseCredit(Counter.newBuilder().setValue(hold.getId())))
          .forEach(release -> released.add(context.outbox().post(release.build())));
    }
    CompletableFuture.allOf(released.toArray(CompletableFuture[]::new)).join();
  }

  private BillRevision revisionOf(
      Charter charter,
      WindowRecord record,
      Statement statement,
      int revision,
      Supplier<double[]> estimateKwh) {
    try {
      return BillRevision.of(
          charter.genesis(),
          context.sealer(),
          record,
          context.zone(),
          statement,
          revision,
          statement.getReadings().getPartsCount(),
          estimateKwh.get());
    } catch (CryptoException sealedForAnOldKey) {
      // Billing goes in order, so a window that cannot be read must not hold up all later ones.
      return new BillRevision(unreadable(record), 0, 0);
    }
  }

  static BillBody unreadable(WindowRecord record) {
    BillBody.Builder body =
        BillBody.newBuilder()
            .setRemark("the aggregator has lost the key to this window; nothing more is charged");
    record.getPricesList().forEach(price -> body.addLinesBuilder().setPricePerKwh(price));
    return body.build();
  }

  private ChargePost post(long window, Statement statement, BillRevision due) {
    int revision = statement.getBillsCount();
    return ChargePost.newBuilder()
        .setProsumer(statement.getCustomer().getId())
        .setRevision(revision)
        .setAmountMicros(due.amountMicros())
        .setHeldMicros(due.heldMicros())
        .setReadingsSeen(statement.getReadings().getPartsCount())
        .setSealed(context.sealer().sealBill(statement.getCustomer(), window, revision, due.body()))
        .build();
  }

  private static Operation.Builder operation(Charges bills) {
    return Operation.newBuilder().setPostBills(bills);
  }
}
