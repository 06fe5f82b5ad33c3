package eve.simulator.experiments;

import eve.aggregator.offline.LocalVerification;
import eve.grid.Feeder;
import eve.simulator.cheats.MessageCheat;
import eve.simulator.cheats.MessageCheat.Kind;
import eve.simulator.cheats.MeterCheat;
import eve.verification.FieldTolerances;
import eve.verification.TheftFloor;
import eve.wire.Readings;
import eve.wire.Verdict;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** False alarms, attacks and detection thresholds of both methods, one window at a time. */
public final class VerificationExperiments {
  /** admm takes hundreds of rounds, so it gets a tenth of the honest windows. */
  private static final int ADMM_SHARE = 10;

  private final Trials trials;

  private record Attack(
      String name, IntFunction<List<MessageCheat>> lies, IntFunction<List<MeterCheat>> readings) {}

  /** Takes a feeder with zones. */
  public VerificationExperiments(Feeder grid, long seed) {
    trials = new Trials(grid, seed);
  }

  /** How honest windows end. */
  public Table honest(int windows) {
    List<List<Object>> rows = new ArrayList<>();
    for (boolean admm : new boolean[] {false, true}) {
      List<Verdict> verdicts =
          IntStream.range(0, admm ? Math.max(1, windows / ADMM_SHARE) : windows)
              .parallel()
              .mapToObj(
                  window -> verify(admm, trials.readings(window, List.of()), Map.of()).verdict())
              .toList();
      int[] rounds = verdicts.stream().mapToInt(Verdict::getRounds).sorted().toArray();
      long accused = verdicts.stream().filter(verdict -> verdict.getAccusedCount() > 0).count();
      long clean =
          verdicts.stream().filter(verdict -> verdict.getStatus() == Verdict.Status.CLEAN).count();
      rows.add(
          List.of(
              admm ? "admm" : "witness",
              rounds.length,
              accused,
              rounds.length - accused - clean,
              rounds[rounds.length / 2],
              rounds[rounds.length - 1]));
    }
    return new Table(
        "Honest windows with random loads and sensor errors of the stated size.",
        List.of("method", "windows", "accusations", "other_alarms", "median_rounds", "most_rounds"),
        rows);
  }

  /** Whom each kind of cheat gets named, with every zone as the cheat in turn. */
  public Table attacks(int runsPerZone) {
    List<Attack> attacks =
        List.of(
            lie("noise 0.5 (the paper's)", Kind.NOISE, 0.5),
            lie("bias 200 kW", Kind.BIAS, 200),
            lie("confidence x10", Kind.CONFIDENCE, 10),
            new Attack(
                "shading 20%",
                run -> List.of(), run -> List.of(new MeterCheat.Shade(zoneOf(run), 0.2, true))),
            new Attack(
                "theft 200 kW",
                run -> List.of(),
                run -> List.of(trials.theft(run, zoneOf(run), 200))));
    int runs = runsPerZone * trials.zones();
    List<List<Object>> rows = new ArrayList<>();
    for (Attack attack : attacks) {
      for (boolean admm : new boolean[] {false, true}) {
        List<LocalVerification> results =
            IntStream.range(0, runs)
                .parallel()
                .mapToObj(
                    run ->
                        verify(
                            admm,
                            trials.readings(run, attack.readings().apply(run)),
                            Map.of(zoneOf(run), attack.lies().apply(run))))
                .toList();
        rows.add(
            List.of(
                attack.name(),
                admm ? "admm" : "witness",
                runs,
                count(runs, run -> results.get(run).accused().contains(zoneOf(run))),
                count(
                    runs,
                    run ->
                        results.get(run).verdict().getUnaccountedZonesList().contains(zoneOf(run))),
                count(
                    runs,
                    run ->
                        results.get(run).accused().stream()
                            .anyMatch(zone -> zone != zoneOf(run)))));
      }
    }
    return new Table(
        "Windows in which the cheating zone, or the thief's, was accused or charged, and in which another was accused.",
        List.of("cheat", "method", "windows", "accused", "unaccounted", "others_accused"),
        rows);
  }

  /** The smallest theft and the smallest shading that witness catches in each zone. */
  public Table thresholds(int windows) {
    return new Table(
        "The smallest steady cheat caught in 95% of "
            + windows
            + " windows: a theft at a random bus gets that bus listed, and shading gets its zone accused.",
        List.of("zone", "predicted_theft_kw", "theft_kw", "shading_kw"),
        IntStream.rangeClosed(1, trials.zones())
            .parallel()
            .mapToObj(zone -> thresholds(zone, windows))
            .toList());
  }

  private List<Object> thresholds(int zone, int windows) {
    double predictedKw = new TheftFloor(trials.metering, FieldTolerances.NONE).smallestKw(zone);
    OptionalDouble theftKw =
        Trials.smallest(
            predictedKw / 4,
            4 * predictedKw,
            kw ->
                Trials.nearlyAlways(
                    windows,
                    window -> {
                      MeterCheat.Theft theft = trials.theft(window, zone, kw);
                      return trials
                          .witness(window, List.of(theft))
                          .verdict()
                          .getSuspectBusesList()
                          .contains(theft.bus());
                    }));
    OptionalDouble shadingKw =
        Trials.smallest(
            predictedKw / 4,
            16 * predictedKw,
            kw ->
                Trials.nearlyAlways(
                    windows,
                    window ->
                        trials
                            .witness(window, List.of(trials.shade(window, zone, kw)))
                            .accused()
                            .equals(List.of(zone))));
    return List.of(zone, predictedKw, theftKw, shadingKw);
  }

  private static Attack lie(String name, Kind kind, double size) {
    return new Attack(name, run -> List.of(new MessageCheat(kind, size, run)), run -> List.of());
  }

  private int zoneOf(int run) {
    return 1 + run % trials.zones();
  }

  private static long count(int runs, IntPredicate holds) {
    return IntStream.range(0, runs).filter(holds).count();
  }

  private LocalVerification verify(
      boolean admm, Map<String, Readings> readings, Map<Integer, List<MessageCheat>> lies) {
    return admm
        ? LocalVerification.admm(trials.metering, readings, lies)
        : LocalVerification.witness(trials.metering, readings, lies);
  }
}
