package eve.aggregator.verification;

import eve.numeric.Doubles;
import eve.numeric.SquareMatrix;
import eve.verification.Metering;
import eve.verification.Overlap;
import eve.verification.Samples;
import eve.verification.ZoneModel;
import eve.verification.ZoneSigmas;
import eve.wire.AdmmPost;
import eve.wire.AdmmView;
import eve.wire.Allowance;
import eve.wire.BoundaryValues;
import eve.wire.Readings;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * One zone's side of the paper's method for one window. Give {@link #post} its view of every round,
 * in order; a new instance that replays the views takes the place of one that was lost. Belongs to
 * one thread at a time.
 *
 * <p>With b and C its own estimate of its boundaries and D the number of peers at each, all in
 * sigmas:
 *
 * <pre>
 * multipliers = (I + c D C)^-1 c D (b - target);     post = b - C multipliers
 * target += the peers' new mean - (their old mean + its own old post) / 2
 * </pre>
 */
public final class AdmmZone {
  /** The paper's c4: how hard a zone is pulled towards its peers. */
  private static final double PENALTY = 0.5;

  /**
   * A zone with dozens of meters on a bus is so sure of itself that this pull hardly moves it. So
   * in a run that drags on, every zone pulls harder from each of these iterations.
   */
  private static final List<Integer> STIFFEN_AT = List.of(480, 520, 560);

  private static final double STIFFENING = 4;

  private final ZoneModel zone;
  private final double[] units;
  private final List<BoundaryEstimate> estimates = new ArrayList<>();
  private final List<Iterate> iterates = new ArrayList<>();
  private int lastRound;
  private AdmmPost lastPost = AdmmPost.getDefaultInstance();

  /** One interval's part. */
  private static final class Iterate {
    final double[] own;
    final double[] covariance;
    double[] multipliers;
    double[] post;
    double[] target;

    /** Half way between the peers' mean and its own post, a round ago. */
    double[] lastMiddle;

    Iterate(int size) {
      own = new double[size];
      covariance = new double[size * size];
      multipliers = new double[size];
      post = own;
      target = own;
      lastMiddle = own;
    }
  }

  /**
   * Fits the zone by itself.
   *
   * @param metering with every boundary meter of the feeder in its register
   * @param readings of its own sensors and of {@link Overlap#utilityMetersRead}, by sensor id
   */
  public AdmmZone(Metering metering, int number, Map<String, Readings> readings) {
    zone = metering.zone(number);
    Overlap overlap = new Overlap(metering);
    units = overlap.units(number);
    List<BoundaryValues> boundaries =
        overlap.boundariesOf(number).stream()
            .map(
                head ->
                    metering.fuse(
                        overlap.metersRead(number, head).stream()
                            .map(
                                meter ->
                                    new Samples(
                                        meter, readings.get(meter.getId()), metering.intervals()))
                            .toList()))
            .toList();
    ZoneReadings own = new ZoneReadings(metering, number, readings);
    ZoneSigmas sigmas =
        new ZoneSigmas(
            metering,
            zone.number(),
            Allowance.getDefaultInstance(),
            own.missing(),
            boundaries.subList(0, zone.boundaries().length));
    for (int t = 0; t < metering.intervals() && !own.isEmpty(); t++) {
      double[] rows = own.rows(t, sigmas);
      Optional<IntervalFit> fit =
          IntervalFit.of(zone, rows, sigmas.at(t, new BitSet()), zone.stateFrom(rows));
      if (fit.isEmpty()) {
        estimates.clear();
        iterates.clear();
        return;
      }
      estimates.add(BoundaryEstimate.of(zone, fit.get()));
      iterates.add(iterateOf(t, estimates.get(t), boundaries));
    }
  }

  /** Its own estimate, followed by the sealed readings that it holds as a third zone. */
  private Iterate iterateOf(
      int interval, BoundaryEstimate estimate, List<BoundaryValues> boundaries) {
    int size = units.length;
    int fitted = zone.boundaryRows();
    Iterate iterate = new Iterate(size);
    for (int k = 0; k < size; k++) {
      if (k < fitted) {
        iterate.own[k] = estimate.values()[k] / units[k];
        for (int other = 0; other < fitted; other++) {
          iterate.covariance[k * size + other] =
              estimate.covariance()[k][other] / (units[k] * units[other]);
        }
      } else {
        BoundaryValues sealed = boundaries.get(k / Samples.QUANTITIES);
        int slot = Samples.slot(interval, k % Samples.QUANTITIES);
        iterate.own[k] = sealed.getValues(slot) / units[k];
        iterate.covariance[k * size + k] = Doubles.square(sealed.getSigmas(slot) / units[k]);
      }
    }
    return iterate;
  }

  /**
   * Its post for the round of this view. Asking again for the latest round gives the same post.
   *
   * @throws IllegalStateException if a round was skipped
   */
  public AdmmPost post(AdmmView view) {
    if (view.getRound() == lastRound) {
      return lastPost;
    }
    if (view.getRound() != lastRound + 1) {
      throw new IllegalStateException(
          "round " + view.getRound() + " cannot follow round " + lastRound);
    }
    AdmmPost.Builder post = AdmmPost.newBuilder();
    for (int t = 0; t < iterates.size(); t++) {
      Iterate iterate = iterates.get(t);
      if (view.getIteration() == 0) {
        iterate.multipliers = new double[units.length];
        iterate.post = iterate.own;
      } else {
        advance(iterate, view, t);
      }
      for (int k = 0; k < units.length; k++) {
        post.addValues(iterate.post[k] * units[k]);
      }
    }
    lastRound = view.getRound();
    // A peer can post numbers so large that following them would get this zone blamed for its own.
    lastPost =
        post.getValuesList().stream().allMatch(Doubles::isTame)
            ? post.build()
            : AdmmPost.getDefaultInstance();
    return lastPost;
  }

  private void advance(Iterate iterate, AdmmView view, int interval) {
    int size = units.length;
    double[] peerMean =
        IntStream.range(0, size)
            .mapToDouble(k -> view.getPeerMean(interval * size + k) / units[k])
            .toArray();
    double[] middle = Doubles.times(0.5, Doubles.plus(peerMean, 1, iterate.post));
    iterate.target =
        view.getIteration() == 1
            ? middle
            : Doubles.plus(iterate.target, 1, Doubles.plus(peerMean, -1, iterate.lastMiddle));
    iterate.lastMiddle = middle;
    if (STIFFEN_AT.contains(view.getIteration())) {
      // The target's lead is a multiplier over the penalty, and the multiplier must not jump.
      iterate.target =
          Doubles.plus(middle, 1 / STIFFENING, Doubles.plus(iterate.target, -1, middle));
    }
    double penalty = PENALTY;
    for (int from : STIFFEN_AT) {
      penalty *= view.getIteration() >= from ? STIFFENING : 1;
    }
    double[] matrix = new double[size * size];
    double[] side = new double[size];
    for (int k = 0; k < size; k++) {
      double pull = penalty * view.getPeers(k / Samples.QUANTITIES);
      // Each row is scaled to a unit diagonal, since a value that nobody measured has a vast
      // variance.
      double diagonal = 1 + pull * iterate.covariance[k * size + k];
      for (int other = 0; other < size; other++) {
        matrix[k * size + other] =
            other == k ? 1 : pull * iterate.covariance[k * size + other] / diagonal;
      }
      side[k] = pull * (iterate.own[k] - iterate.target[k]) / diagonal;
    }
    iterate.multipliers = SquareMatrix.solve(matrix, 0, side)[0];
    iterate.post =
        Doubles.plus(iterate.own, -1, SquareMatrix.times(iterate.covariance, iterate.multipliers));
  }

  /**
   * The estimate behind its latest post, for each load bus by id, in kW per interval. Empty without
   * a fit.
   */
  public SortedMap<Integer, double[]> injectionsKw() {
    return estimates.isEmpty()
        ? new TreeMap<>()
        : BoundaryEstimate.injectionsKw(
            zone,
            estimates,
            t ->
                IntStream.range(0, units.length)
                    .mapToDouble(k -> iterates.get(t).multipliers[k] / units[k])
                    .toArray());
  }
}
