package eve.simulator.grid;

import eve.verification.Commissioning;
import eve.verification.Memory;
import eve.verification.Metering;
import eve.wire.Agreement;
import eve.wire.Baseline;
import eve.wire.HourRecord;
import eve.wire.Readings;
import eve.wire.Tolerances;
import eve.wire.ZoneBaseline;
import eve.wire.ZoneHistory;
import eve.wire.ZoneReport;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Keeps in memory what a ledger remembers of its zones, for windows that begin an hour apart and a
 * network that states no tolerances. Belongs to one thread.
 */
public final class FieldMemory implements Memory {
  public static final long HOUR_MILLIS = 3_600_000;

  private final Metering metering;
  private final Map<Integer, ZoneHistory> histories = new HashMap<>();
  private final Map<Integer, Map<Integer, HourRecord>> hours = new HashMap<>();
  private final Map<Integer, ZoneBaseline> baselines = new HashMap<>();

  public FieldMemory(Metering metering) {
    this.metering = metering;
  }

  /** Ends round 1 of the window that begins at this time. */
  public Agreement agree(
      long beginMillis,
      Map<Integer, ZoneReport> reports,
      Map<String, Readings> readings,
      IntFunction<List<Double>> nonMembersKw) {
    return agree(beginMillis / HOUR_MILLIS, beginMillis, metering, reports, readings, nonMembersKw);
  }

  @Override
  public Tolerances tolerances() {
    return Tolerances.getDefaultInstance();
  }

  @Override
  public ZoneBaseline baseline(int zone) {
    return baselines.getOrDefault(zone, ZoneBaseline.getDefaultInstance());
  }

  @Override
  public ZoneHistory history(int zone) {
    return histories.getOrDefault(zone, ZoneHistory.getDefaultInstance());
  }

  @Override
  public void keep(int zone, ZoneHistory history) {
    histories.put(zone, history);
  }

  @Override
  public void update(int zone, int hour, UnaryOperator<HourRecord> change) {
    hoursOf(zone)
        .put(hour, change.apply(hoursOf(zone).getOrDefault(hour, HourRecord.getDefaultInstance())));
  }

  /** Adopts what has been learnt, as the admins' vote would. */
  public Baseline adoptBaseline() {
    List<ZoneBaseline> learnt =
        IntStream.rangeClosed(1, metering.zones().size())
            .mapToObj(zone -> Commissioning.learn(zone, List.copyOf(hoursOf(zone).values())))
            .toList();
    learnt.forEach(zone -> baselines.put(zone.getZone(), zone));
    return Baseline.newBuilder().addAllZones(learnt).build();
  }

  private Map<Integer, HourRecord> hoursOf(int zone) {
    return hours.computeIfAbsent(zone, none -> new HashMap<>());
  }
}
