package eve.contracts.record;

import static eve.contracts.state.Refusal.require;

import com.google.protobuf.MessageLite;
import eve.billing.Customers;
import eve.contracts.state.Caller;
import eve.contracts.state.Charters;
import eve.contracts.state.Procedure;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.genesis.Charter;
import eve.genesis.CommunityRules;
import eve.verification.Metering;
import eve.verification.Witness;
import eve.wire.ClaimPost;
import eve.wire.Code;
import eve.wire.FailedStep;
import eve.wire.Judgement;
import eve.wire.Readings;
import eve.wire.ReportPost;
import eve.wire.Verdict;
import eve.wire.WindowRecord;
import eve.wire.ZoneClaim;
import eve.wire.ZoneReport;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * The Record contract's verification: one window at a time, in order. It has two rounds where there
 * is a model of the feeder, and one for the totals where the window goes by the meters.
 */
public record VerificationRecord(
    Charters charters,
    State state,
    VerdictEffects effects,
    AdmmRecord admm,
    AuditRecord audits,
    SettlementRecord settlements)
    implements Procedure {
  private static final int REPORTS = 1;
  private static final int CLAIMS = 2;
  private static final int TOTALS = CommunityRules.TOTALS_ROUND;

  public void post(Caller aggregator, ReportPost post) {
    record(
        aggregator,
        post.getWindow(),
        REPORTS,
        state.report(window(), charters.latest().zoneOf(aggregator.id())),
        post.getReport());
  }

  public void post(Caller aggregator, ClaimPost post) {
    record(
        aggregator,
        post.getWindow(),
        CLAIMS,
        state.claim(window(), charters.latest().zoneOf(aggregator.id())),
        post.getClaim());
  }

  private <M extends MessageLite> void record(
      Caller aggregator, long window, int round, Slot<M> slot, M message) {
    require(
        window == window() && round == round(),
        Code.WRONG_STAGE,
        "verification round %d of window %d is not open",
        round,
        window);
    require(
        awaited().contains(charters.latest().zoneOf(aggregator.id())),
        Code.WRONG_STAGE,
        "%s has no part in this round",
        aggregator.id());
    require(!slot.exists(), Code.ALREADY_DONE, "%s has posted in round %d", aggregator.id(), round);
    slot.put(message);
  }

  @Override
  public boolean isUnderWay() {
    return window() < state.progress().getReadingsWindow() && settlements.isPriced(window());
  }

  @Override
  public int missingPosts() {
    return round() == 0 ? 0 : (int) missing().stream().filter(name -> !isPassedOver(name)).count();
  }

  /** Notes a sign of life, after which the aggregator is waited for again. */
  public void heardFrom(Caller member) {
    List<String> silent = state.clock().get().getSilentList();
    if (silent.contains(member.id())) {
      state.updateClock(
          clock ->
              clock
                  .clearSilent()
                  .addAllSilent(
                      silent.stream().filter(name -> !name.equals(member.id())).toList()));
    }
  }

  @Override
  public boolean step() {
    long window = window();
    if (round() == 0) {
      if (!isUnderWay() || window > state.progress().getDispatchedThrough()) {
        return false;
      }
      state.updateWindow(
          window,
          record ->
              record
                  .setStage(WindowRecord.Stage.VERIFICATION)
                  .setVerificationStartedMillis(state.timeMillis()));
      openRound(charters.founding().hasFeederModel() ? REPORTS : TOTALS);
      return true;
    }
    if (missingPosts() > 0
        && state.clock().get().getServedMillis()
            < state.clock().get().getVerificationTimeoutMillis()) {
      return false;
    }
    if (round() == TOTALS) {
      noteSilent();
      settlements.settleFirst(window);
      finish();
    } else if (!Steps.attemptSettling(
        state,
        window,
        FailedStep.Kind.VERIFICATION,
        charters.at(window).zoneAggregators(),
        round() == REPORTS ? this::agree : this::judge)) {
      giveUp();
    }
    return true;
  }

  private long window() {
    return state.progress().getVerifiedThrough() + 1;
  }

  private int round() {
    return state.progress().getVerificationRound();
  }

  private List<Integer> awaited() {
    if (round() == CLAIMS) {
      return Witness.awaited(state.agreement(window()).get());
    }
    List<String> suspended = state.window(window()).get().getSuspendedList();
    return charters.at(window()).zoneAggregators().stream()
        .filter(name -> round() == TOTALS || !suspended.contains(name))
        .map(charters.latest()::zoneOf)
        .toList();
  }

  private List<String> missing() {
    return awaited().stream().filter(zone -> !hasPosted(zone)).map(Charter::nameOf).toList();
  }

  private boolean hasPosted(int zone) {
    return switch (round()) {
      case REPORTS -> state.report(window(), zone).exists();
      case CLAIMS -> state.claim(window(), zone).exists();
      default -> state.zoneAccount(window(), Charter.nameOf(zone)).get().hasTotals();
    };
  }

  private void noteSilent() {
    if (state.protocolOf(window()).passesOverSilentZones()) {
      state.updateClock(clock -> clock.clearSilent().addAllSilent(missing()));
    }
  }

  /** Never in the block that opened the round, so that a block verifies few windows. */
  private boolean isPassedOver(String aggregator) {
    return state.clock().get().getSilentList().contains(aggregator)
        && window() + 1 < state.progress().getReadingsWindow()
        && state.window(window()).get().getVerificationStartedMillis() < state.timeMillis();
  }

  private void agree() {
    long window = window();
    noteSilent();
    SortedMap<String, Readings> witnessed = new TreeMap<>();
    charters
        .at(window())
        .sensorsOf(Charter.UTILITY)
        .forEach(
            sensor ->
                state
                    .boundaryReading(window, sensor.getId())
                    .find()
                    .ifPresent(values -> witnessed.put(sensor.getId(), values)));
    SortedMap<Integer, ZoneReport> reports = posted(zone -> state.report(window, zone));
    state
        .agreement(window)
        .put(
            state.protocolOf(window).allowsForTheField()
                ? new FieldRecord(charters, state).agree(window, metering(), reports, witnessed)
                : Witness.agree(metering(), reports, witnessed));
    openRound(CLAIMS);
    if (charters.founding().runsAdmm()) {
      admm.open(window, Witness.awaited(state.agreement(window).get()));
    }
  }

  private void judge() {
    long window = window();
    Metering metering = metering();
    SortedMap<Integer, ZoneClaim> claims = posted(zone -> state.claim(window, zone));
    Judgement judgement =
        Witness.judge(state.protocolOf(window), metering, state.agreement(window).get(), claims);
    state.judgement(window).put(judgement);
    effects.apply(window, metering, judgement);
    conclude(audits.draw(window, judgement.getVerdict(), claims));
  }

  /** The cleared totals then stand as they are, and nobody is blamed. */
  private void giveUp() {
    List<Integer> zones = IntStream.rangeClosed(1, charters.at(window()).zones()).boxed().toList();
    Verdict.Builder verdict =
        Verdict.newBuilder()
            .setStatus(Verdict.Status.DEGRADED)
            .setRounds(round())
            .addAllUnverifiedZones(zones);
    if (state.protocolOf(window()).allowsForTheField()) {
      zones.forEach(zone -> verdict.addUncheckedZones(zone).addSightsBuilder().setZone(zone));
    }
    conclude(verdict.build());
  }

  private void conclude(Verdict verdict) {
    state.updateWindow(window(), record -> record.setVerdict(verdict));
    if (state.window(window()).get().hasCommunity()) {
      openRound(TOTALS);
    } else {
      finish();
    }
  }

  private void finish() {
    long window = window();
    state.updateWindow(
        window,
        record ->
            record
                .setStage(WindowRecord.Stage.BILLING)
                .addAllAwaited(charters.at(window()).zoneAggregators())
                .setOutageMillis(state.clock().get().getOutageMillis())
                .setVerificationEndedMillis(state.timeMillis()));
    state.updateProgress(progress -> progress.clearVerificationRound().setVerifiedThrough(window));
  }

  private void openRound(int round) {
    state.updateProgress(progress -> progress.setVerificationRound(round));
    state.updateClock(clock -> clock.setVerificationTimeoutMillis(state.roundDeadline()));
  }

  private Metering metering() {
    long window = window();
    return charters
        .at(window())
        .metering(
            charters.at(window()).zoneAggregators().stream()
                .flatMap(
                    name ->
                        state
                            .customers(name)
                            .pick(customer -> Customers.meter(customer, window))
                            .stream())
                .toList());
  }

  private <M extends MessageLite> SortedMap<Integer, M> posted(IntFunction<Slot<M>> slot) {
    SortedMap<Integer, M> messages = new TreeMap<>();
    awaited()
        .forEach(zone -> slot.apply(zone).find().ifPresent(message -> messages.put(zone, message)));
    return messages;
  }
}
