package eve.verification;

import eve.numeric.LeastSquares;
import eve.wire.BoundaryValues;
import eve.wire.Readings;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/**
 * How small a theft one window can show, worked out from the sensors' sigmas without any reading.
 */
public final class TheftFloor {
  /** The sigmas by which an error must clear the threshold to do so in 19 windows of 20. */
  private static final double MARGIN_SIGMAS = 1.4;

  private TheftFloor() {}

  /**
   * The smallest steady theft at which the thief's bus is listed 19 times in 20, wherever in the
   * zone it is, with every sensor alive.
   */
  public static double smallestKw(Metering metering, int zoneNumber) {
    ZoneModel zone = metering.zone(zoneNumber);
    Readings anything =
        Readings.newBuilder()
            .addAllPKw(ones(metering))
            .addAllQKvar(ones(metering))
            .addAllVPu(ones(metering))
            .build();
    List<BoundaryValues> boundaries =
        Arrays.stream(zone.boundaries())
            .mapToObj(
                head ->
                    metering.fuse(
                        metering.metersAt(head).stream()
                            .map(meter -> new Samples(meter, anything, metering.intervals()))
                            .toList()))
            .toList();
    ZoneSigmas sigmas = new ZoneSigmas(zone, metering.intervals(), List.of(), boundaries);
    double[] rowSigmas = sigmas.at(0, new BitSet());
    Optional<LeastSquares> fit =
        zone.predictIdle().flatMap(idle -> LeastSquares.of(idle.jacobian(), rowSigmas));
    double balanceSigmaKw = Math.sqrt(sigmas.balanceVariance(0));
    double worstKw = 0;
    for (int load = 0; load < zone.loadCount(); load++) {
      int row = ZoneModel.loadRow(load, Samples.P);
      // The other sensors see a share 1 - leverage of the variance of a meter's error.
      double seen = Math.max(0, 1 - fit.map(solved -> solved.leverage(row)).orElse(1.0));
      worstKw = Math.max(worstKw, Math.min(balanceSigmaKw, rowSigmas[row] / Math.sqrt(seen)));
    }
    return worstKw * (Math.sqrt(metering.threshold()) + MARGIN_SIGMAS);
  }

  private static List<Double> ones(Metering metering) {
    return Collections.nCopies(metering.intervals(), 1.0);
  }
}
