/**
 * Readers of the files that describe a demo: a scenario, its bids and its time series. Internal.
 */
@NullMarked
package eve.simulator.scenario;

import org.jspecify.annotations.NullMarked;
