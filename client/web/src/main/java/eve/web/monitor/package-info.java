/** Health and metrics of running services. Internal. */
@NullMarked
package eve.web.monitor;

import org.jspecify.annotations.NullMarked;
