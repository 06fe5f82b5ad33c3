package eve.contracts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import eve.contracts.account.Money;
import eve.contracts.state.State;
import eve.genesis.MarketRules;
import eve.ledger.ContractFault;
import eve.release.ReleasedLedger;
import eve.wire.Account;
import eve.wire.BoundaryPost;
import eve.wire.ClearingResult;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.FailedStep;
import eve.wire.Motion;
import eve.wire.Operation;
import eve.wire.Query;
import eve.wire.Upgrade;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** A state that no transaction could bring about stands in for a bug. */
class ContractFaultsTest {
  private final List<ContractFault> faults = new ArrayList<>();
  private TestLedger ledger =
      watched(
          new TestLedger(
              ClockKind.STEPPED, MarketRules.defaults().toBuilder().setRoundTimeoutSeconds(1)));

  private TestLedger watched(TestLedger strict) {
    strict.contracts = new Contracts(strict.network, faults::add);
    return strict;
  }

  private void spoil(Consumer<State> change) {
    State state = new State(ledger.state);
    change.accept(state);
    ledger.state.apply(state.overlay().finish(1, List.of()));
  }

  @Test
  void aFaultInATransactionOrAReadIsReportedAndARefusalIsNot() {
    assertThat(
            ledger.submit("p1", Operation.newBuilder().setWithdrawFunds(TestLedger.counter(101))))
        .isEqualTo(Code.INSUFFICIENT_FUNDS);
    assertThat(faults).isEmpty();
    spoil(
        state ->
            state
                .member(state.memberKey("p1").get().getSigningKey())
                .update(member -> member.toBuilder().setRole("king").build()));
    assertThat(ledger.submit("p1", TestLedger.tick())).isEqualTo(Code.FAILED);
    assertThat(ledger.ask("p1", Query.newBuilder()).getCode()).isEqualTo(Code.FAILED);
    assertThat(faults)
        .map(ContractFault::describe)
        .satisfiesExactly(
            first ->
                assertThat(first)
                    .matches("block \\d+: transaction \\w{64}: .*IllegalArgumentException.*"),
            second -> assertThat(second).startsWith("a member's read: "));
    ledger.contracts = new Contracts(ledger.network);
    assertThatThrownBy(() -> ledger.submit("p1", TestLedger.tick()))
        .as("in every other test")
        .isInstanceOf(AssertionError.class)
        .hasCauseInstanceOf(IllegalArgumentException.class);
  }

  @Test
  void pricingThatAFaultEndedSaysSo() {
    spoil(state -> state.rules().update(rules -> rules.toBuilder().setShedPricePerKwh(-7).build()));
    ledger.closeBidding();
    assertThat(ledger.window(1).getClearing().getStatus()).isEqualTo(ClearingResult.Status.FAILED);
    assertThat(ledger.window(1).getFellBack()).isTrue();
    assertThat(faults).map(ContractFault::work).containsExactly("pricing of window 1");
  }

  @Test
  void aSettlementThatFailedStaysOwedAndHoldsUpNoOtherZone() {
    ledger.deliver();
    failToSettle(1);
    assertThat(faults)
        .map(ContractFault::work)
        .containsExactly("settlement of window 1 for agg3, which still owes 4.000000");
    assertThat(ledger.window(1).getFailedStepsList())
        .containsExactly(
            FailedStep.newBuilder()
                .setKind(FailedStep.Kind.SETTLEMENT)
                .setAggregator("agg3")
                .setOwedMicros(4_000_000)
                .build());
    assertThat(new State(ledger.state).standing("agg3").get().getFailedPayments()).isEqualTo(1);
    assertThat(ledger.balance("agg2"))
        .as("it took in 10 kWh more than it passed on")
        .isEqualTo(-1_000_000);
  }

  @Test
  void aWindowOfProtocolOneReportsItsFaultAndRecordsWhatTheReleaseDid() throws Exception {
    ledger = watched(new TestLedger(ReleasedLedger.everyOperation()));
    ledger.carry(Motion.newBuilder().setUpgrade(Upgrade.newBuilder().setProtocolVersion(2)));
    failToSettle(3);
    assertThat(faults)
        .map(ContractFault::work)
        .singleElement()
        .asString()
        .startsWith("settlement of window 3 for agg3, which still owes");
    assertThat(ledger.window(3).getFailedStepsList()).isEmpty();
    assertThat(new State(ledger.state).standing("agg3").get().getFailedPayments()).isZero();
  }

  @Test
  void verificationThatAFaultEndedSaysSoAndBlamesNobody() {
    ledger.deliver();
    ledger.closeReadings();
    List<String> zones = List.of("agg1", "agg2", "agg3");
    zones.forEach(zone -> ledger.accept(zone, ledger.report(zone, 0)));
    spoil(
        state ->
            state
                .agreement(1)
                .update(
                    agreed ->
                        agreed.toBuilder()
                            .setZones(0, agreed.getZones(0).toBuilder().clearBoundaries())
                            .build()));
    zones.forEach(zone -> ledger.accept(zone, ledger.noFit()));
    assertThat(ledger.window(1).getFailedStepsList())
        .map(FailedStep::getKind)
        .hasSize(3)
        .containsOnly(FailedStep.Kind.VERIFICATION);
    assertThat(zones)
        .allMatch(zone -> new State(ledger.state).standing(zone).get().getFailedPayments() == 1);
    assertThat(ledger.window(1).getVerdict().getUnverifiedZonesList()).containsExactly(1, 2, 3);
    assertThat(ledger.window(1).getFinesList()).isEmpty();
    assertThat(faults)
        .map(ContractFault::work)
        .contains(
            "verification of window 1 for agg2, which still owes an amount that is not known");
  }

  @Test
  void theAuditOfTheMoneyNamesEachThingThatDoesNotAddUp() {
    spoil(
        state ->
            Map.of(Money.ESCROW, 5, Money.CLEARING, 2)
                .forEach(
                    (pool, micros) ->
                        state
                            .accounts()
                            .at(pool)
                            .put(Account.newBuilder().setBalanceMicros(micros).build())));
    assertThat(ledger.contracts.audit(ledger.state))
        .containsExactly(
            "the balances differ from the treasurer's net credit by 7 millionths",
            "escrow has 5 millionths, but the open holds claim 0",
            "2 millionths are left in the clearing account");
  }

  /** 40 kW flow into the last zone, whose balance can fall no further. */
  private void failToSettle(long window) {
    long before = ledger.balance("agg3");
    spoil(
        state ->
            Map.of("agg3", -Long.MAX_VALUE, "pool:a", Long.MAX_VALUE, "pool:b", before)
                .forEach(
                    (name, micros) ->
                        state
                            .accounts()
                            .at(name)
                            .put(Account.newBuilder().setBalanceMicros(micros).build())));
    Map.of("sealed3", 50, "sealed4", 40)
        .forEach(
            (sensor, kw) ->
                ledger.accept(
                    sensor,
                    Operation.newBuilder()
                        .setSubmitBoundaryReading(
                            BoundaryPost.newBuilder()
                                .setWindow(window)
                                .setValues(TestLedger.values(2, kw)))));
    ledger.closeReadings();
    ledger.verifyInSilence();
  }
}
