package eve.contracts.record;

import static eve.numeric.Doubles.sum;

import eve.billing.Micros;
import eve.contracts.account.Money;
import eve.contracts.account.ZoneAccounts;
import eve.contracts.governance.Sanctions;
import eve.contracts.state.Charters;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.genesis.Charter;
import eve.numeric.Doubles;
import eve.verification.Metering;
import eve.verification.SteadyTheft;
import eve.wire.FailedStep;
import eve.wire.Hold;
import eve.wire.Judgement;
import eve.wire.TheftWatch;
import eve.wire.Verdict;
import eve.wire.ZoneJudgement;
import java.util.List;

/** What a window's judgement costs whom. */
public record VerdictEffects(
    Charters charters, State state, Money money, ZoneAccounts accounts, Sanctions sanctions) {

  void apply(long window, Metering metering, Judgement judgement) {
    // Each on its own, so that one zone's absurd figures cannot void the others' settlement.
    for (ZoneJudgement zone : judgement.getZonesList()) {
      settle(window, zone);
      if (!state.protocolOf(window).allowsForTheField()) {
        Steps.attempt(
            state,
            window,
            FailedStep.Kind.THEFT_WATCH,
            Charter.nameOf(zone.getZone()),
            () -> watch(window, metering, zone));
      }
    }
    new InspectionRecord(state).note(window, charters.at(window), judgement.getVerdict());
    for (Verdict.Dispute dispute : judgement.getVerdict().getBetweenList()) {
      if (!dispute.getOneSided()) {
        takeBonds(window, dispute);
      }
    }
    for (Verdict.Accusation accusation : judgement.getVerdict().getAccusedList()) {
      if (accusation.getReason() == Verdict.Accusation.Reason.BAD_MESSAGE) {
        sanctions.fine(window, Charter.nameOf(accusation.getZone()), "bad_message");
      } else {
        sanctions.holdFine(window, Charter.nameOf(accusation.getZone()), Hold.Reason.SHADING);
      }
    }
  }

  private void settle(long window, ZoneJudgement zone) {
    String aggregator = Charter.nameOf(zone.getZone());
    if (state.window(window).get().hasCommunity()) {
      // The supplier is paid for the members' readings, and the lines' losses are the grid's
      // owner's.
      state.updateZoneAccount(
          window,
          aggregator,
          account ->
              account
                  .addAllInflowKwh(zone.getInflowKwhList())
                  .setLossKwh(sum(zone.getLossKwhList()))
                  .setSupplierKwh(sum(zone.getSupplierKwhList()))
                  .setUnaccountedKwh(sum(zone.getUnaccountedKwhList())));
      return;
    }
    // With no figure for what flowed in, the cleared total stands.
    if (zone.getInflowMeasured() || zone.getClaimAccepted()) {
      Steps.attemptPayment(
          state,
          window,
          FailedStep.Kind.SETTLEMENT,
          List.of(aggregator),
          () -> accounts.inflowMicros(window, aggregator, payableKwh(zone)),
          amountMicros -> {
            accounts.settleInflow(
                window,
                aggregator,
                zone.getInflowKwhList(),
                amountMicros - holdUnconfirmed(window, zone));
            if (zone.getSupplierKwhCount() > 0) {
              accounts.returnIron(window, aggregator);
            }
            state.updateZoneAccount(
                window,
                aggregator,
                account ->
                    account
                        .setLossKwh(sum(zone.getLossKwhList()))
                        .setSupplierKwh(sum(zone.getSupplierKwhList()))
                        .setUnaccountedKwh(sum(zone.getUnaccountedKwhList())));
          });
    }
  }

  /**
   * The utility posts the non-members' sum. Where that adds to a zone's bill, as their export does,
   * and no balance bears it out, the addition waits for the admins. Returns it.
   */
  private long holdUnconfirmed(long window, ZoneJudgement zone) {
    long addedMicros =
        zone.getUnconfirmedKwhCount() == 0
            ? 0
            : Math.max(
                0,
                Micros.cost(
                    zone.getUnconfirmedKwhList(), 1, state.window(window).get().getPricesList()));
    if (addedMicros > 0) {
      money.hold(
          Hold.Reason.UNCONFIRMED_NON_MEMBERS,
          window,
          Charter.nameOf(zone.getZone()),
          Charter.UTILITY,
          addedMicros);
    }
    return addedMicros;
  }

  private static List<Double> payableKwh(ZoneJudgement zone) {
    return zone.getSupplierKwhCount() == 0
        ? zone.getInflowKwhList()
        : Doubles.list(
            Doubles.plus(
                Doubles.array(zone.getInflowKwhList()),
                -1,
                Doubles.array(zone.getSupplierKwhList())));
  }

  private void watch(long window, Metering metering, ZoneJudgement zone) {
    Slot<TheftWatch> watch = state.theftWatch(zone.getZone());
    if (charters.at(window).firstWindow() == window) {
      // On another grid, the zone's history says nothing of its losses.
      watch.put(TheftWatch.getDefaultInstance());
    }
    watch.update(history -> SteadyTheft.after(history, zone, metering));
    if (watch.get().getListed()) {
      state
          .window(window)
          .update(record -> record.toBuilder().addInspectZones(zone.getZone()).build());
    }
  }

  /**
   * Both sides put the disputed energy's worth in escrow, and the admins give back the bond of the
   * one that was right. The other's goes to it; or, where no sealed meter settled the flow, to the
   * supplier, whom nobody has paid for the difference.
   */
  private void takeBonds(long window, Verdict.Dispute dispute) {
    double pricePerKwh =
        sum(state.window(window).get().getPricesList()) / charters.founding().intervals();

    List<String> sides =
        List.of(
            Charter.nameOf(dispute.getUpstreamZone()), Charter.nameOf(dispute.getDownstreamZone()));
    boolean unpaid = dispute.getCut() && dispute.getUpstreamZone() != 0;
    Steps.attemptPayment(
        state,
        window,
        FailedStep.Kind.BOND,
        sides,
        () -> Micros.of(Math.abs(dispute.getDisputedKwh() * pricePerKwh)),
        worthMicros -> {
          for (int side = 0; side < 2 && worthMicros > 0; side++) {
            money.hold(
                Hold.Reason.DISPUTED_BOUNDARY,
                window,
                sides.get(side),
                unpaid ? Charter.UTILITY : sides.get(1 - side),
                worthMicros);
          }
        });
  }
}
