/**
 * Invoices: their figures, their PDFs and the bookkeeper's table, and a month's settlement from
 * readings alone. Nothing here reads a clock.
 */
@NullMarked
package eve.formats.invoice;

import org.jspecify.annotations.NullMarked;
