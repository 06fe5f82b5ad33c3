/** Readers of meter files: tables, Green Button and NEM12. Internal. */
@NullMarked
package eve.formats.meter;

import org.jspecify.annotations.NullMarked;
