/** Bids and whole markets as JSON. Internal. */
@NullMarked
package eve.formats.market;

import org.jspecify.annotations.NullMarked;
