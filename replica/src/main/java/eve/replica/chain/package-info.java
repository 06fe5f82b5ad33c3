/** From decisions to signed blocks: execution, header signatures, scrub and audit. Internal. */
@NullMarked
package eve.replica.chain;

import org.jspecify.annotations.NullMarked;
