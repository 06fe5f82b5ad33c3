/** Readers of meter files: CSV, Green Button and NEM12. Internal. */
@NullMarked
package eve.formats.meter;

import org.jspecify.annotations.NullMarked;
