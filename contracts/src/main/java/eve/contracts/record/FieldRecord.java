package eve.contracts.record;

import static eve.contracts.state.Refusal.require;

import eve.contracts.state.Charters;
import eve.contracts.state.Refusal;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.genesis.Charter;
import eve.ledger.Limits;
import eve.verification.Commissioning;
import eve.verification.FieldTolerances;
import eve.verification.Metering;
import eve.wire.Agreement;
import eve.wire.Baseline;
import eve.wire.Baselines;
import eve.wire.Code;
import eve.wire.HourRecord;
import eve.wire.Readings;
import eve.wire.Tolerances;
import eve.wire.ZoneBaseline;
import eve.wire.ZoneReport;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/**
 * The Record contract's knowledge of the real feeder: tolerances, baselines and each zone's past.
 */
public record FieldRecord(Charters charters, State state) {
  /** Ends a window's round 1 with all that is known, and learns from it. */
  Agreement agree(
      long window,
      Metering metering,
      Map<Integer, ZoneReport> reports,
      Map<String, Readings> witnessed) {
    Charter charter = charters.at(window);
    for (int zone = 1; zone <= charter.zones() && charter.firstWindow() == window; zone++) {
      if (!busesOf(window - 1, zone).equals(busesOf(window, zone))) {
        forget(zone);
      }
    }
    return state
        .field()
        .agree(
            window,
            charter.calendar().begin(window),
            metering,
            reports,
            witnessed,
            zone -> state.field().nonMembersKw(charter, window, zone));
  }

  private List<Integer> busesOf(long window, int zone) {
    Charter charter = charters.at(window);
    return zone > charter.zones()
        ? List.of()
        : Arrays.stream(charter.feeder().busesOf(zone))
            .map(charter.feeder()::id)
            .sorted()
            .boxed()
            .toList();
  }

  /** With other buses, a zone's past says nothing of it. */
  private void forget(int zone) {
    state.field().histories().at(zone).delete();
    state.field().baselines().at(zone).delete();
    Slot<HourRecord> hours = state.field().hours(zone);
    hours.list().forEach(record -> hours.at(record.getHour()).delete());
  }

  public Baselines baselines() {
    Baselines.Builder both = Baselines.newBuilder();
    both.getVotedBuilder().addAllZones(state.field().baselines().list());
    for (int zone = 1; zone <= zones(); zone++) {
      both.getLearntBuilder().addZones(Commissioning.learn(zone, state.field().hours(zone).list()));
    }
    return both.build();
  }

  public void changeTolerances(Tolerances tolerances) {
    try {
      FieldTolerances.check(tolerances);
    } catch (IllegalArgumentException e) {
      throw new Refusal(Code.OUT_OF_RANGE, "%s", String.valueOf(e.getMessage()));
    }
    state.rules().update(rules -> rules.toBuilder().setTolerances(tolerances).build());
  }

  /** A zone that it leaves out has no baseline from then on. */
  public void changeBaseline(Baseline baseline) {
    Slot<ZoneBaseline> voted = state.field().baselines();
    voted.list().forEach(old -> voted.at(old.getZone()).delete());
    int last = 0;
    for (ZoneBaseline zone : baseline.getZonesList()) {
      require(
          zone.getZone() > last && zone.getZone() <= zones(),
          Code.OUT_OF_RANGE,
          "a baseline names zones from 1 to %d, in order",
          zones());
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

  /** Those of the next window to be verified. */
  private int zones() {
    return charters.at(state.progress().getVerifiedThrough() + 1).zones();
  }
}
