package eve.verification;

import eve.numeric.Doubles;
import eve.wire.AgreedBoundary;
import eve.wire.Traces;
import java.util.List;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** Recognises two common faults of an installation: a wrong clock, and a reversed meter. */
final class Miswiring {
  /** Fewer intervals could agree by chance. */
  private static final int LEAST_OVERLAP = 3;

  /**
   * A fault explains readings that then fit to two sigmas, and ten times better than in any other
   * way.
   */
  private static final double FITTING_SCORE = 4;

  private static final double IMPROVEMENT = 10;

  /** In a zone that is in trouble anyway, a shift is sought for a misfit as small as this. */
  private static final double MISFITTING_SCORE = 3;

  private Miswiring() {}

  /**
   * By how many intervals a zone's readings lag: those of its boundary meters behind the agreed
   * ones, or else its members' behind its inflow. Negative if they lead, and 0 unless one shift
   * fits.
   */
  static int lateIntervals(WindowAccount agreed, WindowAccount own, boolean troubled) {
    double least = troubled ? MISFITTING_SCORE : agreed.view().getThreshold();
    Traces traces =
        agreed.view().getAllowance().getEarlier().toBuilder().mergeFrom(agreed.traces(own)).build();
    int intervals = agreed.lossKw().length;
    int lag =
        lag(
            traces.getAgreedKwList(),
            traces.getOwnKwList(),
            intervals,
            least,
            t -> agreed.sigmas().inflowVariance(t) + own.sigmas().inflowVariance(t));
    return lag != 0
        ? lag
        : lag(
            traces.getLeftKwList(),
            traces.getTakenKwList(),
            intervals,
            least,
            t ->
                agreed.sigmas().balanceVariance(t)
                    + Doubles.square(ZoneBalance.LOSS_SIGMA_SHARE * agreed.lossKw()[t]));
  }

  /** Both series end with this window's intervals. */
  private static int lag(
      List<Double> reference,
      List<Double> tested,
      int intervals,
      double least,
      IntToDoubleFunction variances) {
    double variance = Doubles.mean(IntStream.range(0, intervals).mapToDouble(variances).toArray());
    double unshifted = meanSquare(reference, tested, 0, intervals) / variance;
    double best = Double.POSITIVE_INFINITY;
    double second = Double.POSITIVE_INFINITY;
    int lag = 0;
    int most = unshifted > least ? tested.size() - LEAST_OVERLAP : 0;
    for (int shift = -most; shift <= most; shift++) {
      double score =
          (shift > 0
                  ? meanSquare(reference, tested, shift, intervals)
                  : meanSquare(tested, reference, -shift, intervals))
              / variance;
      second = Math.min(second, Math.max(best, score));
      if (score < best) {
        best = score;
        lag = shift;
      }
    }
    return best <= FITTING_SCORE && IMPROVEMENT * best < Math.min(unshifted, second) ? lag : 0;
  }

  /** Sets the last values of the second series against those of the first, so many before. */
  private static double meanSquare(
      List<Double> first, List<Double> second, int shift, int intervals) {
    int from = Math.max(shift, second.size() - Math.max(LEAST_OVERLAP, intervals));
    return Doubles.mean(
        IntStream.range(from, second.size())
            .mapToDouble(t -> Doubles.square(second.get(t) - first.get(t - shift)))
            .toArray());
  }

  /** The boundary of a failing group whose meters would balance it with their sign turned. */
  static Optional<AgreedBoundary> reversed(Group group) {
    for (WindowAccount account : group.accounts()) {
      for (int k = 0; k < account.boundaries().size(); k++) {
        int boundary = k;
        double inflowKw =
            Doubles.mean(
                IntStream.range(0, account.lossKw().length)
                    .mapToDouble(t -> account.inflowKw(boundary, t))
                    .toArray());
        double score = Doubles.square((group.missingKw() - 2 * inflowKw) / group.sigmaKw());
        if (score <= WindowAccount.OWN_STORY_SCORE
            && IMPROVEMENT * score < Doubles.square(group.score())) {
          return Optional.of(account.view().getBoundaries(k));
        }
      }
    }
    return Optional.empty();
  }
}
