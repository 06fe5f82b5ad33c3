/**
 * Replicas that lie and disks that rot, for the demo and the tests. Nothing that {@code eve
 * replica} runs can reach this.
 */
@NullMarked
package eve.simulator.faults;

import org.jspecify.annotations.NullMarked;
