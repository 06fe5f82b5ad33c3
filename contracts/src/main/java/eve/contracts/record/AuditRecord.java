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
import eve.wire.Audits;
import eve.wire.Code;
import eve.wire.Empty;
import eve.wire.FailedStep;
import eve.wire.Hold;
import eve.wire.Notice;
import eve.wire.RoundQuery;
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

  /** Few, so that a utility that catches up still gets to its pricing rounds. */
  private static final int LAPSED_AT_ONCE = 10;

  /** Totals that failed are asked for again, until so many have. */
  private static final int MAX_TRIES = 3;

  private static final int MAX_PARTS = 10_000;
  private static final int MAX_REASON_BYTES = 200;

  /**
   * Calls the zones whose inflow does not explain their loss, and those drawn from a hash of the
   * round's messages.
   *
   * @return the verdict, which excuses no loss whose audit found no room
   */
  Verdict draw(long window, Verdict judged, SortedMap<Integer, ZoneClaim> claims) {
    List<Integer> reporting = Witness.awaited(state.agreement(window).get());
    MessageDigest messages = Hashes.newSha256();
    for (int zone : reporting) {
      messages.update(Hashes.sha256(state.report(window, zone).get().toByteArray()));
      messages.update(
          Hashes.sha256(claims.getOrDefault(zone, ZoneClaim.getDefaultInstance()).toByteArray()));
    }
    byte[] seed = messages.digest();
    Verdict verdict = judged;
    for (int zone : reporting) {
      boolean drawn = isDrawn(seed, zone);
      if (state.audits().get().getAuditsCount() >= Limits.MAX_ITEMS) {
        verdict = Witness.unconfirmed(verdict, zone);
      } else if (drawn
          || judged.getAuditZonesList().contains(zone)
          || judged.getLossFromTradeList().contains(zone)) {
        begin(
            Audit.newBuilder()
                .setWindow(window)
                .setAggregator(Charter.nameOf(zone))
                .setDrawn(drawn));
      }
    }
    return verdict;
  }

  /** Calls a zone to show that its totals follow from its members' readings and schedules. */
  void callOnTotals(String aggregator, ZoneTotals totals) {
    require(
        state.audits().get().getAuditsList().stream()
                .filter(audit -> audit.getOfTotals() && audit.getAggregator().equals(aggregator))
                .count()
            < MAX_OPEN_ON_TOTALS,
        Code.OUT_OF_RANGE,
        "%s has %d totals under audit; post more once some are through",
        aggregator,
        MAX_OPEN_ON_TOTALS);
    state.community().lapsedAudit(totals.getWindow(), aggregator).delete();
    begin(
        Audit.newBuilder()
            .setWindow(totals.getWindow())
            .setAggregator(aggregator)
            .setOfTotals(true)
            .setSerial(totals.getSerial()));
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
    Audit audit = called.setTimeoutMillis(deadline()).build();
    state.audits().update(open -> open.toBuilder().addAudits(audit).build());
    state.updateWindow(audit.getWindow(), record -> record.addAudits(audit));
    call(audit.getAggregator());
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
    boolean ofTotals = finding.getOfTotals() && state.protocol().servesCommunities();
    long window = finding.getWindow();
    String aggregator = finding.getAggregator();
    Optional<Audit> lapsed =
        ofTotals ? state.community().lapsedAudit(window, aggregator).find() : Optional.empty();
    Audit audit =
        lapsed.orElseGet(
            () -> awaiting(window, aggregator, ofTotals, Audit.Outcome.AWAITING_UTILITY));
    require(
        !ofTotals || audit.getSerial() == finding.getSerial(),
        Code.WRONG_STAGE,
        "%s has posted other totals for window %d since",
        aggregator,
        window);
    if (lapsed.isPresent()) {
      require(
          window > state.progress().getClosedThrough(),
          Code.WRONG_STAGE,
          "window %d has closed",
          window);
      state.community().lapsedAudit(window, aggregator).delete();
      // Further ones may be waiting.
      call(Charter.UTILITY);
    }
    end(
        audit,
        finding.getFailure().isEmpty() ? Audit.Outcome.PASSED : Audit.Outcome.FAILED,
        finding.getFailure());
  }

  /** Returns the open audits, and then the oldest lapsed ones that the utility can still close. */
  public Audits due() {
    Slot<Audit> lapsed = state.community().lapsedAudits();
    return state.audits().get().toBuilder()
        .addAllAudits(
            lapsed.listAfter(lapsed.at(state.progress().getClosedThrough() + 1), LAPSED_AT_ONCE))
        .build();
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
    // A late finding only has the totals posted again: the utility may have changed its keys.
    if (outcome == Audit.Outcome.FAILED && audit.getOutcome() != Audit.Outcome.LAPSED) {
      sanctions.holdFine(audit.getWindow(), audit.getAggregator(), Hold.Reason.FAILED_AUDIT);
    }
    Audit ended =
        audit.toBuilder().setOutcome(outcome).setReason(reason).clearTimeoutMillis().build();
    replace(audit, ended);
    if (!audit.getOfTotals()) {
      if (outcome != Audit.Outcome.PASSED) {
        doubtLoss(audit.getWindow(), Charter.zoneNamed(audit.getAggregator()));
      }
      return;
    }
    if (outcome == Audit.Outcome.LAPSED && audit.getOutcome() == Audit.Outcome.AWAITING_UTILITY) {
      state.community().lapsedAudit(audit.getWindow(), audit.getAggregator()).put(ended);
      call(Charter.UTILITY);
    }
    followUp(audit.getWindow(), audit.getAggregator(), outcome);
  }

  private void doubtLoss(long window, int zone) {
    Verdict verdict = state.window(window).get().getVerdict();
    if (verdict.getLossFromTradeList().contains(zone)) {
      state.updateWindow(window, record -> record.setVerdict(Witness.unconfirmed(verdict, zone)));
    }
  }

  private void followUp(long window, String aggregator, Audit.Outcome outcome) {
    long failures =
        state.window(window).get().getAuditsList().stream()
            .filter(
                audit ->
                    audit.getOfTotals()
                        && audit.getAggregator().equals(aggregator)
                        && audit.getOutcome() == Audit.Outcome.FAILED)
            .count();
    if (outcome == Audit.Outcome.FAILED
        && failures < MAX_TRIES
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
              if (index < 0) {
                return open;
              }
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
