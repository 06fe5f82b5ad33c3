/**
 * Stands in for the feeder and its sensors, and plays every party of a verification, honest or not.
 * Internal; the services cannot reach it.
 */
@NullMarked
package eve.simulator.grid;

import org.jspecify.annotations.NullMarked;
