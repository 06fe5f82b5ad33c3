/**
 * A radial feeder: its power flow, its zones, its sensors and its limits. Internal; pure arithmetic
 * with no I/O.
 */
@NullMarked
package eve.grid;

import org.jspecify.annotations.NullMarked;
