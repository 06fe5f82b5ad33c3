/** MATPOWER cases, and the tables of a grid's zones, sensors and readings. Internal. */
@NullMarked
package eve.formats.grid;

import org.jspecify.annotations.NullMarked;
