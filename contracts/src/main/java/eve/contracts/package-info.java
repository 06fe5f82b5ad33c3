/**
 * The Account, Record, Bid and Measurement contracts with membership and the window clock, behind
 * one access table. Deterministic: it sees only genesis, the state and the block. Internal.
 */
@NullMarked
package eve.contracts;

import org.jspecify.annotations.NullMarked;
