/**
 * A zone's private side of verification: it fits its own readings and reveals only its boundary.
 * Internal; it knows nothing of the network.
 */
@NullMarked
package eve.aggregator.verification;

import org.jspecify.annotations.NullMarked;
