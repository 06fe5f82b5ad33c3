package eve.simulator.experiments;

import eve.aggregator.offline.LocalVerification;
import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.simulator.cheats.MeterCheat;
import eve.simulator.grid.FieldMemory;
import eve.simulator.grid.FieldSimulator;
import eve.simulator.grid.GridSimulator;
import eve.simulator.grid.HouseLoads;
import eve.simulator.grid.Installation;
import eve.simulator.population.Draws;
import eve.verification.Commissioning;
import eve.verification.Metering;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import eve.wire.Verdict;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Verification with all the faults of a real installation at once, over weeks. */
public final class FieldExperiment {
  private static final int DAY = 24;
  private static final int RUN = 28 * DAY;
  private static final List<Integer> LATE_MINUTES = List.of(10, 60, 1, 5);
  private static final double SHADED_SHARE = 0.3;

  /** Fewer runs than this would not try each kind of clock. */
  private static final int LEAST_RUNS = 4;

  private final Feeder grid;
  private final long seed;

  /** What is counted, in the order of the table. */
  private enum Count {
    WINDOWS,
    ACCUSATIONS,
    UNACCOUNTED,
    DISPUTED,
    NO_FIT,
    OTHERS_INSPECTED,
    CLOCK_TOLD,
    CLOCK_MISTOLD,
    THEFTS,
    THEFTS_LISTED,
    SHADERS,
    SHADERS_ACCUSED
  }

  /** Takes a feeder with zones. */
  public FieldExperiment(Feeder grid, long seed) {
    this.grid = grid;
    this.seed = seed;
  }

  /** Verifies so many honest windows after commissioning, in runs of up to four weeks. */
  public Table run(int windows) {
    int runs = Math.max(Math.min(windows, LEAST_RUNS), (windows + RUN - 1) / RUN);
    List<Map<Count, Integer>> counts =
        IntStream.range(0, runs)
            .parallel()
            .mapToObj(run -> new Run(run).play((windows + run) / runs))
            .toList();
    List<List<Object>> rows = new ArrayList<>();
    for (int kind = 0; kind < Math.min(runs, LATE_MINUTES.size()); kind++) {
      List<Object> row = new ArrayList<>(List.of(LATE_MINUTES.get(kind)));
      for (Count count : Count.values()) {
        row.add(
            IntStream.iterate(kind, run -> run < runs, run -> run + LATE_MINUTES.size())
                .map(run -> counts.get(run).getOrDefault(count, 0))
                .sum());
      }
      rows.add(row);
    }
    return new Table(
        "Honest windows with all the field's faults and one late zone, after a week of commissioning, whose accusations count too."
            + " Each run ends with a theft of the size that its verdict says can be seen in each other zone, and a day of shading by 30%.",
        Stream.concat(
                Stream.of("minutes_late"),
                Stream.of(Count.values()).map(count -> count.name().toLowerCase(Locale.ROOT)))
            .toList(),
        rows);
  }

  /** One installation, with a fifth of its load buses those of non-members. */
  private final class Run {
    private final Draws draws;
    private final MeterCheat.Late late;
    private final boolean posted;
    private final Metering metering;
    private final Installation installation;
    private final HouseLoads loads;
    private final FieldSimulator simulator;
    private final FieldMemory memory;
    private final List<SensorSpec> register = new ArrayList<>();
    private final Map<Count, Integer> counts = new EnumMap<>(Count.class);
    private long beginMillis;

    Run(int number) {
      draws = new Draws(seed, number);
      late =
          new MeterCheat.Late(
              1 + draws.below(grid.zoneCount()),
              60 * LATE_MINUTES.get(number % LATE_MINUTES.size()));
      posted = draws.chance(0.5);
      List<Installation.NonMember> nonMembers = new ArrayList<>();
      for (SensorSpec sensor : Sensors.planWithMeters(grid)) {
        if (sensor.getKind() == SensorSpec.Kind.METER && draws.chance(0.2)) {
          nonMembers.add(new Installation.NonMember(sensor.getBus(), peakKw(sensor)));
        } else {
          register.add(sensor);
        }
      }
      metering = new Metering(grid, register, Trials.INTERVALS, Trials.INTERVAL_MINUTES);
      installation = new Installation(grid, nonMembers, draws.below(Integer.MAX_VALUE));
      loads = new HouseLoads(installation.seed(), Trials.INTERVALS, 60 * Trials.INTERVAL_MINUTES);
      simulator = new FieldSimulator(installation, register, loads);
      memory = new FieldMemory(metering);
      beginMillis = (20_000L + draws.below(365)) * DAY * FieldMemory.HOUR_MILLIS;
    }

    private double peakKw(SensorSpec meter) {
      return 0.8 * grid.bus(grid.indexOf(meter.getBus())).getRatingKva();
    }

    Map<Count, Integer> play(int windows) {
      for (int window = 0; window < Commissioning.LEAST_DAYS * DAY; window++) {
        count(Count.ACCUSATIONS, next(late).getAccusedCount() > 0);
      }
      memory.adoptBaseline();
      Verdict last = Verdict.getDefaultInstance();
      for (int window = 0; window < windows; window++) {
        last = next(late);
        countHonest(last);
      }
      List<Integer> others =
          IntStream.rangeClosed(1, grid.zoneCount())
              .filter(zone -> zone != late.zone())
              .boxed()
              .toList();
      for (int zone : others) {
        if (last.getSights(zone - 1).hasSmallestTheftKw()) {
          int bus =
              metering.zone(zone).loadBus(draws.below(metering.zone(zone).loadCount())).getId();
          last =
              next(late, new MeterCheat.Theft(bus, last.getSights(zone - 1).getSmallestTheftKw()));
          count(Count.THEFTS, true);
          count(
              Count.THEFTS_LISTED,
              last.getUnaccountedZonesList().contains(zone)
                  || last.getInspectZonesList().contains(zone));
          count(Count.ACCUSATIONS, last.getAccusedCount() > 0);
        }
      }
      if (!others.isEmpty()) {
        shade(others.get(draws.below(others.size())));
      }
      return counts;
    }

    private void shade(int zone) {
      boolean accused = false;
      for (int window = 0; window < DAY; window++) {
        for (Verdict.Accusation accusation :
            next(late, new MeterCheat.Shade(zone, SHADED_SHARE, true)).getAccusedList()) {
          accused |= accusation.getZone() == zone;
          count(Count.ACCUSATIONS, accusation.getZone() != zone);
        }
      }
      count(Count.SHADERS, true);
      count(Count.SHADERS_ACCUSED, accused);
    }

    private void countHonest(Verdict verdict) {
      count(Count.WINDOWS, true);
      count(Count.ACCUSATIONS, verdict.getAccusedCount() > 0);
      count(Count.UNACCOUNTED, verdict.getUnaccountedZonesCount() > 0);
      count(Count.DISPUTED, verdict.getBetweenCount() > 0);
      count(Count.NO_FIT, verdict.getUnverifiedZonesCount() > 0);
      count(
          Count.OTHERS_INSPECTED,
          verdict.getInspectZonesList().stream().anyMatch(zone -> zone != late.zone()));
      for (Verdict.Sight sight : verdict.getSightsList()) {
        int lateSeconds = sight.getZone() == late.zone() ? late.seconds() : 0;
        // A lag of half an interval is told as well by either whole one.
        boolean right =
            lateSeconds > 0
                && Math.abs(sight.getClockLateSeconds() - lateSeconds)
                    <= 30 * Trials.INTERVAL_MINUTES;
        count(right ? Count.CLOCK_TOLD : Count.CLOCK_MISTOLD, sight.getClockLateSeconds() != 0);
      }
    }

    private void count(Count count, boolean happened) {
      counts.merge(count, happened ? 1 : 0, Integer::sum);
    }

    private Verdict next(MeterCheat... cheats) {
      Map<String, double[]> meterKw = new HashMap<>();
      register.stream()
          .filter(sensor -> sensor.getKind() == SensorSpec.Kind.METER)
          .forEach(
              meter ->
                  meterKw.put(
                      meter.getId(), loads.injectionKw(meter.getId(), peakKw(meter), beginMillis)));
      Map<String, Readings> readings =
          simulator.read(
              beginMillis,
              new GridSimulator.Truth(grid.spec().getSourceVoltagePu(), meterKw, Map.of()),
              List.of(cheats));
      Verdict verdict =
          LocalVerification.witness(
                  metering,
                  readings,
                  Map.of(),
                  reports ->
                      memory.agree(
                          beginMillis,
                          reports,
                          readings,
                          zone ->
                              posted
                                  ? installation.nonMembersKw(zone, loads, beginMillis)
                                  : List.of()))
              .verdict();
      beginMillis += FieldMemory.HOUR_MILLIS;
      return verdict;
    }
  }
}
