package eve.simulator.grid;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.aggregator.offline.LocalVerification;
import eve.aggregator.offline.MeterAdvice;
import eve.aggregator.verification.ZoneAudit;
import eve.aggregator.verification.ZoneVerifier;
import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.grid.Zoning;
import eve.ledger.Protocol;
import eve.numeric.Doubles;
import eve.simulator.cheats.MeterCheat;
import eve.simulator.experiments.FieldExperiment;
import eve.simulator.experiments.Table;
import eve.verification.Allowances;
import eve.verification.FieldTolerances;
import eve.verification.Metering;
import eve.verification.Witness;
import eve.wire.Agreement;
import eve.wire.Allowance;
import eve.wire.GridSpec;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import eve.wire.Tolerances;
import eve.wire.Verdict;
import eve.wire.Verdict.Status;
import eve.wire.ZoneAgreement;
import eve.wire.ZoneClaim;
import eve.wire.ZoneReport;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A street of 18 houses in three zones, whose heads are the buses 1, 8 and 14. */
class FieldVerificationTest {
  private static final Feeder FEEDER = street();
  private static final List<SensorSpec> REGISTER = Sensors.planWithMeters(FEEDER);
  private static final Metering METERING = new Metering(FEEDER, REGISTER, 6, 10);
  private static final Tolerances USUAL =
      FieldTolerances.orUsual(Tolerances.getDefaultInstance(), FEEDER, 600);

  private static Feeder street() {
    GridSpec.Builder grid = GridSpec.newBuilder().setSourceVoltagePu(1);
    grid.addBusesBuilder().setId(1);
    for (int bus = 2; bus <= 19; bus++) {
      grid.addBusesBuilder()
          .setId(bus)
          .setParent(bus - 1)
          .setR(2e-5)
          .setX(1e-5)
          .setLoadKw(4)
          .setLoadKvar(1)
          .setRatingKva(5);
    }
    return Zoning.assign(Feeder.of(grid.build()), 3);
  }

  /** Twelve intervals of loads that switch, of which a window has six. */
  private static Map<String, Readings> window(int first, MeterCheat... cheats) {
    HouseLoads loads = new HouseLoads(1, 12, 600);
    Map<String, double[]> meterKw = new TreeMap<>();
    for (int bus = 2; bus <= 19; bus++) {
      meterKw.put(
          "m" + bus,
          Arrays.copyOfRange(
              loads.injectionKw("m" + bus, 5, 18 * FieldMemory.HOUR_MILLIS), first, first + 6));
    }
    return new GridSimulator(FEEDER, REGISTER, 6).read(meterKw, first, List.of(cheats));
  }

  private static Verdict verdict(Map<String, Readings> readings) {
    return LocalVerification.witness(METERING, readings, Map.of()).verdict();
  }

  private static Verdict shifted(int intervals, Predicate<SensorSpec> late) {
    Map<String, Readings> readings = window(3);
    Map<String, Readings> other = window(3 - intervals);
    REGISTER.stream()
        .filter(late)
        .forEach(sensor -> readings.put(sensor.getId(), other.get(sensor.getId())));
    return verdict(readings);
  }

  @ParameterizedTest
  @ValueSource(ints = {-3, -1, 1, 2, 3})
  void clockThatIsWholeIntervalsOffIsNamed(int intervals) {
    for (Verdict verdict :
        List.of(
            shifted(intervals, sensor -> sensor.getHolder() == 2),
            shifted(
                intervals,
                sensor -> sensor.getHolder() == 2 && sensor.getKind() == SensorSpec.Kind.METER))) {
      assertThat(verdict.getSightsList())
          .extracting(Verdict.Sight::getClockLateSeconds)
          .containsExactly(0, 600 * intervals, 0);
      assertThat(verdict.getInspectZonesList()).containsExactly(2);
      assertThat(verdict.getUnaccountedZonesList()).isEmpty();
      assertThat(verdict.getSuspectBusesList()).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "b8-down:",
        "b8-down,b8-up:",
        "b8-down,b8-sealed,b8-up:",
        "b8-sealed:",
        "b8-down:up",
        "b8-sealed:up",
        "b8-up:sealed",
        "b8-down:sealed",
        "b8-sealed:up|down",
        "b1-sealed:up|down"
      })
  void reversedMeterIsNamedWhicheverOthersAreThere(String setting) {
    String id = setting.substring(0, setting.indexOf(':'));
    Map<String, Readings> readings = window(0);
    readings
        .keySet()
        .removeIf(other -> other.matches("b\\d+-(" + setting.substring(id.length() + 1) + ")"));
    readings.replaceAll(
        (key, read) ->
            !id.contains(key)
                ? read
                : read.toBuilder()
                    .clearPKw()
                    .clearQKvar()
                    .addAllPKw(read.getPKwList().stream().map(kw -> -kw).toList())
                    .addAllQKvar(read.getQKvarList().stream().map(kvar -> -kvar).toList())
                    .build());
    Verdict verdict = verdict(readings);
    assertThat(verdict.getReversedSensorsList()).containsExactly(id.split(","));
    assertThat(verdict.getAccusedList()).isEmpty();
    assertThat(verdict.getUnaccountedZonesList()).isEmpty();
  }

  @Test
  void zonesWithoutTieMetersAreBalancedAsOne() {
    Map<String, Readings> readings = window(0, new MeterCheat.Theft(16, 3));
    readings.keySet().removeIf(id -> id.matches("b(8|14)-.*|s\\d+"));
    Verdict verdict = verdict(readings);
    assertThat(verdict.getInspectZonesList()).containsExactly(1, 2, 3);
    assertThat(verdict.getSights(2).getBalancedWithList()).containsExactly(1, 2);
    assertThat(verdict.getSights(2).getSmallestTheftKw()).isLessThan(3);
  }

  @Test
  void disputeWithTheSealedMeterAloneStatesItsDifference() {
    Map<String, Readings> readings = window(0, new MeterCheat.Shade(2, 0.3, true));
    double differenceKwh =
        (Doubles.sum(readings.get("b8-sealed").getPKwList())
                - Doubles.sum(readings.get("b8-down").getPKwList()))
            / 6;
    readings.remove("b8-up");
    assertThat(verdict(readings).getBetweenList())
        .singleElement()
        .matches(
            dispute ->
                dispute.getOneSided() && Math.abs(dispute.getDisputedKwh() - differenceKwh) < 1e-9);
  }

  @Test
  void blindIsNeverClean() {
    Map<String, Readings> readings = window(0);
    readings.keySet().removeIf(id -> id.startsWith("b1-"));
    assertThat(verdict(readings).getStatus()).isEqualTo(Status.DEGRADED);
    assertThat(verdict(readings).getUncheckedZonesList()).containsExactly(1);
    assertThat(verdict(readings).getSights(0).hasSmallestTheftKw()).isFalse();

    readings.keySet().removeIf(id -> id.startsWith("b"));
    assertThat(verdict(readings).getStatus()).isEqualTo(Status.NOT_CHECKED);
  }

  @Test
  void deadMeterIsNotBilledForTheStreetLights() {
    Map<String, Readings> readings = window(0, new MeterCheat.Theft(10, 2));
    double trueKwh = readings.remove("m10").getPKw(0) / 6;
    readings.keySet().removeIf(id -> id.startsWith("s"));
    Allowance lights =
        Allowance.newBuilder()
            .addAllUnmeteredKw(Collections.nCopies(6, 2.0))
            .setUnmeteredSigmaKw(0.1)
            .build();
    LocalVerification result =
        LocalVerification.witness(
            METERING,
            readings,
            Map.of(),
            reports ->
                Witness.agree(
                    METERING, new Allowances(USUAL, Map.of(2, lights)), reports, readings));
    assertThat(result.billing().get("m10").energyKwh()[0]).isCloseTo(trueKwh, within(0.1));
    assertThat(Doubles.sum(result.zones().get(1).getSupplierKwhList())).isCloseTo(2, within(1e-9));
  }

  @Test
  void aggregatorOfTheFirstReleaseIsNeitherAccusedNorFailedInAnAudit() {
    Map<String, Readings> readings = window(0);
    ZoneVerifier zone = new ZoneVerifier(METERING, 3, readings);
    ZoneReport report = zone.report(new byte[1]);
    Allowance lights = Allowance.newBuilder().setUnmeteredSigmaKw(1).build();
    Agreement agreement =
        Witness.agree(
            METERING, new Allowances(USUAL, Map.of(3, lights)), Map.of(3, report), readings);
    ZoneAgreement view = Witness.viewOf(agreement, 3);
    ZoneClaim old = zone.claim(view.toBuilder().clearAllowance().build());
    Verdict verdict =
        Witness.judge(Protocol.NEWEST, METERING, agreement, Map.of(3, old)).getVerdict();
    assertThat(old.getNoFit()).isFalse();
    assertThat(verdict.getAccusedList()).isEmpty();
    assertThat(verdict.getUnverifiedZonesList()).contains(3);
    assertThat(ZoneAudit.failure(METERING, readings, new byte[1], report, view, Optional.of(old)))
        .isEmpty();
  }

  @Test
  void meterAtTheSourceHelpsMostWhereThereIsNone() {
    List<SensorSpec> meters =
        REGISTER.stream().filter(sensor -> sensor.getKind() == SensorSpec.Kind.METER).toList();
    MeterAdvice advice =
        MeterAdvice.of(new Metering(FEEDER, meters, 6, 10), meters, USUAL).orElseThrow();
    assertThat(advice.meter().getId()).isEqualTo("b1-sealed");
    assertThat(advice.beforeKw()).isInfinite();
    assertThat(advice.buses()).isEqualTo(18);
  }

  @Test
  void weeksWithEveryFaultAccuseNobodyWhoIsHonest() {
    Table table = new FieldExperiment(FEEDER, 1).run(1000);
    Map<String, Integer> sums = new TreeMap<>();
    IntStream.range(0, table.columns().size())
        .forEach(
            k ->
                table
                    .rows()
                    .forEach(
                        row ->
                            sums.merge(
                                table.columns().get(k), (Integer) row.get(k), Integer::sum)));
    assertThat(sums)
        .containsEntry("windows", 1000)
        .containsEntry("accusations", 0)
        .containsEntry("clock_mistold", 0);
    assertThat(sums.get("unaccounted")).isLessThanOrEqualTo(2);
    assertThat(sums.get("clock_told")).isPositive();
    assertThat(sums.get("thefts_listed"))
        .isPositive()
        .isGreaterThanOrEqualTo(sums.get("thefts") - 1);
  }
}
