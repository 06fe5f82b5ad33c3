/** The commands that work on files alone, with no network. Internal. */
@NullMarked
package eve.cli.research;

import org.jspecify.annotations.NullMarked;
