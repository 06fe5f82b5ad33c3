/**
 * The rounds of pricing and verification in one process, by the same code as on the ledger.
 * Internal.
 */
@NullMarked
package eve.aggregator.offline;

import org.jspecify.annotations.NullMarked;
