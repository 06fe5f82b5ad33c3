/**
 * Saved receipts beside a running network: which of them its chain still holds after a restore, and
 * what the others were. It reads files and asks the ledger, and changes neither.
 */
@NullMarked
package eve.network.receipts;

import org.jspecify.annotations.NullMarked;
