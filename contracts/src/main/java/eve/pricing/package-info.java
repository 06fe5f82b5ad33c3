/**
 * The contract's side of the pricing rounds, as pure functions from state and messages to state.
 * Internal; it never sees a bid.
 */
@NullMarked
package eve.pricing;

import org.jspecify.annotations.NullMarked;
