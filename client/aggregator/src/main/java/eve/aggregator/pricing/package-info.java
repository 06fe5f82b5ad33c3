/**
 * An aggregator's private side of pricing: it solves its own bids and reveals only their sums.
 * Internal; it knows nothing of the network.
 */
@NullMarked
package eve.aggregator.pricing;

import org.jspecify.annotations.NullMarked;
