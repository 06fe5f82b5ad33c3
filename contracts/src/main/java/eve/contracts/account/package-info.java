/** The Account contract: balances, escrow, and each zone's totals for a window. Internal. */
@NullMarked
package eve.contracts.account;

import org.jspecify.annotations.NullMarked;
