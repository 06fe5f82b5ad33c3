package eve.contracts.governance;

import static eve.contracts.state.Refusal.require;

import eve.contracts.state.Charters;
import eve.contracts.state.Refusal;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.ledger.Limits;
import eve.verification.Commissioning;
import eve.verification.FieldTolerances;
import eve.wire.Baseline;
import eve.wire.Code;
import eve.wire.Tolerances;
import eve.wire.ZoneBaseline;

/** Changes of what verification allows for. Each holds from the next window that is verified. */
record Allowing(Charters charters, State state) {
  void changeTolerances(Tolerances tolerances) {
    try {
      FieldTolerances.check(tolerances);
    } catch (IllegalArgumentException e) {
      throw new Refusal(Code.OUT_OF_RANGE, "%s", String.valueOf(e.getMessage()));
    }
    state.rules().update(rules -> rules.toBuilder().setTolerances(tolerances).build());
  }

  /** A zone that it leaves out has no baseline from then on. */
  void changeBaseline(Baseline baseline) {
    Slot<ZoneBaseline> voted = state.field().baselines();
    voted.list().forEach(old -> voted.at(old.getZone()).delete());
    int zones = charters.at(state.progress().getVerifiedThrough() + 1).zones();
    int last = 0;
    for (ZoneBaseline zone : baseline.getZonesList()) {
      require(
          zone.getZone() > last && zone.getZone() <= zones,
          Code.OUT_OF_RANGE,
          "a baseline names zones from 1 to %d, in order",
          zones);
      requireHours(zone);
      voted.at(zone.getZone()).put(zone);
      last = zone.getZone();
    }
  }

  private static void requireHours(ZoneBaseline zone) {
    int last = -1;
    for (ZoneBaseline.Hour hour : zone.getHoursList()) {
      require(
          hour.getHour() > last
              && hour.getHour() < Commissioning.HOURS
              && Math.abs(hour.getKw()) <= Limits.MAX_POWER_KW
              && Math.abs(hour.getNonMembersKw())
                  <= (zone.getBesideNonMembers() ? Limits.MAX_POWER_KW : 0)
              && hour.getSigmaKw() > 0
              && hour.getSigmaKw() <= Limits.MAX_POWER_KW,
          Code.OUT_OF_RANGE,
          "the baseline of zone %d needs hours from 0 to 23 in order, each with a power within bounds and a sigma above zero",
          zone.getZone());
      last = hour.getHour();
    }
  }
}
