/** Stands in for the feeder and its sensors. Internal. */
@NullMarked
package eve.simulator.grid;

import org.jspecify.annotations.NullMarked;
