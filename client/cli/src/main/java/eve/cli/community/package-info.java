/** The commands of a community's operator: from the meter operator's file to invoices. */
@NullMarked
package eve.cli.community;

import org.jspecify.annotations.NullMarked;
