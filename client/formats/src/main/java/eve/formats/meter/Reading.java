package eve.formats.meter;

import java.time.Duration;
import java.time.Instant;

/**
 * The energy of one channel over one span of time.
 *
 * @param kwh import less export
 * @param revision of two readings for the same span, the higher replaces the other
 * @param file where it stands, with its line
 */
record Reading(
    Instant start,
    Instant end,
    double kwh,
    boolean estimated,
    long revision,
    String file,
    long line) {
  Duration length() {
    return Duration.between(start, end);
  }
}
