package eve.simulator.experiments;

import eve.aggregator.offline.LocalVerification;
import eve.grid.Feeder;
import eve.verification.FieldTolerances;
import eve.verification.SteadyTheft;
import eve.verification.TheftFloor;
import eve.wire.TheftWatch;
import eve.wire.ZoneJudgement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * The smallest theft that a week of windows reveals under protocol 1, and what that costs in false
 * alarms.
 */
public final class SteadyTheftExperiment {
  private static final int DAY = 24;
  private static final int WEEK = 7 * DAY;
  private static final int HISTORY = 4 * WEEK;
  private static final int RUN = HISTORY + WEEK;
  private static final double YEAR = 8760;

  private final Trials trials;

  /** Takes a feeder with zones. */
  public SteadyTheftExperiment(Feeder grid, long seed) {
    trials = new Trials(grid, seed);
  }

  /**
   * Measures with calibration errors that never change, that change every hour, and that change
   * every day.
   */
  public Table run(int runs) {
    List<String> columns = new ArrayList<>(List.of("calibration", "false_alarms_a_year"));
    IntStream.rangeClosed(1, trials.zones()).forEach(zone -> columns.add("zone_" + zone + "_kw"));
    return new Table(
        "The list of steady thefts that only protocol 1 keeps. Each of "
            + runs
            + " runs verifies five honest weeks of hourly windows, which give the false alarms. The theft is then added to the last"
            + " week's inflow and unaccounted energy; shown is the smallest that gets the zone listed in 95% of the runs.",
        columns,
        List.of(
            measure("constant", RUN, runs),
            measure("new every hour", 1, runs),
            measure("new every day", DAY, runs)));
  }

  private List<Object> measure(String name, int calibrationWindows, int runs) {
    List<List<ZoneJudgement>> windows =
        IntStream.range(0, runs * RUN)
            .parallel()
            .mapToObj(
                window ->
                    LocalVerification.witness(
                            trials.metering,
                            trials.readings(window, window / calibrationWindows, List.of()),
                            Map.of())
                        .zones()
                        .stream()
                        .map(zone -> zone.toBuilder().clearMultipliers().build())
                        .toList())
            .toList();
    long falseAlarms = 0;
    List<Object> row = new ArrayList<>();
    for (int number = 1; number <= trials.zones(); number++) {
      int zone = number;
      List<List<ZoneJudgement>> histories =
          IntStream.range(0, runs)
              .mapToObj(
                  run ->
                      windows.subList(run * RUN, (run + 1) * RUN).stream()
                          .map(all -> all.get(zone - 1))
                          .toList())
              .toList();
      falseAlarms += histories.stream().mapToLong(history -> listings(history, 0, 0)).sum();
      double oneWindowKw = new TheftFloor(trials.metering, FieldTolerances.NONE).smallestKw(zone);
      row.add(
          Trials.smallest(
              oneWindowKw / 1000,
              oneWindowKw,
              kw ->
                  Trials.nearlyAlways(runs, run -> listings(histories.get(run), kw, HISTORY) > 0)));
    }
    row.addAll(0, List.of(name, falseAlarms * YEAR / windows.size()));
    return row;
  }

  /** How often a zone is listed from a window on, with a theft in its last week. */
  private long listings(List<ZoneJudgement> history, double theftKw, int from) {
    TheftWatch watch = TheftWatch.getDefaultInstance();
    long listings = 0;
    for (int window = 0; window < history.size(); window++) {
      ZoneJudgement zone = history.get(window);
      double stolenKwh =
          window >= HISTORY ? theftKw * trials.metering.hours() * trials.metering.intervals() : 0;
      watch =
          SteadyTheft.after(
              watch,
              zone.toBuilder()
                  .setInflowKwh(0, zone.getInflowKwh(0) + stolenKwh)
                  .setUnaccountedKwh(0, zone.getUnaccountedKwh(0) + stolenKwh)
                  .build(),
              trials.metering);
      listings += watch.getListed() && window >= from ? 1 : 0;
    }
    return listings;
  }
}
