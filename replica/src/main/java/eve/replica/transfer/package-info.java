/**
 * Bringing an empty replica up to date without replaying the chain: a snapshot of the state first,
 * and the older blocks afterwards. All of it runs on one thread, away from ordering. Internal.
 */
@NullMarked
package eve.replica.transfer;

import org.jspecify.annotations.NullMarked;
