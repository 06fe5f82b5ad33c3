/**
 * What every contract works on: the layout of the state, its caller, refusals, and the protocol
 * version. Internal.
 */
@NullMarked
package eve.contracts.state;

import org.jspecify.annotations.NullMarked;
