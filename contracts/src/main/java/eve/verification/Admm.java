package eve.verification;

import eve.numeric.Doubles;
import eve.wire.AdmmPost;
import eve.wire.AdmmState;
import eve.wire.AdmmView;
import eve.wire.Verdict;
import eve.wire.Verdict.Accusation;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * The contract's side of the paper's method, as pure functions that never throw on a message's
 * content. Zones post their boundary values until they agree; one that keeps them apart is named,
 * and the rest start again. Its verdict is for comparison and never feeds a bill or a fine.
 *
 * <pre>{@code
 * Admm admm = new Admm(metering);
 * AdmmState state = admm.open();
 * while (!state.hasVerdict()) {
 *   // Each of state.getZonesList() reads admm.viewOf(state, zone) and posts.
 *   state = admm.step(state, posts);
 * }
 * }</pre>
 */
public final class Admm {
  /** The version of {@link AdmmState}. */
  public static final int VERSION = 1;

  private static final int MOST_ITERATIONS = 1000;

  /** Posts have settled when they move, and differ, by less than this many sigmas. */
  private static final double SETTLED = 1e-3;

  private static final int LEAST_ITERATIONS_TO_ACCUSE = 20;
  private static final double OUTLIER_DEVIATIONS = 2;
  private static final double LEAST_LEAD = 1.01;

  private final int intervals;
  private final int zoneCount;
  private final Overlap overlap;

  /** Only the feeder and the boundary meters matter here, so the register may hold just those. */
  public Admm(Metering metering) {
    intervals = metering.intervals();
    zoneCount = metering.zones().size();
    overlap = new Overlap(metering);
  }

  /** The state before round 1. */
  public AdmmState open() {
    return AdmmState.newBuilder()
        .setVersion(VERSION)
        .setRound(1)
        .addAllZones(IntStream.rangeClosed(1, zoneCount).boxed().toList())
        .build();
  }

  /** What a zone may read: the others' values at the boundaries that it holds, and nothing else. */
  public AdmmView viewOf(AdmmState state, int zone) {
    AdmmView.Builder view =
        AdmmView.newBuilder().setRound(state.getRound()).setIteration(state.getIteration());
    List<Integer> heads = overlap.boundariesOf(zone);
    double[] mean = new double[state.getPostsCount() == 0 ? 0 : postLength(zone)];
    for (int head : heads) {
      int[] peers =
          IntStream.range(0, state.getZonesCount())
              .filter(
                  k ->
                      state.getZones(k) != zone
                          && overlap.boundariesOf(state.getZones(k)).contains(head))
              .toArray();
      view.addPeers(peers.length);
      for (int k = 0; k < peers.length && mean.length > 0; k++) {
        for (int slot = 0; slot < Samples.QUANTITIES * intervals; slot++) {
          mean[place(zone, head, slot)] +=
              state.getPosts(peers[k]).getValues(place(state.getZones(peers[k]), head, slot))
                  / peers.length;
        }
      }
    }
    return view.addAllPeerMean(Doubles.list(mean)).build();
  }

  /** Ends a round. A zone without a post, or with an empty one, is dropped without blame. */
  public AdmmState step(AdmmState state, Map<Integer, AdmmPost> posts) {
    if (state.hasVerdict()) {
      return state;
    }
    AdmmState.Builder next =
        state.toBuilder()
            .clearPosts()
            .setRound(state.getRound() + 1)
            .setIteration(state.getIteration() + 1);
    List<Integer> dropped = new ArrayList<>();
    for (int zone : state.getZonesList()) {
      List<Double> values = posts.getOrDefault(zone, AdmmPost.getDefaultInstance()).getValuesList();
      if (Doubles.isTame(values, postLength(zone))) {
        next.addPostsBuilder().addAllValues(values);
        continue;
      }
      dropped.add(zone);
      if (values.isEmpty()) {
        next.addUnverifiedZones(zone);
      } else {
        next.addAccusedBuilder()
            .setZone(zone)
            .setReason(Accusation.Reason.BAD_MESSAGE)
            .setEvidence(
                "its post in round "
                    + state.getRound()
                    + " has the wrong length or a number out of range");
      }
    }
    if (!dropped.isEmpty()) {
      return restart(next, dropped);
    }
    return state.getIteration() == 0 ? next.build() : score(state, next);
  }

  /** Ends a run that is out of time, with whomever it has named so far. */
  public static AdmmState timeOut(AdmmState state) {
    return state.hasVerdict() ? state : finish(state.toBuilder(), Verdict.Status.NOT_CONVERGED);
  }

  private AdmmState score(AdmmState last, AdmmState.Builder next) {
    int count = next.getZonesCount();
    int iteration = last.getIteration();
    double[] sums = new double[count];
    double[] worst = new double[count];
    double moved = 0;
    for (int a = 0; a < count; a++) {
      double[] units = overlap.units(next.getZones(a));
      for (int k = 0; k < last.getPosts(a).getValuesCount(); k++) {
        moved =
            Math.max(
                moved,
                Math.abs(next.getPosts(a).getValues(k) - last.getPosts(a).getValues(k))
                    / units[k % units.length]);
      }
      for (int b = 0; b < count; b++) {
        double apart = a == b ? 0 : disagreement(next, a, b, units);
        sums[a] += apart;
        worst[a] = Math.max(worst[a], apart);
      }
    }
    // The contract computes both halves of each pair, so the matrix of disagreements is symmetric,
    // and the paper's eigenvector is simply each zone's share of the row sums.
    double[] before =
        iteration == 1 ? new double[count] : Doubles.array(last.getDisagreementList());
    double[] means = Doubles.plus(before, 1.0 / iteration, Doubles.plus(sums, -1, before));
    double[] distrust = Doubles.times(1 / (Doubles.sum(means) + 1e-16), means);
    next.clearDisagreement()
        .addAllDisagreement(Doubles.list(means))
        .clearDistrust()
        .addAllDistrust(Doubles.list(distrust));
    if (moved <= SETTLED && Doubles.maxAbs(worst) <= SETTLED * SETTLED) {
      return finish(next, Verdict.Status.CLEAN);
    }
    if (count > 2
        && iteration >= LEAST_ITERATIONS_TO_ACCUSE
        && Doubles.maxAbs(Doubles.plus(distrust, -1, Doubles.array(last.getDistrustList())))
            <= SETTLED) {
      int top =
          IntStream.range(0, count)
              .reduce((a, b) -> distrust[b] > distrust[a] ? b : a)
              .orElseThrow();
      // Shares have no scale: without a disagreement beyond the noise, honest zones would be named.
      if (worst[top] > 1 && standsOut(distrust, top)) {
        next.addAccusedBuilder()
            .setZone(next.getZones(top))
            .setReason(Accusation.Reason.DISAGREEMENT)
            .setEvidence(
                "by round "
                    + last.getRound()
                    + " it disagreed with its neighbours far more than any other zone");
        return restart(next, List.of(next.getZones(top)));
      }
    }
    return iteration >= MOST_ITERATIONS ? finish(next, Verdict.Status.NOT_CONVERGED) : next.build();
  }

  /**
   * The mean square of half the difference between two zones' posts, in sigmas; 0 if they share
   * nothing.
   */
  private double disagreement(AdmmState.Builder state, int a, int b, double[] units) {
    double squares = 0;
    int shared = 0;
    for (int head : overlap.boundariesOf(state.getZones(a))) {
      if (overlap.boundariesOf(state.getZones(b)).contains(head)) {
        for (int slot = 0; slot < Samples.QUANTITIES * intervals; slot++) {
          int own = place(state.getZones(a), head, slot);
          double difference =
              state.getPosts(a).getValues(own)
                  - state.getPosts(b).getValues(place(state.getZones(b), head, slot));
          squares += Doubles.square(difference / (2 * units[own % units.length]));
          shared++;
        }
      }
    }
    return squares / Math.max(1, shared);
  }

  private static boolean standsOut(double[] distrust, int top) {
    double[] others =
        IntStream.range(0, distrust.length)
            .filter(k -> k != top)
            .mapToDouble(k -> distrust[k])
            .toArray();
    double mean = Doubles.sum(others) / others.length;
    double[] offsets = Doubles.plus(others, -mean, Doubles.filled(others.length, 1));
    double deviation = Math.sqrt(Doubles.dot(offsets, offsets) / others.length);
    return distrust[top] > mean + OUTLIER_DEVIATIONS * deviation
        && distrust[top] > LEAST_LEAD * Doubles.maxAbs(others);
  }

  private static AdmmState restart(AdmmState.Builder state, List<Integer> without) {
    List<Integer> rest =
        state.getZonesList().stream().filter(zone -> !without.contains(zone)).toList();
    state
        .clearZones()
        .addAllZones(rest)
        .clearIteration()
        .clearPosts()
        .clearDistrust()
        .clearDisagreement();
    return rest.isEmpty() ? finish(state, Verdict.Status.CLEAN) : state.build();
  }

  private static AdmmState finish(AdmmState.Builder state, Verdict.Status ending) {
    boolean degraded = ending == Verdict.Status.CLEAN && state.getUnverifiedZonesCount() > 0;
    return state
        .setVerdict(
            Verdict.newBuilder()
                .setRounds(state.getRound() - 1)
                .setStatus(
                    state.getAccusedCount() > 0
                        ? Verdict.Status.ACCUSED
                        : degraded ? Verdict.Status.DEGRADED : ending)
                .addAllAccused(
                    state.getAccusedList().stream()
                        .sorted(Comparator.comparingInt(Accusation::getZone))
                        .toList())
                .addAllUnverifiedZones(new TreeSet<>(state.getUnverifiedZonesList())))
        .build();
  }

  private int postLength(int zone) {
    return intervals * Samples.QUANTITIES * overlap.boundariesOf(zone).size();
  }

  /** Where a zone's post holds one slot of one boundary. */
  private int place(int zone, int head, int slot) {
    List<Integer> heads = overlap.boundariesOf(zone);
    return Samples.QUANTITIES * (slot / Samples.QUANTITIES * heads.size() + heads.indexOf(head))
        + slot % Samples.QUANTITIES;
  }
}
