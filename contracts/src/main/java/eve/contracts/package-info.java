/**
 * The route from a request to its contract, behind one access table, and the window clock.
 * Deterministic: it sees only genesis, the state and the block. Internal.
 */
@NullMarked
package eve.contracts;

import org.jspecify.annotations.NullMarked;
