/** The one HTTP server, on Jetty. It holds the limits, and knows no route. Internal. */
@NullMarked
package eve.web.server;

import org.jspecify.annotations.NullMarked;
