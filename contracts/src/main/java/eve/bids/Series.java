package eve.bids;

import eve.numeric.Doubles;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One value for a whole window, or one for each of its intervals. In a household, or in a market
 * that looks ahead, it may go on for several windows. It starts again when it ends. Immutable.
 */
public final class Series {
  private final double[] values;

  private Series(double[] values) {
    this.values = values;
  }

  /** A series of these values; there must be at least one. */
  public static Series of(double... values) {
    Fields.require(values.length > 0, "series", "is empty");
    return new Series(values.clone());
  }

  /** The value in an interval, counted from 0. */
  public double at(int interval) {
    return values[interval % values.length];
  }

  /** How many values were given. */
  public int size() {
    return values.length;
  }

  public double min() {
    return Arrays.stream(values).min().orElseThrow();
  }

  public double max() {
    return Arrays.stream(values).max().orElseThrow();
  }

  /** The values as they were given. */
  public List<Double> toList() {
    return Doubles.list(values);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Series series && Arrays.equals(values, series.values);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(values);
  }

  @Override
  public String toString() {
    return Arrays.toString(values);
  }
}
