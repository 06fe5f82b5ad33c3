package eve.simulator.grid;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.aggregator.offline.LocalVerification;
import eve.aggregator.verification.AdmmZone;
import eve.aggregator.verification.MeterEnergy;
import eve.aggregator.verification.MeterEnergy.Basis;
import eve.aggregator.verification.ZoneAudit;
import eve.aggregator.verification.ZoneVerifier;
import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.grid.Zoning;
import eve.ledger.Protocol;
import eve.numeric.Doubles;
import eve.simulator.Mutations;
import eve.simulator.cheats.MessageCheat;
import eve.simulator.cheats.MessageCheat.Kind;
import eve.simulator.cheats.MeterCheat;
import eve.simulator.population.Draws;
import eve.verification.Admm;
import eve.verification.Allowances;
import eve.verification.FieldTolerances;
import eve.verification.Metering;
import eve.verification.SteadyTheft;
import eve.verification.TheftFloor;
import eve.verification.Witness;
import eve.wire.AdmmPost;
import eve.wire.AdmmState;
import eve.wire.Agreement;
import eve.wire.GridSpec;
import eve.wire.Judgement;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import eve.wire.TheftWatch;
import eve.wire.Verdict;
import eve.wire.Verdict.Status;
import eve.wire.ZoneAgreement;
import eve.wire.ZoneClaim;
import eve.wire.ZoneReport;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A generated feeder of 141 buses in 7 zones, with one meter on each load bus. */
class VerificationTest {
  private static final Feeder FEEDER = Zoning.assign(FeederGenerator.generate(1), 7);
  private static final List<SensorSpec> REGISTER = Sensors.planWithMeters(FEEDER);
  private static final Metering METERING = new Metering(FEEDER, REGISTER, 6, 10);
  private static final GridSimulator SIMULATOR = new GridSimulator(FEEDER, REGISTER, 6);
  private static final byte[] SALT = {1, 2, 3};

  private static Map<String, Readings> window(long seed, MeterCheat... cheats) {
    return SIMULATOR.read(SIMULATOR.randomTruth(seed), new SensorNoise(seed), List.of(cheats));
  }

  private static LocalVerification witness(Map<String, Readings> readings) {
    return LocalVerification.witness(METERING, readings, Map.of());
  }

  private static int loadBus(int zone) {
    return METERING.zone(zone).loadBus(1).getId();
  }

  private static Readings shifted(Readings readings, double kw) {
    return readings.toBuilder()
        .clearPKw()
        .addAllPKw(readings.getPKwList().stream().map(value -> value + kw).toList())
        .build();
  }

  @Test
  void perfectSensorsGiveTheTruthAndLeaveNothingUnaccounted() {
    GridSimulator.Truth truth = SIMULATOR.randomTruth(1);
    Map<String, Readings> readings = SIMULATOR.read(truth, new SensorNoise(1, 1, 0), List.of());
    LocalVerification result = witness(readings);
    assertThat(result.injectionKw())
        .hasSize(84)
        .allSatisfy(
            (bus, kw) ->
                assertThat(kw).containsExactly(truth.meterKw().get("m" + bus), within(1e-5)));
    assertThat(result.zones())
        .allSatisfy(
            zone ->
                assertThat(Doubles.maxAbs(Doubles.array(zone.getUnaccountedKwhList())))
                    .isLessThan(1e-5));
    assertThat(result.zones().stream().mapToDouble(zone -> zone.getInflowKwh(0)).sum())
        .isCloseTo(readings.get("b1-sealed").getPKw(0) / 6, within(1e-6));
  }

  @Test
  void joinedClaimsAgreeAtEveryBoundary() {
    Map<String, Readings> readings = window(3);
    Map<Integer, ZoneReport> reports = new TreeMap<>();
    Map<Integer, ZoneClaim> claims = new TreeMap<>();
    for (int zone = 1; zone <= 7; zone++) {
      reports.put(zone, new ZoneVerifier(METERING, zone, readings).report(SALT));
    }
    Agreement agreement = Witness.agree(METERING, Allowances.NONE, reports, readings);
    for (int zone = 1; zone <= 7; zone++) {
      claims.put(
          zone, new ZoneVerifier(METERING, zone, readings).claim(Witness.viewOf(agreement, zone)));
    }
    Judgement judgement = Witness.judge(Protocol.NEWEST, METERING, agreement, claims);
    Map<List<Integer>, List<Double>> sides = new HashMap<>();
    claims.forEach(
        (zone, whole) -> {
          ZoneClaim.Interval claim = whole.getIntervals(0);
          for (int row = 0; row < claim.getBoundaryCount(); row++) {
            double value = claim.getBoundary(row);
            for (int k = 0; k < claim.getBoundaryCount(); k++) {
              int high = Math.max(row, k);
              value -=
                  claim.getCovariance(high * (high + 1) / 2 + Math.min(row, k))
                      * Witness.viewOf(judgement, zone).getMultipliers(k);
            }
            sides
                .computeIfAbsent(
                    List.of(FEEDER.boundariesOf(zone)[row / 3], row % 3), key -> new ArrayList<>())
                .add(value);
          }
        });
    assertThat(sides.values().stream().filter(values -> values.size() == 2))
        .hasSize(6 * 3)
        .allSatisfy(values -> assertThat(values.get(0)).isCloseTo(values.get(1), within(1e-9)));
  }

  @Test
  void honestWindowsAreClean() {
    assertThat(
            IntStream.range(0, 100).mapToObj(seed -> witness(window(seed)).verdict().getStatus()))
        .containsOnly(Status.CLEAN);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7})
  void eachCheatIsTracedToItsZoneAlone(int zone) {
    for (MessageCheat lie :
        List.of(
            MessageCheat.lie(zone),
            new MessageCheat(Kind.BIAS, 300, 0),
            new MessageCheat(Kind.CONFIDENCE, 10, 0),
            new MessageCheat(Kind.CONFIDENCE, 0.1, 0))) {
      Verdict verdict =
          LocalVerification.witness(METERING, window(zone), Map.of(zone, List.of(lie))).verdict();
      assertThat(verdict.getAccusedList())
          .as("%s", lie)
          .extracting(accusation -> List.of(accusation.getZone(), accusation.getReason()))
          .containsExactly(List.of(zone, Verdict.Accusation.Reason.BAD_MESSAGE));
    }
    assertThat(
            LocalVerification.admm(
                    METERING, window(zone), Map.of(zone, List.of(MessageCheat.lie(zone))))
                .accused())
        .containsExactly(zone);

    LocalVerification shaded = witness(window(zone, new MeterCheat.Shade(zone, 0.4, true)));
    assertThat(shaded.accused()).containsExactly(zone);
    assertThat(shaded.billing().get("m" + loadBus(zone)).basis()).containsOnly(Basis.PROVISIONAL);
    assertThat(
            LocalVerification.witness(
                    METERING,
                    window(zone),
                    Map.of(zone, List.of(new MessageCheat(Kind.LOSS, 200, 0))))
                .verdict()
                .getAuditZonesList())
        .containsExactly(zone);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7})
  void theftOfThePredictedSizeIsListedAndNobodyIsAccused(int zone) {
    double kw = 1.2 * new TheftFloor(METERING, FieldTolerances.NONE).smallestKw(zone);
    Verdict theft = witness(window(zone, new MeterCheat.Theft(loadBus(zone), kw))).verdict();
    assertThat(theft.getStatus()).isEqualTo(Status.UNACCOUNTED);
    assertThat(theft.getUnaccountedZonesList()).containsExactly(zone);
    assertThat(theft.getSuspectBusesList()).contains(loadBus(zone));
    assertThat(
            witness(window(zone, new MeterCheat.Theft(loadBus(zone), kw / 20)))
                .verdict()
                .getStatus())
        .isEqualTo(Status.CLEAN);
    assertThat(witness(window(zone, new MeterCheat.Shade(zone, 0.4, false))).verdict().getStatus())
        .isEqualTo(Status.UNACCOUNTED);
  }

  @Test
  void noSingleFaultySensorGetsAnybodyAccused() {
    for (SensorSpec sensor : Sensors.plan(FEEDER)) {
      Map<String, Readings> readings = window(sensor.getBus());
      readings.compute(sensor.getId(), (id, own) -> shifted(own, -30 * sensor.getSigmaKw()));
      Verdict verdict = witness(readings).verdict();
      assertThat(verdict.getAccusedList()).as(sensor.getId()).isEmpty();
      assertThat(verdict.getOutvotedSensorsList())
          .isEqualTo(Sensors.isAtBoundary(FEEDER, sensor) ? List.of(sensor.getId()) : List.of());
    }
  }

  @Test
  void shadingWithoutSealedMetersLiesBetweenTwoZones() {
    Map<String, Readings> readings = window(1, new MeterCheat.Shade(5, 0.4, true));
    readings.keySet().removeIf(id -> id.endsWith("-sealed"));
    Verdict verdict = witness(readings).verdict();
    assertThat(verdict.getStatus()).isEqualTo(Status.DISPUTED);
    assertThat(verdict.getBetweenList())
        .singleElement()
        .matches(
            dispute ->
                dispute.getDownstreamZone() == 5
                    && dispute.getCut()
                    && dispute.getDisputedKwh() > 100);
  }

  @Test
  void deadMeterIsEstimatedAndHoldsUpNobodyElse() {
    String dead = "m" + loadBus(4);
    Map<String, Readings> readings = window(2);
    double trueKwh = readings.get(dead).getPKw(3) / 6;
    readings.put(dead, readings.get(dead).toBuilder().setPKw(3, Double.NaN).build());
    LocalVerification result = witness(readings);
    assertThat(result.verdict().getStatus()).isEqualTo(Status.DEGRADED);
    MeterEnergy energy = result.billing().remove(dead);
    assertThat(energy.basis())
        .containsExactly(
            Basis.METERED,
            Basis.METERED,
            Basis.METERED,
            Basis.ESTIMATED,
            Basis.METERED,
            Basis.METERED);
    assertThat(energy.energyKwh()[3])
        .isCloseTo(trueKwh, within(2.0))
        .isCloseTo(result.zones().get(3).getEstimatedKwh(3), within(1e-9));
    assertThat(result.billing().values())
        .allSatisfy(other -> assertThat(other.basis()).containsOnly(Basis.METERED));
  }

  @Test
  void silentZoneStillHasItsInflowAndIsNotBlamed() {
    Map<Integer, List<MessageCheat>> silence =
        Map.of(3, List.of(new MessageCheat(Kind.SILENT, 0, 0)));
    LocalVerification result = LocalVerification.witness(METERING, window(3), silence);
    assertThat(result.billing().get("m" + loadBus(3)).basis()).containsOnly(Basis.PENDING);
    assertThat(result.zones().get(2).getInflowKwh(0))
        .isCloseTo(witness(window(3)).zones().get(2).getInflowKwh(0), within(5.0));
    for (Verdict verdict :
        List.of(result.verdict(), LocalVerification.admm(METERING, window(3), silence).verdict())) {
      assertThat(verdict.getStatus()).isEqualTo(Status.DEGRADED);
      assertThat(verdict.getUnverifiedZonesList()).containsExactly(3);
    }
  }

  @Test
  void zoneNeedsOnlyItsOwnRegisterAndSeesOnlyItsOwnBoundaries() {
    Map<String, Readings> readings = window(4);
    Agreement agreement = Witness.agree(METERING, Allowances.NONE, reports(readings), readings);
    for (int number = 1; number <= 7; number++) {
      int zone = number;
      ZoneAgreement view = Witness.viewOf(agreement, zone);
      assertThat(view.getReport().getBoundariesList()).isEmpty();
      assertThat(view.getBoundariesList())
          .allMatch(
              boundary ->
                  REGISTER.stream()
                      .anyMatch(
                          sensor ->
                              sensor.getBus() == boundary.getBus() && sensor.getHolder() == zone));
      Metering own =
          new Metering(
              FEEDER,
              REGISTER.stream().filter(sensor -> sensor.getHolder() == zone).toList(),
              6,
              10);
      assertThat(new ZoneVerifier(own, zone, readings).claim(view))
          .isEqualTo(new ZoneVerifier(METERING, zone, readings).claim(view));
    }
  }

  @Test
  void auditPassesOnlyTheMessagesThatFollowFromTheReadings() {
    Map<String, Readings> readings = window(5);
    ZoneReport report = reports(readings).get(2);
    ZoneAgreement view =
        Witness.viewOf(Witness.agree(METERING, Allowances.NONE, reports(readings), readings), 2);
    ZoneClaim claim = new ZoneVerifier(METERING, 2, readings).claim(view);
    assertThat(ZoneAudit.failure(METERING, readings, SALT, report, view, Optional.of(claim)))
        .isEmpty();
    assertThat(ZoneAudit.failure(METERING, readings, new byte[1], report, view, Optional.of(claim)))
        .get()
        .asString()
        .contains("committed");
    assertThat(
            ZoneAudit.failure(
                METERING,
                readings,
                SALT,
                report.toBuilder().setMeteredKw(0, 1).build(),
                view,
                Optional.empty()))
        .get()
        .asString()
        .contains("report");
    for (ZoneClaim lie :
        List.of(
            new MessageCheat(Kind.LOSS, 0.001, 0).falsify(claim),
            ZoneClaim.newBuilder().setNoFit(true).build())) {
      assertThat(ZoneAudit.failure(METERING, readings, SALT, report, view, Optional.of(lie)))
          .get()
          .asString()
          .contains("claim");
    }
    Map<String, Readings> calledDead = new TreeMap<>(readings);
    calledDead.remove("m" + loadBus(2));
    assertThat(
            ZoneAudit.failure(
                METERING, readings, SALT, reports(calledDead).get(2), view, Optional.empty()))
        .isPresent();
  }

  @Test
  void noDamagedMessageStopsTheContractOrGetsAnotherAccused() {
    Map<String, Readings> readings = window(6);
    List<ZoneVerifier> zones =
        IntStream.rangeClosed(1, 7)
            .mapToObj(zone -> new ZoneVerifier(METERING, zone, readings))
            .toList();
    Map<Integer, ZoneReport> honest = reports(readings);
    for (int seed = 0; seed < 300; seed++) {
      Draws draws = new Draws(seed);
      int rogue = 1 + seed % 7;
      Map<Integer, ZoneReport> reports = new TreeMap<>(honest);
      if (seed % 3 == 0) {
        reports.put(rogue, Mutations.of(honest.get(rogue), draws));
      }
      Agreement agreement = Witness.agree(METERING, Allowances.NONE, reports, readings);
      Map<Integer, ZoneClaim> claims = new TreeMap<>();
      Witness.awaited(agreement)
          .forEach(
              zone -> claims.put(zone, zones.get(zone - 1).claim(Witness.viewOf(agreement, zone))));
      if (seed % 3 != 0) {
        claims.put(rogue, Mutations.of(claims.get(rogue), draws));
      }
      Judgement judgement = Witness.judge(Protocol.NEWEST, METERING, agreement, claims);
      Mutations.assertFinite(agreement);
      Mutations.assertFinite(judgement);
      assertThat(judgement.getVerdict().getAccusedList())
          .as("seed %d", seed)
          .allMatch(accusation -> accusation.getZone() == rogue);
    }
  }

  @Test
  void noDamagedPostStopsAdmmOrGetsAnotherAccused() {
    Map<String, Readings> readings = window(7);
    Admm admm = new Admm(METERING);
    for (int seed = 0; seed < 14; seed++) {
      Draws draws = new Draws(seed);
      List<AdmmZone> zones =
          IntStream.rangeClosed(1, 7)
              .mapToObj(zone -> new AdmmZone(METERING, zone, readings))
              .toList();
      AdmmState state = admm.open();
      for (int round = 0; round < 30; round++) {
        Map<Integer, AdmmPost> posts = new TreeMap<>();
        for (int zone : state.getZonesList()) {
          posts.put(zone, zones.get(zone - 1).post(admm.viewOf(state, zone)));
        }
        posts.computeIfPresent(1 + seed % 7, (zone, post) -> Mutations.of(post, draws));
        state = admm.step(state, posts);
        Mutations.assertFinite(state);
      }
      assertThat(Admm.timeOut(state).getVerdict().getAccusedList())
          .extracting(Verdict.Accusation::getZone)
          .isSubsetOf(1 + seed % 7);
    }
  }

  @Test
  void smallTheftShowsAgainstTheZonesHistoryButSteadyCalibrationErrorDoesNot() {
    Feeder grid =
        Zoning.assign(
            Feeder.of(
                GridSpec.newBuilder()
                    .setSourceVoltagePu(1)
                    .addAllBuses(FEEDER.spec().getBusesList().subList(0, 20))
                    .build()),
            1);
    List<SensorSpec> register = Sensors.planWithMeters(grid);
    Metering metering = new Metering(grid, register, 6, 10);
    GridSimulator simulator = new GridSimulator(grid, register, 6);
    double kw = new TheftFloor(metering, FieldTolerances.NONE).smallestKw(1) / 10;
    TheftWatch watch = TheftWatch.getDefaultInstance();
    int window = 0;
    for (; window < 400 && !watch.getListed(); window++) {
      List<MeterCheat> cheats =
          window < 300
              ? List.of()
              : List.of(new MeterCheat.Theft(metering.zone(1).loadBus(0).getId(), kw));
      LocalVerification result =
          LocalVerification.witness(
              metering,
              simulator.read(simulator.randomTruth(window), new SensorNoise(window, 1, 1), cheats),
              Map.of());
      assertThat(result.verdict().getStatus()).isEqualTo(Status.CLEAN);
      watch = SteadyTheft.after(watch, result.zones().get(0), metering);
    }
    assertThat(window).as("the window in which it was listed").isBetween(301, 399);
    assertThat(watch.getExcessKw()).isBetween(kw / 3, 1.5 * kw);
  }

  private static Map<Integer, ZoneReport> reports(Map<String, Readings> readings) {
    return IntStream.rangeClosed(1, 7)
        .boxed()
        .collect(
            Collectors.toMap(
                zone -> zone, zone -> new ZoneVerifier(METERING, zone, readings).report(SALT)));
  }
}
