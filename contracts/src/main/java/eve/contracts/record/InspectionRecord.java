package eve.contracts.record;

import static eve.contracts.state.Refusal.require;

import eve.contracts.state.Caller;
import eve.contracts.state.Refusal;
import eve.contracts.state.State;
import eve.genesis.Charter;
import eve.wire.Code;
import eve.wire.Inspection;
import eve.wire.InspectionEnd;
import eve.wire.Inspections;
import eve.wire.Verdict;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/** The Record contract's list of zones to which somebody should go out. */
public record InspectionRecord(State state) {
  public static final int MAX_FOUND_BYTES = 500;

  /** Older ones stay in their blocks. */
  private static final int ENDED_KEPT = 100;

  /** Opens or prolongs the inspection of each zone that a verdict lists. */
  void note(long window, Charter charter, Verdict verdict) {
    SortedMap<Integer, Inspection> open = open();
    for (Verdict.Sight sight : verdict.getSightsList()) {
      int zone = sight.getZone();
      boolean unaccounted = verdict.getUnaccountedZonesList().contains(zone);
      int head = charter.feeder().id(charter.feeder().headOf(zone));
      List<String> reversed =
          verdict.getReversedSensorsList().stream()
              .filter(id -> charter.sensor(id).orElseThrow().getBus() == head)
              .toList();
      if (!unaccounted && !verdict.getInspectZonesList().contains(zone) && reversed.isEmpty()) {
        continue;
      }
      Inspection.Builder inspection =
          open
              .getOrDefault(
                  zone, Inspection.newBuilder().setZone(zone).setFirstWindow(window).build())
              .toBuilder();
      addEvidence(inspection, charter, verdict);
      inspection
          .setLastWindow(window)
          .setWindows(inspection.getWindows() + 1)
          .setUnaccounted(inspection.getUnaccounted() + (unaccounted ? 1 : 0));
      if (sight.getClockLateSeconds() != 0) {
        inspection.setClockLateSeconds(sight.getClockLateSeconds());
      }
      if (!reversed.isEmpty()) {
        inspection.clearReversedSensors().addAllReversedSensors(reversed);
      }
      open.put(zone, inspection.build());
    }
    if (!open.equals(open())) {
      state
          .field()
          .inspections()
          .update(all -> all.toBuilder().clearOpen().addAllOpen(open.values()).build());
    }
  }

  private static void addEvidence(Inspection.Builder inspection, Charter charter, Verdict verdict) {
    int zone = inspection.getZone();
    inspection
        .clearOutvotedSensors()
        .addAllOutvotedSensors(
            verdict.getOutvotedSensorsList().stream()
                .filter(id -> charter.sensor(id).orElseThrow().getHolder() == zone)
                .toList())
        .clearSuspectBuses()
        .addAllSuspectBuses(
            verdict.getSuspectBusesList().stream()
                .filter(bus -> charter.isLoadBus(Charter.nameOf(zone), bus))
                .toList())
        .clearListedWith()
        .addAllListedWith(
            verdict.getInspectZonesList().stream().filter(other -> other != zone).toList())
        .setAccused(
            verdict.getAccusedList().stream().anyMatch(accused -> accused.getZone() == zone));
  }

  /** Takes a zone off the list, on the word of another organisation's admin. */
  public void end(Caller admin, InspectionEnd end) {
    String aggregator = Charter.nameOf(end.getZone());
    SortedMap<Integer, Inspection> open = open();
    Inspection inspection = open.remove(end.getZone());
    if (inspection == null) {
      throw new Refusal(Code.NOT_FOUND, "no inspection of %s is open", aggregator);
    }
    require(
        !admin.aggregator().equals(aggregator),
        Code.FORBIDDEN,
        "%s cannot end its own inspection; any other organisation's admin can",
        aggregator);
    require(
        !end.getFound().isBlank()
            && end.getFoundBytes().size() <= MAX_FOUND_BYTES
            && end.getFound().chars().noneMatch(Character::isISOControl),
        Code.OUT_OF_RANGE,
        "say what was found, in one line of at most %d bytes",
        MAX_FOUND_BYTES);
    List<Inspection> ended = state.field().inspections().get().getEndedList();
    state
        .field()
        .inspections()
        .put(
            Inspections.newBuilder()
                .addAllOpen(open.values())
                .addAllEnded(
                    ended.subList(Math.max(0, ended.size() + 1 - ENDED_KEPT), ended.size()))
                .addEnded(
                    inspection.toBuilder()
                        .setFound(end.getFound())
                        .setEndedBy(admin.id())
                        .setEndedMillis(state.timeMillis()))
                .build());
  }

  private SortedMap<Integer, Inspection> open() {
    SortedMap<Integer, Inspection> open = new TreeMap<>();
    state.field().inspections().get().getOpenList().forEach(one -> open.put(one.getZone(), one));
    return open;
  }
}
