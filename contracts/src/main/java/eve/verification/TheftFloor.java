package eve.verification;

import com.google.protobuf.ByteString;
import eve.grid.Feeder;
import eve.grid.PowerFlow;
import eve.numeric.Doubles;
import eve.numeric.LeastSquares;
import eve.wire.Agreement;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import eve.wire.Tolerances;
import eve.wire.ZoneReport;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * How small a theft one window can show, worked out without any reading: every sensor is alive, and
 * the feeder carries half its load. Immutable.
 */
public final class TheftFloor {
  /** The sigmas by which an error must clear the threshold to do so in 19 windows of 20. */
  private static final double MARGIN_SIGMAS = 1.4;

  private static final double LOAD_SHARE = 0.5;

  private final Metering metering;
  private final List<Group> groups;

  public TheftFloor(Metering metering, Tolerances tolerances) {
    this.metering = metering;
    Feeder feeder = metering.feeder();
    Optional<PowerFlow> flow = feeder.solveAtLoad(LOAD_SHARE);
    Map<String, Readings> readings = new TreeMap<>();
    Map<Integer, ZoneReport> reports = new TreeMap<>();
    for (int zone = 1; zone <= feeder.zoneCount(); zone++) {
      int head = feeder.headOf(zone);
      Readings values =
          Readings.newBuilder()
              .addAllPKw(steady(flow.map(solved -> solved.flowKw()[head]).orElse(0.0)))
              .addAllQKvar(steady(flow.map(solved -> solved.flowKvar()[head]).orElse(0.0)))
              .addAllVPu(steady(flow.map(solved -> solved.upstreamVoltagePu(head)).orElse(1.0)))
              .build();
      metering.metersAt(head).forEach(meter -> readings.put(meter.getId(), values));
    }
    for (int zone = 1; zone <= feeder.zoneCount(); zone++) {
      ZoneReport.Builder report =
          ZoneReport.newBuilder()
              .addAllMeteredKw(steady(0))
              .setCommitment(ByteString.copyFrom(new byte[ReportCheck.COMMITMENT_BYTES]));
      for (SensorSpec meter : metering.boundaryMetersOf(zone)) {
        report
            .addBoundariesBuilder()
            .setSensor(meter.getId())
            .setReadings(readings.getOrDefault(meter.getId(), Readings.getDefaultInstance()));
      }
      reports.put(zone, report.build());
    }
    Agreement agreement =
        Witness.agree(metering, new Allowances(tolerances, new TreeMap<>()), reports, readings);
    groups =
        Group.of(
            feeder,
            agreement.getZonesList().stream()
                .map(view -> WindowAccount.of(metering, view, null))
                .toList());
  }

  private List<Double> steady(double value) {
    return Collections.nCopies(metering.intervals(), value);
  }

  /** The zones that are balanced as one with this, itself among them. */
  public List<Integer> groupOf(int zone) {
    return group(zone).zones();
  }

  /** The largest of {@link #byLoadKw}: a theft of this size shows wherever in the zone it is. */
  public double smallestKw(int zone) {
    return Doubles.maxAbs(byLoadKw(zone));
  }

  /**
   * For each load bus, the smallest steady theft that gets the zone listed 19 times in 20: by its
   * balance, or because the bus's reading is set aside. Infinite where none does.
   */
  public double[] byLoadKw(int number) {
    ZoneModel zone = metering.zone(number);
    Group group = group(number);
    double[] rowSigmas =
        group.accounts().get(group.zones().indexOf(number)).sigmas().at(0, new BitSet());
    Optional<LeastSquares> fit =
        zone.predictIdle().flatMap(idle -> LeastSquares.of(idle.jacobian(), rowSigmas));
    double[] theftKw = Doubles.filled(zone.loadCount(), Findings.smallestTheftKw(metering, group));
    for (int load = 0; load < theftKw.length; load++) {
      int row = ZoneModel.loadRow(load, Samples.P);
      // The other sensors see a share 1 - leverage of the variance of a meter's error.
      double seen = Math.max(0, 1 - fit.map(solved -> solved.leverage(row)).orElse(1.0));
      double asideKw =
          rowSigmas[row] / Math.sqrt(seen) * (Math.sqrt(metering.threshold()) + MARGIN_SIGMAS);
      if (!zone.metersOn(load).isEmpty() && asideKw < zone.ratingKva()) {
        theftKw[load] = Math.min(theftKw[load], asideKw);
      }
    }
    return theftKw;
  }

  private Group group(int zone) {
    return groups.stream().filter(group -> group.zones().contains(zone)).findFirst().orElseThrow();
  }
}
