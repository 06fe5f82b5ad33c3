/**
 * What a member's devices need of the ledger: set points, prices with fees, and bills. The commands
 * and the bridge share it. Internal.
 */
@NullMarked
package eve.network.device;

import org.jspecify.annotations.NullMarked;
