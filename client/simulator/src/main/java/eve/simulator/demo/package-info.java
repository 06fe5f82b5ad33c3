/**
 * Plays whole windows on a real network or in memory, with simulated prosumers, meters and cheats.
 * The code that makes an aggregator lie is here, and not in the service.
 */
@NullMarked
package eve.simulator.demo;

import org.jspecify.annotations.NullMarked;
