/**
 * The arithmetic of bills and the headers of sealed boxes, shared by the aggregator that writes a
 * bill and the prosumer that checks it. Internal.
 */
@NullMarked
package eve.billing;

import org.jspecify.annotations.NullMarked;
