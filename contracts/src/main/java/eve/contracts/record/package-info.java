/**
 * The Record contract: the rounds of pricing, verification and audit, and what follows from them.
 * Internal.
 */
@NullMarked
package eve.contracts.record;

import org.jspecify.annotations.NullMarked;
