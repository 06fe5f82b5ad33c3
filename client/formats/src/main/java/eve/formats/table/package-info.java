/** Tables as spreadsheets save them, with their numbers and times. Internal. */
@NullMarked
package eve.formats.table;

import org.jspecify.annotations.NullMarked;
