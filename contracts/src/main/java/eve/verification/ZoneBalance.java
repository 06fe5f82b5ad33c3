package eve.verification;

import eve.numeric.Doubles;
import eve.wire.BoundaryValues;
import eve.wire.ZoneAgreement;
import eve.wire.ZoneClaim;
import eve.wire.ZoneJudgement;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One zone's energy over a window: what came in, what was metered, what was lost, and what is
 * missing.
 */
final class ZoneBalance {
  /** A loss is trusted to this share of itself. */
  static final double LOSS_SIGMA_SHARE = 0.05;

  private static final double AUDIT_LOSS_FACTOR = 1.5;

  private final Metering metering;
  private final ZoneAgreement view;
  private final ZoneSigmas sigmas;
  private final double[] inflowKw;
  private final double[] meteredKw;
  private final double[] estimatedKw;
  private final double[] lossKw;
  private final double[] typicalLossKw;
  private final double[] gapKw;
  private final double[][] boundaries;
  private boolean inflowMeasured = true;

  /** Takes the zone's claim only if it was accepted. */
  ZoneBalance(
      Metering metering,
      ZoneAgreement view,
      ZoneSigmas sigmas,
      @Nullable ZoneClaim claim,
      Join join) {
    this.metering = metering;
    this.view = view;
    this.sigmas = sigmas;
    int intervals = metering.intervals();
    inflowKw = new double[intervals];
    estimatedKw = new double[intervals];
    lossKw = new double[intervals];
    typicalLossKw = new double[intervals];
    gapKw = new double[intervals];
    boundaries = new double[intervals][];
    meteredKw =
        view.getSilent()
            ? new double[intervals]
            : Doubles.array(view.getReport().getMeteredKwList());
    for (int t = 0; t < intervals; t++) {
      double[] boundary = sigmas.boundaryValues(t);
      for (int row = 0; row < boundary.length; row++) {
        int quantity = row % Samples.QUANTITIES;
        if (!view.getBoundaries(row / Samples.QUANTITIES)
            .getAgreed()
            .getMeasured(Samples.slot(t, quantity))) {
          inflowMeasured &= quantity != Samples.P;
          boundary[row] =
              claim == null ? boundary[row] : bounded(join.joined(view.getZone(), t, row));
        }
      }
      boundaries[t] = boundary;
      inflowKw[t] = ZoneModel.netInflow(boundary, Samples.P);
      typicalLossKw[t] = metering.zone(view.getZone()).typicalLossKw(boundary);
      lossKw[t] = claim == null ? typicalLossKw[t] : claim.getIntervals(t).getLossKw();
      gapKw[t] =
          view.getSilent() ? 0 : inflowKw[t] + meteredKw[t] - lossKw[t] - sigmas.unmeteredKw(t);
      if (claim != null && sigmas.hasUnseen(t)) {
        ZoneClaim.Interval own = claim.getIntervals(t);
        estimatedKw[t] =
            bounded(
                own.getEstimatedKw()
                    - Doubles.dot(
                        Doubles.array(own.getEstimatedGainList()),
                        join.multipliers(view.getZone(), t)));
      }
    }
  }

  private static double bounded(double kw) {
    return Doubles.clip(kw, -ReportCheck.LARGEST_KW, ReportCheck.LARGEST_KW);
  }

  /** Whether more is missing, or in excess, than the meters' errors explain. */
  boolean fails() {
    return score(sigmas, gapKw, 0) > view.getThreshold();
  }

  /** Whether the zone balances by its own boundary readings. */
  boolean holdsByOwnReadings() {
    ZoneSigmas own = ZoneSigmas.own(metering, view);
    double[] ownGapKw =
        IntStream.range(0, gapKw.length)
            .mapToDouble(
                t ->
                    ZoneModel.netInflow(own.boundaryValues(t), Samples.P)
                        + meteredKw[t]
                        - lossKw[t])
            .toArray();
    return score(own, ownGapKw, WindowAccount.OWN_STORY_SHARE) <= WindowAccount.OWN_STORY_SCORE;
  }

  private double score(ZoneSigmas by, double[] missingKw, double shareOfGap) {
    double sum = 0;
    for (int t = 0; t < gapKw.length; t++) {
      sum +=
          Doubles.square(missingKw[t])
              / (by.balanceVariance(t)
                  + Doubles.square(LOSS_SIGMA_SHARE * lossKw[t])
                  + Doubles.square(shareOfGap * gapKw[t]));
    }
    return sum / gapKw.length;
  }

  /**
   * Whether the loss, which is the zone's own word, is well above what its inflow would explain.
   */
  boolean hasDoubtfulLoss() {
    return lossExceeds(Doubles.sum(typicalLossKw));
  }

  /** Whether its meters bear the loss out, and its buses could cause it by supplying each other. */
  boolean tradeExplainsLoss() {
    ZoneModel zone = metering.zone(view.getZone());
    double[] tradeKw = Arrays.stream(boundaries).mapToDouble(zone::mostTradeLossKw).toArray();
    return !fails() && !lossExceeds(Doubles.sum(typicalLossKw) + Doubles.sum(tradeKw));
  }

  /** Takes the sum over the intervals of the loss that can be explained. */
  private boolean lossExceeds(double explainedKw) {
    BoundaryValues head = view.getBoundaries(0).getAgreed();
    double variance = 0;
    for (int t = 0; t < lossKw.length; t++) {
      variance += Doubles.square(head.getSigmas(Samples.slot(t, Samples.P))) / lossKw.length;
    }
    return (Doubles.sum(lossKw) - AUDIT_LOSS_FACTOR * explainedKw) / lossKw.length
        > Math.sqrt(variance);
  }

  /** Adds what the supplier bears of the inflow. None of it is the zone's own word. */
  void addSupplierShare(ZoneJudgement.Builder result, boolean confirmed) {
    double ironKw = metering.zone(view.getZone()).ironKw();
    result.addAllSupplierKwh(
        kwh(
            IntStream.range(0, gapKw.length)
                .mapToDouble(t -> ironKw + sigmas.unmeteredKw(t))
                .toArray()));
    if (view.getAllowance().getCountsNonMembers() && !confirmed) {
      result.addAllUnconfirmedKwh(kwh(Doubles.array(view.getAllowance().getNonMembersKwList())));
    }
  }

  ZoneJudgement.Builder energies() {
    return ZoneJudgement.newBuilder()
        .setZone(view.getZone())
        .setSilent(view.getSilent())
        .setInflowMeasured(inflowMeasured)
        .addAllInflowKwh(kwh(inflowKw))
        .addAllLossKwh(kwh(lossKw))
        .addAllMeteredKwh(kwh(meteredKw))
        .addAllEstimatedKwh(kwh(estimatedKw))
        .addAllUnaccountedKwh(kwh(Doubles.plus(gapKw, 1, estimatedKw)));
  }

  private List<Double> kwh(double[] powerKw) {
    return Doubles.list(Doubles.times(metering.hours(), powerKw));
  }
}
