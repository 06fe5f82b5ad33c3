/** The commands that make a whole network on one machine, to try EVE. Internal. */
@NullMarked
package eve.cli.trial;

import org.jspecify.annotations.NullMarked;
