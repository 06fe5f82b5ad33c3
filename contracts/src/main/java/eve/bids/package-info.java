/**
 * The seven kinds of bid, their refusals, their encoding and their carry-over between windows.
 * Public, through the SDK; it touches no I/O.
 */
@NullMarked
package eve.bids;

import org.jspecify.annotations.NullMarked;
