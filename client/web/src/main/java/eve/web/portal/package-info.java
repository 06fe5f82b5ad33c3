/** Internal. Each member's home view behind a private link, as its aggregator serves it. */
@NullMarked
package eve.web.portal;

import org.jspecify.annotations.NullMarked;
