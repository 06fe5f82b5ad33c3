package eve.sdk;

import java.time.Instant;

/**
 * The market's price for one interval, before fees.
 *
 * @param binding false after the window, where it is advice that a later window may change
 */
public record Price(Instant start, Instant end, boolean binding, double perKwh) {}
