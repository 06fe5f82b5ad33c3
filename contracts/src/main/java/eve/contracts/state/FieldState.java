package eve.contracts.state;

import eve.genesis.Charter;
import eve.verification.Memory;
import eve.wire.HourRecord;
import eve.wire.Inspections;
import eve.wire.Tolerances;
import eve.wire.ZoneBaseline;
import eve.wire.ZoneHistory;
import java.util.List;
import java.util.function.UnaryOperator;

/** The layout of what verification remembers from protocol 2 on. None of it grows with time. */
public record FieldState(State state) implements Memory {
  public Slot<ZoneHistory> histories() {
    return state.global("history", ZoneHistory.getDefaultInstance());
  }

  /** By the hour of the day. */
  public Slot<HourRecord> hours(int zone) {
    return state.global("hours", HourRecord.getDefaultInstance()).at(zone);
  }

  /** Those that were voted, by zone. */
  public Slot<ZoneBaseline> baselines() {
    return state.global("baseline", ZoneBaseline.getDefaultInstance());
  }

  public Slot<Inspections> inspections() {
    return state.global("inspections", Inspections.getDefaultInstance());
  }

  /** Returns what a zone's non-members took in each interval; nothing unless all are posted. */
  public List<Double> nonMembersKw(Charter charter, long window, int zone) {
    String name = Charter.nonMembersOf(zone);
    List<Double> postedKw = state.boundaryReading(window, name).get().getPKwList();
    return charter.sensor(name).isPresent() || postedKw.stream().anyMatch(kw -> kw.isNaN())
        ? List.of()
        : postedKw;
  }

  @Override
  public Tolerances tolerances() {
    return state.rules().get().getTolerances();
  }

  @Override
  public ZoneBaseline baseline(int zone) {
    return baselines().at(zone).get();
  }

  @Override
  public ZoneHistory history(int zone) {
    return histories().at(zone).get();
  }

  @Override
  public void keep(int zone, ZoneHistory history) {
    histories().at(zone).put(history);
  }

  @Override
  public void update(int zone, int hour, UnaryOperator<HourRecord> change) {
    hours(zone).at(hour).update(change);
  }
}
