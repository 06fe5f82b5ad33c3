/**
 * The Bid contract: a prosumer's bids, dispatches and bills, in its aggregator's local ledger.
 * Internal.
 */
@NullMarked
package eve.contracts.bid;

import org.jspecify.annotations.NullMarked;
