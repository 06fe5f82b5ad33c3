package eve.verification;

import eve.grid.Feeder;
import eve.numeric.Doubles;
import eve.numeric.SquareMatrix;
import eve.wire.Agreement;
import eve.wire.ZoneClaim;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * Makes the accepted claims agree at their links, each yielding as far as it is unsure. With d the
 * differences across the links and W their covariance, the multipliers are W^-1 d. This gives the
 * estimate that one fit of all the readings would.
 */
final class Join {
  private final Map<Integer, ZoneClaim> claims;
  private final List<Difference> differences = new ArrayList<>();
  private final Set<Integer> clashingZones = new TreeSet<>();

  /** By zone, then interval, then boundary row. */
  private final Map<Integer, double[][]> multipliers = new TreeMap<>();

  /** One entry of one zone's claim. */
  private record End(int zone, int row) {}

  /** One quantity at one link, as each side claims it. */
  private record Difference(End downstream, End upstream) {}

  Join(Metering metering, Agreement agreement, Map<Integer, ZoneClaim> claims) {
    this.claims = claims;
    Feeder feeder = metering.feeder();
    for (int zone : claims.keySet()) {
      multipliers.put(zone, new double[metering.intervals()][metering.zone(zone).boundaryRows()]);
      int[] heads = metering.zone(zone).boundaries();
      for (int tie = 1; tie < heads.length; tie++) {
        int below = feeder.zone(heads[tie]);
        if (claims.containsKey(below)
            && Witness.viewOf(agreement, zone).getBoundaries(tie).getLinked()) {
          link(metering, zone, tie, below);
        }
      }
    }
    for (int t = 0; t < metering.intervals() && !differences.isEmpty(); t++) {
      solve(t);
    }
  }

  /** Whether the two claims at a zone's head are too far apart to be joined. */
  boolean clashesAtHeadOf(int zone) {
    return clashingZones.contains(zone);
  }

  /** The multipliers of a zone whose claim was accepted. */
  double[] multipliers(int zone, int interval) {
    return Objects.requireNonNull(multipliers.get(zone))[interval];
  }

  /** An accepted claim's boundary value once joined. */
  double joined(int zone, int interval, int row) {
    ZoneClaim.Interval claim = claimOf(zone, interval);
    double[] weights = multipliers(zone, interval);
    double value = claim.getBoundary(row);
    for (int column = 0; column < weights.length; column++) {
      value -= ClaimCheck.covariance(claim, row, column) * weights[column];
    }
    return value;
  }

  private void link(Metering metering, int zone, int tie, int below) {
    List<Difference> link =
        IntStream.range(0, Samples.QUANTITIES)
            .mapToObj(
                quantity ->
                    new Difference(
                        new End(below, quantity),
                        new End(zone, Samples.QUANTITIES * tie + quantity)))
            .toList();
    for (Difference difference : link) {
      double score = 0;
      for (int t = 0; t < metering.intervals(); t++) {
        score += Doubles.square(value(t, difference)) / covariance(t, difference, difference);
      }
      if (score > metering.threshold() * metering.intervals()) {
        clashingZones.add(below);
        return;
      }
    }
    differences.addAll(link);
  }

  private void solve(int t) {
    int size = differences.size();
    // Kilowatts and per unit differ by many orders, so each difference is taken in its own sigmas.
    double[] sigmas =
        differences.stream()
            .mapToDouble(difference -> Math.sqrt(covariance(t, difference, difference)))
            .toArray();
    double[] matrix = new double[size * size];
    double[] side = new double[size];
    for (int i = 0; i < size; i++) {
      side[i] = value(t, differences.get(i)) / sigmas[i];
      for (int k = 0; k < size; k++) {
        matrix[i * size + k] =
            covariance(t, differences.get(i), differences.get(k)) / (sigmas[i] * sigmas[k]);
      }
    }
    double[] solution = SquareMatrix.solve(matrix, 0, side)[0];
    for (int i = 0; i < size && Doubles.isTame(Doubles.maxAbs(solution)); i++) {
      Difference difference = differences.get(i);
      multipliers(difference.downstream().zone(), t)[difference.downstream().row()] =
          solution[i] / sigmas[i];
      multipliers(difference.upstream().zone(), t)[difference.upstream().row()] =
          -solution[i] / sigmas[i];
    }
  }

  private double value(int t, Difference difference) {
    return claimOf(difference.downstream().zone(), t).getBoundary(difference.downstream().row())
        - claimOf(difference.upstream().zone(), t).getBoundary(difference.upstream().row());
  }

  private double covariance(int t, Difference a, Difference b) {
    return covariance(t, a.downstream(), b.downstream())
        + covariance(t, a.upstream(), b.upstream())
        - covariance(t, a.downstream(), b.upstream())
        - covariance(t, a.upstream(), b.downstream());
  }

  private double covariance(int t, End a, End b) {
    return a.zone() == b.zone() ? ClaimCheck.covariance(claimOf(a.zone(), t), a.row(), b.row()) : 0;
  }

  private ZoneClaim.Interval claimOf(int zone, int interval) {
    return Objects.requireNonNull(claims.get(zone)).getIntervals(interval);
  }
}
