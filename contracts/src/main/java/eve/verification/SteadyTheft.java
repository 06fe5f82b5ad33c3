package eve.verification;

import eve.numeric.Doubles;
import eve.wire.TheftWatch;
import eve.wire.ZoneJudgement;

/**
 * Under protocol 1, watches a zone across windows for a theft too small for any one of them.
 *
 * <p>A calibration error repeats, so a plain sum of the unaccounted energy would list the innocent.
 * Instead each window is set against the zone's own history, a straight line of unaccounted power
 * over inflow (for a meter's offset and its gain), and the excesses feed a one-sided CUSUM. It sees
 * only a theft that starts after the history does. Its list is for inspection, never for fines.
 *
 * <p>A meter that drifts from day to day looks like a theft that has just begun, so protocol 2
 * keeps no such list.
 */
public final class SteadyTheft {
  /** The version of {@link TheftWatch}. */
  public static final int VERSION = 1;

  private static final int LEARNING_WINDOWS = 48;

  /** What each window's excess, in sigmas, is forgiven: half the shift that is sought. */
  private static final double ALLOWANCE = 0.2;

  /**
   * No single window counts for more, so that one bad hour neither lists a zone nor blinds its
   * history.
   */
  private static final double MOST_SIGMAS = 4;

  private static final double LEAST_SIGMA_KW = 1e-6;
  private static final double HOURS_PER_YEAR = 8760;

  private SteadyTheft() {}

  /**
   * The watch after one more window. Start from the default instance, and again whenever the zone's
   * buses or boundary meters change. A window that is not {@code complete} adds nothing.
   */
  public static TheftWatch after(TheftWatch watch, ZoneJudgement zone, Metering metering) {
    TheftWatch.Builder next = watch.toBuilder().setVersion(VERSION).clearListed().clearExcessKw();
    if (!zone.getComplete()) {
      return next.build();
    }
    double windowHours = metering.hours() * metering.intervals();
    double inflowKw = Doubles.sum(Doubles.array(zone.getInflowKwhList())) / windowHours;
    double gapKw = Doubles.sum(Doubles.array(zone.getUnaccountedKwhList())) / windowHours;
    if (watch.getWindows() >= LEARNING_WINDOWS) {
      double spread = watch.getInflowSquares() + LEAST_SIGMA_KW;
      double gain = watch.getCrossProducts() / spread;
      double fromMeanKw = inflowKw - watch.getMeanInflow();
      double expectedKw = watch.getMeanGap() + gain * fromMeanKw;
      double variance =
          Math.max(0, watch.getGapSquares() - gain * watch.getCrossProducts())
              / (watch.getWindows() - 2);
      // The line itself is uncertain, the more so far from the inflows that it was drawn through.
      double sigmaKw =
          LEAST_SIGMA_KW
              + Math.sqrt(
                  variance * (1 + 1.0 / watch.getWindows() + fromMeanKw * fromMeanKw / spread));
      double excessKw =
          Doubles.clip(gapKw - expectedKw, -MOST_SIGMAS * sigmaKw, MOST_SIGMAS * sigmaKw);
      weigh(
          next,
          excessKw,
          sigmaKw,
          threshold(metering.zones().size() * HOURS_PER_YEAR / windowHours));
      gapKw = expectedKw + excessKw;
    }
    if (!zone.getUnaccounted()) {
      learn(next, inflowKw, gapKw);
    }
    return next.build();
  }

  private static void weigh(
      TheftWatch.Builder watch, double excessKw, double sigmaKw, double threshold) {
    watch
        .setEvidence(watch.getEvidence() + excessKw / sigmaKw - ALLOWANCE)
        .setRunWindows(watch.getRunWindows() + 1)
        .setRunExcessKw(watch.getRunExcessKw() + excessKw);
    if (watch.getEvidence() > threshold) {
      watch.setListed(true).setExcessKw(watch.getRunExcessKw() / watch.getRunWindows());
    }
    if (watch.getListed() || watch.getEvidence() <= 0) {
      watch.clearEvidence().clearRunWindows().clearRunExcessKw();
    }
  }

  /** Welford's update of the means and the centred sums. */
  private static void learn(TheftWatch.Builder watch, double inflowKw, double gapKw) {
    long windows = watch.getWindows() + 1;
    double inflowStep = inflowKw - watch.getMeanInflow();
    double gapStep = gapKw - watch.getMeanGap();
    double kept = 1 - 1.0 / windows;
    watch
        .setWindows(windows)
        .setMeanInflow(watch.getMeanInflow() + inflowStep / windows)
        .setMeanGap(watch.getMeanGap() + gapStep / windows)
        .setInflowSquares(watch.getInflowSquares() + kept * inflowStep * inflowStep)
        .setCrossProducts(watch.getCrossProducts() + kept * inflowStep * gapStep)
        .setGapSquares(watch.getGapSquares() + kept * gapStep * gapStep);
  }

  /** Siegmund's approximation of the threshold that honest data crosses once in so many tests. */
  private static double threshold(double testsPerFalseAlarm) {
    return StrictMath.log(1 + 2 * ALLOWANCE * ALLOWANCE * testsPerFalseAlarm) / (2 * ALLOWANCE)
        - 1.166;
  }
}
