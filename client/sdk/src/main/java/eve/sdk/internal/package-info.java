/**
 * What the SDK shares with the command line: reading genesis.json as people save it, and the way to
 * a ledger. Internal: it may change in any release.
 */
@NullMarked
package eve.sdk.internal;

import org.jspecify.annotations.NullMarked;
