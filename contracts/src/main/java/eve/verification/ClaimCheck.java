package eve.verification;

import eve.numeric.Doubles;
import eve.numeric.LeastSquares;
import eve.wire.ZoneAgreement;
import eve.wire.ZoneClaim;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;

/**
 * Tests a claim against public data alone. A zone runs the same test before it posts, and posts
 * {@code no_fit} if it fails, so a failure on the ledger is proof.
 */
public final class ClaimCheck {
  /** How far a claimed variance may be from the one that the register gives at no load. */
  private static final double VARIANCE_FACTOR = 4;

  private static final double LEAST_EIGENVALUE = -1e-6;

  private ClaimCheck() {}

  /** What is wrong with a claim that is not {@code no_fit}, if anything. */
  public static Optional<String> flawOf(
      ZoneModel zone, ZoneSigmas sigmas, ZoneAgreement view, ZoneClaim claim) {
    if (!isWellFormed(zone, sigmas.intervals(), claim)) {
      return Optional.of("its claim has a list of the wrong length or a number out of range");
    }
    Optional<ZoneModel.Prediction> idle = zone.predictIdle();
    BitSet setAside = setAside(claim);
    int size = zone.boundaryRows();
    double[] scores = new double[size];
    double[] lastSigmas = {};
    double[] usual = {};
    for (int t = 0; t < sigmas.intervals(); t++) {
      double[] rowSigmas = sigmas.forClaim(t, setAside, view);
      if (!Arrays.equals(rowSigmas, lastSigmas)) {
        usual =
            idle.flatMap(at -> LeastSquares.of(at.jacobian(), rowSigmas))
                .map(fit -> variances(zone, fit, rowSigmas))
                .orElse(Doubles.filled(size, Double.NaN));
        lastSigmas = rowSigmas;
      }
      Optional<String> flaw = flawOfCovariance(claim.getIntervals(t), usual);
      if (flaw.isPresent()) {
        return flaw;
      }
      double[] agreed = sigmas.boundaryValues(t);
      for (int row = 0; row < size; row++) {
        scores[row] +=
            Doubles.square(
                    (claim.getIntervals(t).getBoundary(row) - agreed[row])
                        / rowSigmas[zone.interiorRows() + row])
                / sigmas.intervals();
      }
    }
    return IntStream.range(0, size)
        .filter(row -> !(scores[row] <= view.getThreshold()))
        .mapToObj(
            row ->
                "its claim at boundary "
                    + view.getBoundaries(row / Samples.QUANTITIES).getBus()
                    + " is far from the agreed reading")
        .findFirst();
  }

  /** The rows that a well-formed claim sets aside. */
  static BitSet setAside(ZoneClaim claim) {
    BitSet rows = new BitSet();
    claim.getRowsSetAsideList().forEach(rows::set);
    return rows;
  }

  /** One entry of a well-formed interval's covariance. */
  static double covariance(ZoneClaim.Interval interval, int row, int column) {
    int lower = Math.max(row, column);
    return interval.getCovariance(lower * (lower + 1) / 2 + Math.min(row, column));
  }

  private static boolean isWellFormed(ZoneModel zone, int intervals, ZoneClaim claim) {
    int size = zone.boundaryRows();
    return claim.getIntervalsCount() == intervals
        && claim.getRowsSetAsideList().stream()
            .allMatch(row -> row >= 0 && row < zone.interiorRows())
        && claim.getIntervalsList().stream()
            .allMatch(
                interval ->
                    Doubles.isTame(interval.getBoundaryList(), size)
                        && Doubles.isTame(interval.getCovarianceList(), size * (size + 1) / 2)
                        && Doubles.isTame(interval.getEstimatedGainList(), size)
                        && Math.abs(interval.getLossKw()) <= ReportCheck.LARGEST_KW
                        && Math.abs(interval.getEstimatedKw()) <= ReportCheck.LARGEST_KW);
  }

  private static double[] variances(ZoneModel zone, LeastSquares fit, double[] sigmas) {
    return IntStream.range(zone.interiorRows(), zone.rowCount())
        .mapToDouble(row -> fit.leverage(row) * Doubles.square(sigmas[row]))
        .toArray();
  }

  private static Optional<String> flawOfCovariance(ZoneClaim.Interval interval, double[] usual) {
    int size = usual.length;
    DMatrixRMaj correlation = new DMatrixRMaj(size, size);
    for (int row = 0; row < size; row++) {
      double variance = covariance(interval, row, row);
      if (!(variance > 0
          && variance >= usual[row] / VARIANCE_FACTOR
          && variance <= usual[row] * VARIANCE_FACTOR)) {
        return Optional.of("its claimed confidence does not follow from its sensors");
      }
      for (int column = 0; column < row; column++) {
        double entry =
            covariance(interval, row, column)
                / Math.sqrt(variance * covariance(interval, column, column));
        correlation.set(row, column, entry);
        correlation.set(column, row, entry);
      }
      correlation.set(row, row, 1 - LEAST_EIGENVALUE);
    }
    return LeastSquares.isPositiveDefinite(correlation)
        ? Optional.empty()
        : Optional.of("its claimed covariance is impossible");
  }
}
