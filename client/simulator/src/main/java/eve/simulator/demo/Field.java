package eve.simulator.demo;

import eve.aggregator.verification.ZoneVerifier;
import eve.genesis.Charter;
import eve.simulator.grid.FieldMemory;
import eve.simulator.grid.FieldSimulator;
import eve.simulator.grid.GridSimulator;
import eve.simulator.grid.HouseLoads;
import eve.simulator.grid.Installation;
import eve.simulator.population.SimulatedAsset;
import eve.verification.Commissioning;
import eve.wire.Baseline;
import eve.wire.Readings;
import eve.wire.ZoneReport;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** A run's feeder with the faults of a real one, and a non-member beside every fourth member. */
final class Field {
  private static final int MEMBERS_PER_NON_MEMBER = 4;
  private static final double PEAK_SHARE_OF_LIMIT = 0.2;

  private final Scenario scenario;
  private final Installation installation;
  private final HouseLoads loads;

  Field(Scenario scenario) {
    this.scenario = scenario;
    List<SimulatedAsset> members = scenario.population().prosumers();
    installation =
        new Installation(
            scenario.feeder(),
            IntStream.range(0, members.size() / MEMBERS_PER_NON_MEMBER)
                .mapToObj(k -> members.get(k * MEMBERS_PER_NON_MEMBER))
                .map(
                    next ->
                        new Installation.NonMember(
                            next.bus(), PEAK_SHARE_OF_LIMIT * next.limitKw()))
                .toList(),
            scenario.seed());
    loads =
        new HouseLoads(
            scenario.seed(),
            scenario.rules().getIntervals(),
            scenario.rules().getIntervalSeconds());
  }

  FieldSimulator simulator() {
    return new FieldSimulator(installation, scenario.sensors(), loads);
  }

  /** That of a simulated week before any member was connected. */
  Baseline baseline(Charter charter) {
    FieldSimulator empty =
        new FieldSimulator(installation, charter.genesis().getSensorsList(), loads);
    FieldMemory memory = new FieldMemory(charter.metering());
    GridSimulator.Truth nobody =
        new GridSimulator.Truth(scenario.feeder().spec().getSourceVoltagePu(), Map.of(), Map.of());
    for (int hour = Commissioning.LEAST_DAYS * Commissioning.HOURS; hour > 0; hour--) {
      long beginMillis = scenario.start().toEpochMilli() - hour * FieldMemory.HOUR_MILLIS;
      Map<String, Readings> readings = empty.read(beginMillis, nobody, List.of());
      Map<Integer, ZoneReport> reports = new HashMap<>();
      for (int zone = 1; zone <= charter.zones(); zone++) {
        reports.put(zone, new ZoneVerifier(charter.metering(), zone, readings).report(new byte[0]));
      }
      memory.agree(beginMillis, reports, readings, zone -> List.of());
    }
    return memory.adoptBaseline();
  }
}
