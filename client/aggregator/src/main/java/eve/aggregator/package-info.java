/**
 * The aggregator service. It learns everything from the ledger, through the SDK, and keeps nothing
 * that it cannot read there again. Internal.
 */
@NullMarked
package eve.aggregator;

import org.jspecify.annotations.NullMarked;
