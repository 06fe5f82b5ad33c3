/**
 * Small array and matrix routines that pricing and verification share. Internal; every result has
 * the same bits on every JVM.
 */
@NullMarked
package eve.numeric;

import org.jspecify.annotations.NullMarked;
