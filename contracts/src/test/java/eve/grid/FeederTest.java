package eve.grid;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import eve.numeric.Doubles;
import eve.verification.Metering;
import eve.verification.ZoneModel;
import eve.wire.BusSpec;
import eve.wire.GridSpec;
import eve.wire.GridViolations;
import eve.wire.GridViolations.Violation;
import eve.wire.SensorSpec;
import eve.wire.Taps;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;

class FeederTest {
  //  1 ── 2 ── 30 ── 4      100 kW on each bus but the source
  //       └─── 5 ─── 6
  static GridSpec.Builder fork() {
    GridSpec.Builder grid =
        GridSpec.newBuilder().setSourceVoltagePu(1).addBuses(BusSpec.newBuilder().setId(1));
    for (int[] branch : new int[][] {{1, 2}, {2, 30}, {2, 5}, {30, 4}, {5, 6}}) {
      grid.addBusesBuilder()
          .setParent(branch[0])
          .setId(branch[1])
          .setR(2e-5)
          .setX(1e-5)
          .setLoadKw(100)
          .setRatingKva(100)
          .setMinVoltagePu(0.95)
          .setMaxVoltagePu(1.05);
    }
    return grid;
  }

  private static Taps tap(int bus, double ratio) {
    return Taps.newBuilder().addTaps(Taps.Tap.newBuilder().setBus(bus).setRatio(ratio)).build();
  }

  @Test
  void tapScalesTheVoltageBehindItAndNotThePower() {
    // 1.25 pu behind the tap: V (1.25 - V) / r = 2500 kW gives V = 1, and 3125 kVA go in.
    GridSpec grid =
        GridSpec.newBuilder()
            .setSourceVoltagePu(1)
            .addBuses(BusSpec.newBuilder().setId(1))
            .addBuses(
                BusSpec.newBuilder()
                    .setId(2)
                    .setParent(1)
                    .setR(1e-4)
                    .setLoadKw(2500)
                    .setBranchLimitKva(3000))
            .build();
    Feeder feeder = Feeder.of(grid, tap(2, 0.8));
    PowerFlow flow = feeder.solveAtLoad(1).orElseThrow();
    assertThat(flow.voltagePu(1)).isCloseTo(1, within(1e-9));
    assertThat(flow.upstreamVoltagePu(1)).isCloseTo(1, within(1e-9));
    assertThat(flow.lossKw()).isCloseTo(625, within(1e-6));
    assertThat(
            GridCheck.check(feeder, 1, new TreeMap<>(Map.of(2, new double[] {-2500})))
                .getViolations(0)
                .getValue())
        .isCloseTo(3125, within(1e-6));
    for (Taps wrong : List.of(tap(1, 0.8), tap(3, 0.8), tap(2, 0.4), tap(2, Double.NaN))) {
      assertThatThrownBy(() -> Feeder.of(grid, wrong)).isInstanceOf(InvalidGridException.class);
    }
  }

  @Test
  void oneResistiveBranchFollowsTheQuadraticFormula() {
    // V (1 - V) / r = 900 kW gives V = 0.9 and a current of 1000, so 100 kW is lost.
    GridSpec grid =
        GridSpec.newBuilder()
            .setSourceVoltagePu(1)
            .addBuses(BusSpec.newBuilder().setId(1))
            .addBuses(BusSpec.newBuilder().setId(2).setParent(1).setR(1e-4).setLoadKw(900))
            .build();
    PowerFlow flow = Feeder.of(grid).solveAtLoad(1).orElseThrow();
    assertThat(flow.voltagePu(1)).isCloseTo(0.9, within(1e-9));
    assertThat(flow.lossKw()).isCloseTo(100, within(1e-6));
    assertThat(Feeder.of(grid).solveAtLoad(3)).as("beyond 2500 kW").isEmpty();
  }

  @Test
  void zonesAreConnectedAndNumberedByTheirHeads() {
    assertThat(Zoning.assign(Feeder.of(fork().build()), 3).spec().getBusesList())
        .extracting(BusSpec::getZone)
        .containsExactly(1, 1, 1, 3, 2, 3);
    assertThatThrownBy(() -> Zoning.assign(Feeder.of(fork().build()), 6))
        .hasMessageContaining("from 1 to 5 zones");
    GridSpec.Builder torn = Zoning.assign(Feeder.of(fork().build()), 3).spec().toBuilder();
    torn.getBusesBuilder(5).setZone(2);
    assertThatThrownBy(() -> Feeder.of(torn.build()))
        .hasMessageContaining("zone 2 is not connected");
  }

  @Test
  void jacobianMatchesCentralDifferences() {
    GridSpec.Builder grid = fork();
    grid.getBusesBuilder(1).setShuntKw(3).setShuntKvar(40);
    Feeder zoned = Zoning.assign(Feeder.of(grid.build(), tap(2, 0.95)), 2);
    List<SensorSpec> register = Sensors.planWithMeters(zoned);
    register.add(
        SensorSpec.newBuilder()
            .setId("s")
            .setKind(SensorSpec.Kind.FLOW)
            .setBus(2)
            .setHolder(1)
            .setSigmaKw(1)
            .setSigmaVPu(1)
            .build());
    ZoneModel zone = new Metering(zoned, register, 1, 10).zone(1);
    double[] state =
        IntStream.range(0, zone.stateSize())
            .mapToDouble(k -> k == 0 ? 1.02 : 70 * k - 400)
            .toArray();
    DMatrixRMaj jacobian = zone.predict(state).orElseThrow().jacobian();
    for (int column = 0; column < state.length; column++) {
      double[] step = new double[state.length];
      step[column] = column == 0 ? 1e-4 : 0.1;
      double[] change =
          Doubles.plus(
              zone.predict(Doubles.plus(state, 1, step)).orElseThrow().rows(),
              -1,
              zone.predict(Doubles.plus(state, -1, step)).orElseThrow().rows());
      for (int row = 0; row < change.length; row++) {
        double slope = change[row] / (2 * step[column]);
        assertThat(jacobian.get(row, column))
            .isCloseTo(slope, within(1e-9 + 1e-4 * Math.abs(slope)));
      }
    }
  }

  @Test
  void gridCheckNamesEachBrokenLimitAtItsWorst() {
    GridSpec.Builder grid = fork();
    grid.getBusesBuilder(5).setBranchLimitKva(800);
    SortedMap<Integer, double[]> scheduleKw =
        new TreeMap<>(
            Map.of(6, new double[] {-100, -900, -1000, 1000, -1e6}, 99, new double[] {1}));
    GridViolations found = GridCheck.check(Feeder.of(grid.build()), 5, scheduleKw);
    assertThat(found.getViolationsList())
        .allMatch(violation -> violation.getBus() == 6)
        .extracting(
            violation ->
                List.of(violation.getKind(), violation.getInterval(), violation.getIntervals()))
        .containsExactly(
            List.of(Violation.Kind.LOW_VOLTAGE, 2, 2),
            List.of(Violation.Kind.HIGH_VOLTAGE, 3, 1),
            List.of(Violation.Kind.OVERLOAD, 2, 3));
    assertThat(found.getUnsolvedIntervalsList()).containsExactly(4);
    assertThat(GridCheck.check(Feeder.of(grid.build()), 1, scheduleKw).getViolationsList())
        .isEmpty();
  }
}
