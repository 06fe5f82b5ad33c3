/** The lies of simulated aggregators and meters, as pure functions. Internal. */
@NullMarked
package eve.simulator.cheats;

import org.jspecify.annotations.NullMarked;
