package eve.numeric;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Vectors of doubles, as arrays and as protobuf's lists. Sums run from first to last. */
public final class Doubles {
  /** No number in a message may be larger, so that sums and products of a few cannot overflow. */
  public static final double LARGEST = 1e30;

  private Doubles() {}

  public static List<Double> list(double... values) {
    List<Double> list = new ArrayList<>(values.length);
    for (double value : values) {
      list.add(value);
    }
    return list;
  }

  public static double[] array(List<Double> values) {
    double[] array = new double[values.size()];
    for (int i = 0; i < array.length; i++) {
      array[i] = values.get(i);
    }
    return array;
  }

  public static double[] filled(int length, double value) {
    double[] array = new double[length];
    Arrays.fill(array, value);
    return array;
  }

  /** Returns one value of a series, or NaN beyond its end. */
  public static double at(List<Double> series, int index) {
    return index < series.size() ? series.get(index) : Double.NaN;
  }

  public static double sum(List<Double> values) {
    return sum(array(values));
  }

  public static double sum(double[] values) {
    double sum = 0;
    for (double value : values) {
      sum += value;
    }
    return sum;
  }

  public static double dot(double[] a, double[] b) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += a[i] * b[i];
    }
    return sum;
  }

  /** The largest magnitude; NaN if any value is NaN. */
  public static double maxAbs(double[] values) {
    double most = 0;
    for (double value : values) {
      most = Math.max(most, Math.abs(value));
    }
    return most;
  }

  /** Returns a + factor b. */
  public static double[] plus(double[] a, double factor, double[] b) {
    double[] result = a.clone();
    addTo(result, factor, b);
    return result;
  }

  /** Adds factor b to the target. */
  public static void addTo(double[] target, double factor, double[] b) {
    for (int i = 0; i < target.length; i++) {
      target[i] += factor * b[i];
    }
  }

  public static double[] times(double factor, double[] values) {
    return plus(new double[values.length], factor, values);
  }

  public static double clip(double value, double low, double high) {
    return Math.max(low, Math.min(high, value));
  }

  public static double square(double value) {
    return value * value;
  }

  /** Whether the value is a number no larger than {@link #LARGEST}. */
  public static boolean isTame(double value) {
    return Math.abs(value) <= LARGEST;
  }

  /** Whether the list has exactly {@code length} values, all of them tame. */
  public static boolean isTame(List<Double> values, int length) {
    return values.size() == length && isTame(maxAbs(array(values)));
  }

  /** Rounds to so many parts of one, and never to a negative zero. */
  public static double rounded(double value, double parts) {
    return Math.rint(value * parts) / parts + 0.0;
  }

  public static double mean(double[] values) {
    return sum(values) / values.length;
  }
}
