/** What keeps a replica's work bounded and fair: its limits and its threads. Internal. */
@NullMarked
package eve.replica.load;

import org.jspecify.annotations.NullMarked;
