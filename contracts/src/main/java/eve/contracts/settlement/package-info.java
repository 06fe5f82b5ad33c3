/**
 * Settlement by the meters: the supplier's prices, the zones' totals and payments, the community's
 * gain, and invoices.
 */
@NullMarked
package eve.contracts.settlement;

import org.jspecify.annotations.NullMarked;
