package eve.verification;

import eve.numeric.Doubles;
import eve.wire.Allowance;
import eve.wire.Traces;
import eve.wire.ZoneAgreement;
import eve.wire.ZoneHistory;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Tells shading from a wrong clock. Either makes a zone's story add up against two witnesses. But a
 * shifted series loses at one end what it gains at the other, so its sum moves by no more than its
 * range for each place, while what is shaded keeps adding up.
 */
final class Shading {
  /** The version of {@link ZoneHistory}. */
  static final int VERSION = 1;

  private static final int SPANS = 24;
  private static final double HIDDEN_RATIO = 1.5;

  /** A calibration error adds up as shading does, so each window is forgiven this much. */
  private static final double CALIBRATION_SIGMAS = 2;

  /** A thief and a faulty boundary meter cancel only by chance, so their story often fails. */
  private static final int MOST_UNBALANCED_SPANS = 3;

  /** Clocks are compared over two hours, in no more intervals than this. */
  private static final int MOST_TRACED = 120;

  private static final double TRACED_HOURS = 2;
  private static final double LEAST_RANGE_KW = 1e-9;

  /** A zone's history with one more window, and its view of round 1 in the light of that. */
  record Remembered(ZoneHistory history, ZoneAgreement view) {}

  private Shading() {}

  /** Whether a zone whose own story adds up hides more than a wrong clock could. */
  static boolean isProved(WindowAccount agreed, WindowAccount own, boolean fitsAShift) {
    Allowance allowance = agreed.view().getAllowance();
    double[] agreedKw = agreed.netInflowKw();
    double[] ownKw = own.netInflowKw();
    double[] hiddenKw = Doubles.plus(agreedKw, -1, ownKw);
    DoubleSummaryStatistics all =
        DoubleStream.concat(Arrays.stream(agreedKw), Arrays.stream(ownKw)).summaryStatistics();
    double noiseKw = Math.sqrt(agreed.view().getThreshold()) * new Group(List.of(agreed)).sigmaKw();
    boolean strong = allowance.hasHiddenRatio() && !allowance.getWeakHistory();
    return !allowance.getCommissioning()
        && !fitsAShift
        && Doubles.mean(hiddenKw) > noiseKw + (all.getMax() - all.getMin()) / hiddenKw.length
        && (!allowance.hasHiddenRatio() || allowance.getHiddenRatio() > HIDDEN_RATIO)
        && (strong || isSteady(agreed, own, hiddenKw));
  }

  /**
   * Whether the same power is hidden in each interval, or the same share of the members' use.
   * Another hour's readings seldom follow this hour's so closely.
   */
  private static boolean isSteady(WindowAccount agreed, WindowAccount own, double[] hiddenKw) {
    double variance =
        Doubles.mean(
            IntStream.range(0, hiddenKw.length)
                .mapToDouble(
                    t -> agreed.sigmas().inflowVariance(t) + own.sigmas().inflowVariance(t))
                .toArray());
    for (double[] shape : List.of(Doubles.filled(hiddenKw.length, 1), agreed.leftKw())) {
      double[] restKw =
          Doubles.plus(hiddenKw, -Doubles.dot(hiddenKw, shape) / Doubles.dot(shape, shape), shape);
      if (Doubles.dot(restKw, restKw) / restKw.length <= WindowAccount.OWN_STORY_SCORE * variance) {
        return true;
      }
    }
    return false;
  }

  /** Adds a window after its round 1. One in which the zone cannot be balanced leaves a gap. */
  static Remembered remember(
      ZoneHistory history, long window, Metering metering, ZoneAgreement view) {
    WindowAccount agreed = WindowAccount.of(metering, view, null);
    if (!new Group(List.of(agreed)).isKnown()) {
      return new Remembered(history, view);
    }
    WindowAccount own = agreed.own(metering);
    long perSpan = Math.max(1, Math.round(1 / (metering.hours() * metering.intervals())));
    long number = window / perSpan;
    boolean follows = history.getLastWindow() == window - 1;
    Traces earlier = follows ? history.getTraces() : Traces.getDefaultInstance();
    ZoneHistory.Builder next =
        ZoneHistory.newBuilder()
            .setVersion(VERSION)
            .setFirstWindow(history.getVersion() == 0 ? window : history.getFirstWindow())
            .setLastWindow(window)
            .setTraces(latest(earlier.toBuilder().mergeFrom(agreed.traces(own)).build(), metering));
    history.getSpansList().stream()
        .filter(span -> span.getNumber() > number - SPANS)
        .forEach(next::addSpans);
    boolean resumes = !follows && next.getSpansCount() > 0;
    double agreedKw = Doubles.mean(agreed.netInflowKw());
    double ownKw = Doubles.mean(own.netInflowKw());
    if (next.getSpansCount() == 0 || next.getSpans(next.getSpansCount() - 1).getNumber() < number) {
      next.addSpansBuilder().setNumber(number).setLeastKw(ownKw).setMostKw(ownKw);
    }
    ZoneHistory.Span.Builder span = next.getSpansBuilder(next.getSpansCount() - 1);
    span.setWindows(span.getWindows() + 1)
        .setHiddenKw(
            span.getHiddenKw() + agreedKw - ownKw - CALIBRATION_SIGMAS * own.inflowSigmaKw())
        .setLeastKw(Math.min(span.getLeastKw(), Math.min(agreedKw, ownKw)))
        .setMostKw(Math.max(span.getMostKw(), Math.max(agreedKw, ownKw)))
        .setUnbalanced(span.getUnbalanced() + (agreed.addsUpBy(own) ? 0 : 1))
        .setResumed(span.getResumed() + (resumes ? 1 : 0));
    double ratio = hiddenRatio(next.getSpansList(), perSpan);
    return new Remembered(
        next.build(),
        view.toBuilder()
            .setAllowance(
                view.getAllowance().toBuilder()
                    .setHiddenRatio(ratio)
                    .setWeakHistory(
                        next.getSpansCount() < SPANS || ratio <= TRACED_HOURS * HIDDEN_RATIO)
                    .setEarlier(earlier))
            .build());
  }

  /**
   * An hour's shift moves the sum by at most the range for each window of it, and each gap again.
   */
  private static double hiddenRatio(List<ZoneHistory.Span> spans, long perSpan) {
    double hiddenKw = 0;
    double leastKw = Double.POSITIVE_INFINITY;
    double mostKw = Double.NEGATIVE_INFINITY;
    int unbalanced = 0;
    int runs = 1;
    for (ZoneHistory.Span span : spans) {
      hiddenKw += span.getHiddenKw();
      leastKw = Math.min(leastKw, span.getLeastKw());
      mostKw = Math.max(mostKw, span.getMostKw());
      unbalanced += span.getUnbalanced();
      runs += span.getResumed();
    }
    return unbalanced > MOST_UNBALANCED_SPANS * perSpan
        ? 0
        : hiddenKw / (Math.max(LEAST_RANGE_KW, mostKw - leastKw) * (double) (perSpan * runs));
  }

  private static Traces latest(Traces traces, Metering metering) {
    int size = traces.getAgreedKwCount();
    int from =
        (int)
            Math.max(0, size - Math.min(MOST_TRACED, Math.round(TRACED_HOURS / metering.hours())));
    return Traces.newBuilder()
        .addAllAgreedKw(traces.getAgreedKwList().subList(from, size))
        .addAllOwnKw(traces.getOwnKwList().subList(from, size))
        .addAllLeftKw(traces.getLeftKwList().subList(from, size))
        .addAllTakenKw(traces.getTakenKwList().subList(from, size))
        .build();
  }
}
