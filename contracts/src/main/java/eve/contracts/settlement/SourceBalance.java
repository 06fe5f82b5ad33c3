package eve.contracts.settlement;

import eve.billing.Sharing;
import eve.contracts.state.Charters;
import eve.contracts.state.State;
import eve.genesis.Charter;
import eve.genesis.CommunityRules;
import eve.numeric.Doubles;
import eve.wire.EnergyBalance;
import eve.wire.IntervalTotals;
import eve.wire.SensorSpec;
import eve.wire.Verdict;
import eve.wire.ZoneAccount;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Sets the members' readings against the utility's meter at the source, with each settlement. */
public record SourceBalance(Charters charters, State state) {

  private static final double SIGMAS = 6;

  /** Where there is no model of the feeder, this is also the window's verdict. */
  public void check(long window) {
    if (!state.window(window).get().hasSettlement()) {
      return;
    }
    Charter charter = charters.at(window);
    EnergyBalance balance =
        charter.metering().metersAt(0).stream()
            .filter(meter -> meter.getHolder() <= 0)
            .flatMap(meter -> balance(window, meter).stream())
            .findFirst()
            .orElse(EnergyBalance.getDefaultInstance());
    state.updateWindow(
        window,
        record ->
            charter.hasFeederModel()
                ? record.setBalance(balance)
                : record.setBalance(balance).setVerdict(verdict(balance, charter)));
  }

  private Optional<EnergyBalance> balance(long window, SensorSpec meter) {
    List<Double> inflowKw = state.boundaryReading(window, meter.getId()).get().getPKwList();
    if (inflowKw.isEmpty() || inflowKw.stream().anyMatch(kw -> kw.isNaN())) {
      return Optional.empty();
    }
    double hours = charters.founding().calendar().intervalHours();
    double gapKwh = hours * Doubles.sum(Doubles.array(inflowKw));
    double movedKwh = 0;
    boolean complete = true;
    for (String aggregator : charters.at(window).zoneAggregators()) {
      ZoneAccount account = state.zoneAccount(window, aggregator).get();
      complete &= account.hasTotals() && account.getTotals().getMissing() == 0;
      Charter charter = charters.at(window);
      double nonMembersKwh =
          hours
              * Doubles.sum(
                  state.field().nonMembersKw(charter, window, charter.zoneOf(aggregator)));
      gapKwh -= nonMembersKwh;
      movedKwh += Math.abs(nonMembersKwh);
      for (IntervalTotals sums : account.getTotals().getIntervalsList()) {
        gapKwh -= Sharing.kwh(sums.getImportMwh() - sums.getExportMwh());
        movedKwh += Sharing.kwh(Math.max(sums.getImportMwh(), sums.getExportMwh()));
      }
    }
    double allowedKwh =
        CommunityRules.LOSS_SHARE * movedKwh
            + SIGMAS * meter.getSigmaKw() * hours * Math.sqrt(inflowKw.size());
    return Optional.of(
        EnergyBalance.newBuilder()
            .setGapKwh(gapKwh)
            .setAllowedKwh(allowedKwh)
            .setFinding(
                !complete
                    ? EnergyBalance.Finding.INCOMPLETE
                    : Math.abs(gapKwh) <= allowedKwh
                        ? EnergyBalance.Finding.BALANCED
                        : EnergyBalance.Finding.UNACCOUNTED)
            .build());
  }

  private static Verdict.Builder verdict(EnergyBalance balance, Charter charter) {
    List<Integer> zones = IntStream.rangeClosed(1, charter.zones()).boxed().toList();
    Verdict.Builder verdict = Verdict.newBuilder().setRounds(1);
    boolean checked =
        balance.getFinding() == EnergyBalance.Finding.BALANCED
            || balance.getFinding() == EnergyBalance.Finding.UNACCOUNTED;
    for (int zone : zones) {
      Verdict.Sight.Builder sight =
          verdict
              .addSightsBuilder()
              .setZone(zone)
              .addAllBalancedWith(zones.stream().filter(other -> other != zone).toList());
      if (checked) {
        sight.setSmallestTheftKw(
            balance.getAllowedKwh() / (charter.intervals() * charter.calendar().intervalHours()));
      } else {
        verdict.addUncheckedZones(zone);
      }
    }
    return switch (balance.getFinding()) {
      case BALANCED -> verdict.setStatus(Verdict.Status.CLEAN);
      case UNACCOUNTED ->
          verdict.setStatus(Verdict.Status.UNACCOUNTED).addAllUnaccountedZones(zones);
      case INCOMPLETE -> verdict.setStatus(Verdict.Status.DEGRADED).addAllUnverifiedZones(zones);
      case NOT_CHECKED, UNRECOGNIZED ->
          verdict.setStatus(Verdict.Status.NOT_CHECKED).addAllUnverifiedZones(zones);
    };
  }
}
