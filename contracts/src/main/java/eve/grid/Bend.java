package eve.grid;

import eve.numeric.Doubles;
import eve.wire.BusSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * One of the chief ways in which a feeder's losses curve: by {@code curvature} times the square of
 * the injections' sum along {@code slopes}. A linear step that ignored this would send every
 * flexible load to whichever bus was cheapest by a hair.
 */
public record Bend(double curvature, double[] slopes) {
  private static final int ITERATIONS = 20;
  private static final double LEAST_CURVATURE = 1e-12;
  private static final double UNLOADED_WEIGHT = 1e-3;
  private static final double LEAST_WEIGHT_KW = 1e-9;

  /** Finds up to so many by power iteration, with each bus weighted by its stated load. */
  public static List<Bend> of(Feeder feeder, int count) {
    double[] loadKw =
        feeder.spec().getBusesList().stream()
            .mapToDouble(bus -> Math.abs(bus.getLoadKw()))
            .toArray();
    double floorKw = UNLOADED_WEIGHT * Doubles.sum(loadKw) / loadKw.length + LEAST_WEIGHT_KW;
    double[] resistance =
        feeder.spec().getBusesList().stream().mapToDouble(BusSpec::getR).toArray();
    List<Bend> found = new ArrayList<>();
    while (found.size() < count) {
      double[] slopes = new double[loadKw.length];
      double[] powerKw = new double[loadKw.length];
      Arrays.setAll(slopes, bus -> 1 + (double) bus / loadKw.length);
      double largest = 0;
      for (int iteration = 0; iteration < ITERATIONS; iteration++) {
        Arrays.setAll(powerKw, bus -> (loadKw[bus] + floorKw) * slopes[bus]);
        double[] drop = feeder.network().sumsBelow(powerKw);
        Arrays.setAll(drop, bus -> resistance[bus] * drop[bus]);
        double[] curved = feeder.network().sumsAlong(drop);
        for (Bend earlier : found) {
          Doubles.addTo(
              curved, -earlier.curvature * Doubles.dot(earlier.slopes, powerKw), earlier.slopes);
        }
        largest = Doubles.maxAbs(curved);
        System.arraycopy(Doubles.times(1 / largest, curved), 0, slopes, 0, slopes.length);
      }
      double curvature = largest / Doubles.dot(slopes, powerKw);
      if (!(curvature >= LEAST_CURVATURE && Doubles.isTame(curvature))) {
        break;
      }
      found.add(new Bend(curvature, slopes));
    }
    return found;
  }
}
