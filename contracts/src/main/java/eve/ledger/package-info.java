/**
 * What replicas, contracts and clients agree on: transactions, headers, receipts, limits, and the
 * one interface through which a replica runs the contracts. Internal; it touches no I/O.
 */
@NullMarked
package eve.ledger;

import org.jspecify.annotations.NullMarked;
