/** The node. {@link eve.replica.Replica} starts one; the rest is internal. */
@NullMarked
package eve.replica;

import org.jspecify.annotations.NullMarked;
