package eve.aggregator.verification;

import eve.numeric.Doubles;
import eve.verification.ZoneModel;
import eve.verification.ZoneSigmas;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A fit of every interval in which no row is further off than noise explains.
 *
 * @param setAside the interior rows whose readings had to be disbelieved for that
 */
record Screening(List<IntervalFit> fits, BitSet setAside) {
  private static final int CAREFUL_PASSES = 6;

  /** Rows that the sensors cannot tell apart score alike, and are set aside together. */
  private static final double NEAR_SHARE = 0.9;

  private static final double NEAR_MARGIN = 11;

  /** Empty if no choice of interior rows gives such a fit. */
  static Optional<Screening> of(
      ZoneModel zone, ZoneReadings readings, ZoneSigmas sigmas, double threshold) {
    BitSet setAside = new BitSet();
    List<IntervalFit> fits = new ArrayList<>();
    for (int pass = 0; ; pass++) {
      double[] scores = new double[zone.rowCount()];
      List<IntervalFit> earlier = List.copyOf(fits);
      fits.clear();
      for (int t = 0; t < sigmas.intervals(); t++) {
        double[] rows = readings.rows(t, sigmas);
        Optional<IntervalFit> fit =
            IntervalFit.of(
                zone,
                rows,
                sigmas.at(t, setAside),
                pass == 0 ? zone.stateFrom(rows) : earlier.get(t).state());
        if (fit.isEmpty()) {
          return Optional.empty();
        }
        fits.add(fit.get());
        for (int row = 0; row < scores.length; row++) {
          scores[row] += fit.get().score(row) / sigmas.intervals();
        }
      }
      if (Doubles.maxAbs(scores) <= threshold) {
        return Optional.of(new Screening(fits, setAside));
      }
      int[] candidates =
          IntStream.range(0, zone.interiorRows())
              .filter(row -> sigmas.isRead(row) && !setAside.get(row))
              .toArray();
      if (candidates.length == 0) {
        return Optional.empty();
      }
      double best = Arrays.stream(candidates).mapToDouble(row -> scores[row]).max().orElseThrow();
      for (int row : candidates) {
        if (pass >= CAREFUL_PASSES || scores[row] >= NEAR_SHARE * best - NEAR_MARGIN) {
          setAside.set(row);
        }
      }
    }
  }
}
