/**
 * Whether a running network is well, judged once for the command, the metrics and the dashboard. It
 * reads only what every member may read.
 */
@NullMarked
package eve.network.health;

import org.jspecify.annotations.NullMarked;
