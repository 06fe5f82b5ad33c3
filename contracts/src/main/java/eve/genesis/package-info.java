/**
 * What a genesis means to the market: zones, sensors, rules and the calendar of windows, checked
 * once. Internal.
 */
@NullMarked
package eve.genesis;

import org.jspecify.annotations.NullMarked;
