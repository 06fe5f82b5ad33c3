/** The commands that run, watch, audit and back up services. Internal. */
@NullMarked
package eve.cli.ops;

import org.jspecify.annotations.NullMarked;
