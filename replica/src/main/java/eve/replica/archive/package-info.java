/** Archives: a chain's blocks as compressed files, which prove themselves against genesis. */
@NullMarked
package eve.replica.archive;

import org.jspecify.annotations.NullMarked;
