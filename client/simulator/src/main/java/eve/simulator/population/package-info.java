/**
 * Seeded prosumers and their bids, for the demo, tests and benchmarks. Internal; the services
 * cannot reach it.
 */
@NullMarked
package eve.simulator.population;

import org.jspecify.annotations.NullMarked;
