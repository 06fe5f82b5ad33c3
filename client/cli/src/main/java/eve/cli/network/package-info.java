/** A whole network on one machine: its folder, its founding, and its services as processes. */
@NullMarked
package eve.cli.network;

import org.jspecify.annotations.NullMarked;
