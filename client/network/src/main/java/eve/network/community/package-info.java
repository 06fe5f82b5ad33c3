/** A community's files on their way to the ledger and back: readings, prices and invoices. */
@NullMarked
package eve.network.community;

import org.jspecify.annotations.NullMarked;
