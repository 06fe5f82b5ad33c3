package eve.verification;

import eve.numeric.Doubles;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One sensor's P, Q and V in each interval of a window, with NaN for a missing value. Immutable.
 */
public final class Samples {
  public static final int P = 0;
  public static final int Q = 1;
  public static final int V = 2;

  /** How many quantities a sensor reads. */
  public static final int QUANTITIES = 3;

  /** A larger reading counts as missing. */
  public static final double LARGEST = 1e9;

  private final SensorSpec sensor;
  private final double[] values;

  /**
   * Takes any readings at all. A value is missing if it is absent, not finite or huge, or if its
   * list has the wrong length; P and Q are both missing where P exceeds the sensor's limit.
   */
  public Samples(SensorSpec sensor, @Nullable Readings readings, int intervals) {
    this.sensor = sensor;
    values = Doubles.filled(QUANTITIES * intervals, Double.NaN);
    if (readings == null) {
      return;
    }
    List<List<Double>> lists =
        List.of(readings.getPKwList(), readings.getQKvarList(), readings.getVPuList());
    for (int t = 0; t < intervals; t++) {
      for (int quantity = 0; quantity < QUANTITIES; quantity++) {
        List<Double> list = lists.get(quantity);
        if (list.size() == intervals && Math.abs(list.get(t)) <= LARGEST) {
          values[slot(t, quantity)] = list.get(t);
        }
      }
      if (sensor.getLimitKw() > 0 && Math.abs(at(t, P)) > sensor.getLimitKw()) {
        values[slot(t, P)] = Double.NaN;
        values[slot(t, Q)] = Double.NaN;
      }
    }
  }

  /** The place of a value in a list that holds P, Q and V for each interval in turn. */
  public static int slot(int interval, int quantity) {
    return QUANTITIES * interval + quantity;
  }

  public static double sigma(SensorSpec sensor, int quantity) {
    return quantity == V ? sensor.getSigmaVPu() : sensor.getSigmaKw();
  }

  public SensorSpec sensor() {
    return sensor;
  }

  public double at(int interval, int quantity) {
    return values[slot(interval, quantity)];
  }

  public boolean has(int interval, int quantity) {
    return !Double.isNaN(at(interval, quantity));
  }

  /** The window's mean P; NaN if an interval has none. */
  double meanKw() {
    int intervals = values.length / QUANTITIES;
    double sum = 0;
    for (int t = 0; t < intervals; t++) {
      sum += at(t, P);
    }
    return sum / intervals;
  }

  /** What the sensor would have read if it were wired the other way round. */
  Samples reversed() {
    Readings read = toReadings();
    return new Samples(
        sensor,
        read.toBuilder()
            .clearPKw()
            .clearQKvar()
            .addAllPKw(read.getPKwList().stream().map(kw -> -kw).toList())
            .addAllQKvar(read.getQKvarList().stream().map(kvar -> -kvar).toList())
            .build(),
        read.getPKwCount());
  }

  public boolean isEmpty() {
    return missing().cardinality() == values.length;
  }

  /** The slots of the missing values. */
  public BitSet missing() {
    BitSet missing = new BitSet(values.length);
    for (int slot = 0; slot < values.length; slot++) {
      missing.set(slot, Double.isNaN(values[slot]));
    }
    return missing;
  }

  /** The same bytes for the same values, however the missing ones were written. */
  public Readings toReadings() {
    Readings.Builder readings = Readings.newBuilder();
    for (int t = 0; t < values.length / QUANTITIES; t++) {
      readings.addPKw(at(t, P)).addQKvar(at(t, Q)).addVPu(at(t, V));
    }
    return readings.build();
  }
}
