package eve.contracts.record;

import eve.contracts.state.Charters;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.genesis.Charter;
import eve.verification.Commissioning;
import eve.verification.Metering;
import eve.wire.Agreement;
import eve.wire.Baselines;
import eve.wire.HourRecord;
import eve.wire.Readings;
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
    int zones = charters.at(state.progress().getVerifiedThrough() + 1).zones();
    for (int zone = 1; zone <= zones; zone++) {
      both.getLearntBuilder().addZones(Commissioning.learn(zone, state.field().hours(zone).list()));
    }
    return both.build();
  }
}
