package eve.contracts.record;

import static eve.contracts.state.Refusal.require;

import eve.contracts.governance.Sanctions;
import eve.contracts.state.Boxes;
import eve.contracts.state.Caller;
import eve.contracts.state.Procedure;
import eve.contracts.state.Refusal;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.crypto.Hashes;
import eve.genesis.Charter;
import eve.ledger.Limits;
import eve.verification.Witness;
import eve.wire.Audit;
import eve.wire.AuditFinding;
import eve.wire.AuditOpening;
import eve.wire.Charge;
import eve.wire.Code;
import eve.wire.Counter;
import eve.wire.Empty;
import eve.wire.FailedStep;
import eve.wire.Hold;
import eve.wire.Notice;
import eve.wire.RoundQuery;
import eve.wire.SensorRecord;
import eve.wire.Verdict;
import eve.wire.ZoneClaim;
import eve.wire.ZoneTotals;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;

/** The Record contract's audits, in which the utility checks a zone's messages off the ledger. */
public record AuditRecord(State state, Sanctions sanctions) implements Procedure {
  /** Each side has this many rounds' time, so that a restart is no failed audit. */
  private static final int ROUNDS_TO_ANSWER = 10;

  private static final int MAX_OPEN_ON_TOTALS = 100;

  /** Totals that did not pass are asked for again, until so many have not. */
  private static final int MAX_TRIES = 3;

  private static final int MAX_PARTS = 10_000;
  private static final int MAX_REASON_BYTES = 200;

  /**
   * Calls the zones that the verdict flags, and those drawn from a hash of the round's messages.
   */
  void draw(long window, Verdict verdict, SortedMap<Integer, ZoneClaim> claims) {
    List<Integer> reporting = Witness.awaited(state.agreement(window).get());
    MessageDigest messages = Hashes.newSha256();
    for (int zone : reporting) {
      messages.update(Hashes.sha256(state.report(window, zone).get().toByteArray()));
      messages.update(
          Hashes.sha256(claims.getOrDefault(zone, ZoneClaim.getDefaultInstance()).toByteArray()));
    }
    byte[] seed = messages.digest();
    for (int zone : reporting) {
      boolean drawn = isDrawn(seed, zone);
      if (drawn || verdict.getAuditZonesList().contains(zone)) {
        begin(
            Audit.newBuilder()
                .setWindow(window)
                .setAggregator(Charter.nameOf(zone))
                .setDrawn(drawn));
      }
    }
  }

  /**
   * Calls a zone to show that its totals follow from its readings. That is always, where the meter
   * operator has read them, since the utility then learns nothing new. The lot adds the dispatches.
   */
  void callOnTotals(String aggregator, ZoneTotals totals) {
    byte[] seed =
        Hashes.tagged(
            "eve totals",
            totals.toByteArray(),
            Counter.newBuilder().setValue(state.timeMillis()).build().toByteArray());
    // Without a zone's schedules, nothing else would tie its D and G to its dispatches.
    Slot<Charge> dispatches = state.dispatches(totals.getWindow(), aggregator);
    boolean drawn =
        isDrawn(seed, Charter.zoneNamed(aggregator))
            || (state.rules().get().getAuditOneIn() > 0
                && state.zoneAccount(totals.getWindow(), aggregator).get().getSchedulesCount() == 0
                && !dispatches.listAfter(dispatches, 1).isEmpty());
    require(
        state.audits().get().getAuditsList().stream()
                .filter(audit -> audit.getOfTotals() && audit.getAggregator().equals(aggregator))
                .count()
            < MAX_OPEN_ON_TOTALS,
        Code.OUT_OF_RANGE,
        "%s has %d totals under audit; post more once some are through",
        aggregator,
        MAX_OPEN_ON_TOTALS);
    Slot<SensorRecord> read = state.community().operatorReadings(totals.getWindow(), aggregator);
    if (drawn || (state.rules().get().getAuditOneIn() > 0 && !read.listAfter(read, 1).isEmpty())) {
      begin(
          Audit.newBuilder()
              .setWindow(totals.getWindow())
              .setAggregator(aggregator)
              .setDrawn(drawn)
              .setOfTotals(true));
    }
  }

  boolean isOpenOnTotals(long window, String aggregator) {
    return find(window, aggregator, true).isPresent();
  }

  private boolean isDrawn(byte[] seed, int zone) {
    int oneIn = state.rules().get().getAuditOneIn();
    long lot =
        ByteBuffer.wrap(Hashes.tagged("eve audit draw", seed, new byte[] {(byte) zone})).getLong();
    return oneIn > 0 && Long.remainderUnsigned(lot, oneIn) == 0;
  }

  private void begin(Audit.Builder called) {
    if (called.getOfTotals() || state.audits().get().getAuditsCount() < Limits.MAX_ITEMS) {
      Audit audit = called.setTimeoutMillis(deadline()).build();
      state.audits().update(open -> open.toBuilder().addAudits(audit).build());
      state.updateWindow(audit.getWindow(), record -> record.addAudits(audit));
      call(audit.getAggregator());
    }
  }

  public void open(Caller aggregator, AuditOpening opening) {
    Audit audit =
        awaiting(
            opening.getWindow(),
            aggregator.id(),
            opening.getOfTotals(),
            Audit.Outcome.AWAITING_OPENING);
    require(
        opening.getPart() == audit.getParts() && opening.getPart() < MAX_PARTS,
        opening.getPart() < audit.getParts() ? Code.ALREADY_DONE : Code.OUT_OF_RANGE,
        "the next part of the opening is %d, of at most %d",
        audit.getParts(),
        MAX_PARTS);
    Boxes.requireAddressed(
        opening.getSealed(), aggregator, List.of(Boxes.keyOf(state, Charter.UTILITY)));
    state
        .auditOpening(audit.getWindow(), aggregator.id(), audit.getOfTotals(), opening.getPart())
        .put(
            AuditOpening.newBuilder()
                .setWindow(audit.getWindow())
                .setPart(opening.getPart())
                .setLast(opening.getLast())
                .setSealed(opening.getSealed())
                .build());
    Audit.Builder changed = audit.toBuilder().setParts(audit.getParts() + 1);
    if (opening.getLast()) {
      changed.setOutcome(Audit.Outcome.AWAITING_UTILITY).setTimeoutMillis(deadline());
      call(Charter.UTILITY);
    }
    replace(audit, changed.build());
  }

  public void close(AuditFinding finding) {
    require(
        finding.getFailureBytes().size() <= MAX_REASON_BYTES,
        Code.OUT_OF_RANGE,
        "a reason has at most %d bytes",
        MAX_REASON_BYTES);
    end(
        awaiting(
            finding.getWindow(),
            finding.getAggregator(),
            finding.getOfTotals(),
            Audit.Outcome.AWAITING_UTILITY),
        finding.getFailure().isEmpty() ? Audit.Outcome.PASSED : Audit.Outcome.FAILED,
        finding.getFailure());
  }

  public AuditOpening opening(RoundQuery query) {
    return state
        .auditOpening(
            query.getWindow(), query.getAggregator(), query.getOfTotals(), query.getRound())
        .find()
        .orElseThrow(Refusal::notFound);
  }

  @Override
  public boolean isUnderWay() {
    return state.audits().get().getAuditsCount() > 0;
  }

  @Override
  public boolean step() {
    Optional<Audit> overdue =
        state.audits().get().getAuditsList().stream()
            .filter(audit -> state.clock().get().getServedMillis() >= audit.getTimeoutMillis())
            .findFirst();
    overdue.ifPresent(this::timeOut);
    return overdue.isPresent();
  }

  private void timeOut(Audit audit) {
    boolean fined =
        audit.getOutcome() == Audit.Outcome.AWAITING_OPENING
            && Steps.attemptPayment(
                state,
                audit.getWindow(),
                FailedStep.Kind.AUDIT_FINE,
                List.of(audit.getAggregator()),
                () -> state.window(audit.getWindow()).get().getRates().getFineMicros(),
                fine -> end(audit, Audit.Outcome.FAILED, "it did not open its readings in time"));
    if (!fined) {
      end(audit, Audit.Outcome.LAPSED, "");
    }
  }

  private Optional<Audit> find(long window, String aggregator, boolean ofTotals) {
    return state.audits().get().getAuditsList().stream()
        .filter(
            audit ->
                audit.getWindow() == window
                    && audit.getAggregator().equals(aggregator)
                    && audit.getOfTotals() == ofTotals)
        .findFirst();
  }

  private Audit awaiting(long window, String aggregator, boolean ofTotals, Audit.Outcome stage) {
    return find(window, aggregator, ofTotals && state.protocol().servesCommunities())
        .filter(audit -> audit.getOutcome() == stage)
        .orElseThrow(
            () ->
                new Refusal(
                    Code.WRONG_STAGE,
                    "no audit of %s in window %d awaits this",
                    aggregator,
                    window));
  }

  private void end(Audit audit, Audit.Outcome outcome, String reason) {
    if (outcome == Audit.Outcome.FAILED) {
      sanctions.holdFine(audit.getWindow(), audit.getAggregator(), Hold.Reason.FAILED_AUDIT);
    }
    replace(
        audit,
        audit.toBuilder().setOutcome(outcome).setReason(reason).clearTimeoutMillis().build());
    if (audit.getOfTotals()) {
      followUp(audit.getWindow(), audit.getAggregator(), outcome);
    }
  }

  private void followUp(long window, String aggregator, Audit.Outcome outcome) {
    long unpassed =
        state.window(window).get().getAuditsList().stream()
            .filter(
                audit ->
                    audit.getOfTotals()
                        && audit.getAggregator().equals(aggregator)
                        && audit.getOutcome() != Audit.Outcome.PASSED)
            .count();
    if (outcome != Audit.Outcome.PASSED
        && unpassed < MAX_TRIES
        && state.community().canSettleAgain(window)) {
      state
          .community()
          .noteChange(window, aggregator, state.community().nextSerial(aggregator), false);
    } else {
      state.community().remind(window, aggregator, 0);
    }
  }

  private void replace(Audit audit, Audit changed) {
    state
        .audits()
        .update(
            open -> {
              int index = open.getAuditsList().indexOf(audit);
              return (changed.getTimeoutMillis() == 0
                      ? open.toBuilder().removeAudits(index)
                      : open.toBuilder().setAudits(index, changed))
                  .build();
            });
    state.updateWindow(
        audit.getWindow(),
        record -> record.setAudits(record.getAuditsList().indexOf(audit), changed));
  }

  private void call(String aggregator) {
    state.overlay().emit(aggregator, Notice.newBuilder().setAuditDue(Empty.getDefaultInstance()));
  }

  private long deadline() {
    return state.clock().get().getServedMillis()
        + ROUNDS_TO_ANSWER * 1000L * state.rules().get().getRoundTimeoutSeconds();
  }
}
