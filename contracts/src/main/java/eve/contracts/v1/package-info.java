/** The rules of protocol 1 that a later version replaced as a whole. Internal. */
@NullMarked
package eve.contracts.v1;

import org.jspecify.annotations.NullMarked;
