/** Reads the results that a run has left, and draws them. It plays nothing. */
@NullMarked
package eve.simulator.results;

import org.jspecify.annotations.NullMarked;
