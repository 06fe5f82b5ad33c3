package eve.verification;

import eve.numeric.Doubles;
import eve.wire.AgreedBoundary;
import eve.wire.Allowance;
import eve.wire.BoundaryValues;
import eve.wire.Traces;
import eve.wire.ZoneAgreement;
import eve.wire.ZoneClaim;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One zone's power over a whole window, by one choice of its boundary readings. Immutable.
 *
 * @param boundaries its head first
 * @param lossKw per interval
 */
record WindowAccount(
    ZoneAgreement view, ZoneSigmas sigmas, List<BoundaryValues> boundaries, double[] lossKw) {
  /** A shading zone's story has to add up, to three sigmas and a tenth of what it hides. */
  static final double OWN_STORY_SCORE = 9;

  static final double OWN_STORY_SHARE = 0.1;

  /** By the agreed readings, with an accepted claim's loss or else the typical one. */
  static WindowAccount of(Metering metering, ZoneAgreement view, @Nullable ZoneClaim claim) {
    ZoneSigmas sigmas = ZoneSigmas.agreed(metering, view);
    return new WindowAccount(
        view,
        sigmas,
        sides(view, AgreedBoundary::getAgreed),
        IntStream.range(0, metering.intervals())
            .mapToDouble(
                t ->
                    claim == null
                        ? metering.zone(view.getZone()).typicalLossKw(sigmas.boundaryValues(t))
                        : claim.getIntervals(t).getLossKw())
            .toArray());
  }

  /** It goes by the typical loss, so that a padded claim widens nothing. */
  static double modelVariance(Metering metering, ZoneAgreement view) {
    Allowance allowance = view.getAllowance();
    double lossError = allowance.getTolerances().getLossError();
    double lossKw = lossError == 0 ? 0 : Doubles.mean(of(metering, view, null).lossKw);
    return Doubles.square(lossError * lossKw) + Doubles.square(allowance.getUnmeteredSigmaKw());
  }

  /** The same by the zone's own boundary readings. */
  WindowAccount own(Metering metering) {
    return new WindowAccount(
        view, ZoneSigmas.own(metering, view), sides(view, AgreedBoundary::getOwn), lossKw);
  }

  private static List<BoundaryValues> sides(
      ZoneAgreement view, Function<AgreedBoundary, BoundaryValues> side) {
    return view.getBoundariesList().stream().map(side).toList();
  }

  int zone() {
    return view.getZone();
  }

  /** Whether a boundary has P in every interval. */
  boolean isMeasured(int boundary) {
    return boundaries.get(boundary).getMeanSigmaKw() > 0;
  }

  /** What came in at a boundary; nothing, unless it is measured. */
  double inflowKw(int boundary, int interval) {
    return isMeasured(boundary)
        ? (boundary == 0 ? 1 : -1)
            * boundaries.get(boundary).getValues(Samples.slot(interval, Samples.P))
        : 0;
  }

  double[] netInflowKw() {
    double[] netKw = new double[lossKw.length];
    for (int t = 0; t < netKw.length; t++) {
      for (int boundary = 0; boundary < boundaries.size(); boundary++) {
        netKw[t] += inflowKw(boundary, t);
      }
    }
    return netKw;
  }

  /** The sigma of the mean net inflow. */
  double inflowSigmaKw() {
    return Math.sqrt(
        Doubles.sum(
            boundaries.stream()
                .mapToDouble(values -> Doubles.square(values.getMeanSigmaKw()))
                .toArray()));
  }

  /** What the net inflow leaves for the members, after the loss and the unmetered use. */
  double[] leftKw() {
    double[] leftKw = Doubles.plus(netInflowKw(), -1, lossKw);
    for (int t = 0; t < leftKw.length; t++) {
      leftKw[t] -= sigmas.unmeteredKw(t);
    }
    return leftKw;
  }

  /** What the members' meters took; nothing in a silent zone. */
  double[] takenKw() {
    return view.getSilent()
        ? new double[lossKw.length]
        : Doubles.times(-1, Doubles.array(view.getReport().getMeteredKwList()));
  }

  double missingKw() {
    return Doubles.mean(leftKw()) - Doubles.mean(takenKw());
  }

  /** The variance of {@link #missingKw}, without that of the boundaries. */
  double interiorVariance() {
    return sigmas.meanInteriorVariance()
        + Doubles.square(ZoneBalance.LOSS_SIGMA_SHARE * Doubles.mean(lossKw));
  }

  /** Whether the zone balances by its own boundary readings, given as an account. */
  boolean addsUpBy(WindowAccount own) {
    Group alone = new Group(List.of(own));
    return Doubles.square(alone.missingKw())
        <= OWN_STORY_SCORE
            * (Doubles.square(alone.sigmaKw()) + Doubles.square(OWN_STORY_SHARE * missingKw()));
  }

  Traces traces(WindowAccount own) {
    return Traces.newBuilder()
        .addAllAgreedKw(Doubles.list(netInflowKw()))
        .addAllOwnKw(Doubles.list(own.netInflowKw()))
        .addAllLeftKw(Doubles.list(leftKw()))
        .addAllTakenKw(Doubles.list(takenKw()))
        .build();
  }
}
