package eve.formats.meter;

/**
 * The value of one series over one span of time, in milliseconds since 1970.
 *
 * @param value in kWh, import less export, once the series is understood; NaN if there is none
 */
public record Reading(long start, long end, double value, Origin origin, long line) {
  private static final double HOUR_MILLIS = 3_600_000;

  /**
   * What many readings have in common.
   *
   * @param series the column, or what else tells the series from the file's others
   * @param revision of two readings for the same span, the higher replaces the other
   */
  public record Origin(String file, String series, boolean estimated, long revision) {}

  long millis() {
    return end - start;
  }

  public boolean isEmpty() {
    return Double.isNaN(value);
  }

  /** Over at least a minute, since a meter counts in steps. */
  double meanKw() {
    return Math.abs(value) * HOUR_MILLIS / (double) Math.max(60_000, millis());
  }

  Reading with(long from, long to, double other) {
    return new Reading(from, to, other, origin, line);
  }

  String place() {
    return origin.file() + " line " + line;
  }
}
