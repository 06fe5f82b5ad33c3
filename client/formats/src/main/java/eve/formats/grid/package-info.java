/**
 * Feeders from MATPOWER and pandapower, and the tables of their zones, sensors and readings.
 * Internal.
 */
@NullMarked
package eve.formats.grid;

import org.jspecify.annotations.NullMarked;
