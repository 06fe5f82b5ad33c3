/**
 * Agreement on the next batch: the gate around BFT-SMaRt, the vote log, time-outs and catch-up. It
 * is a state machine for one thread, and is handed its network, disk, clock and keys. Internal.
 */
@NullMarked
package eve.replica.ordering;

import org.jspecify.annotations.NullMarked;
