/**
 * Reads genesis.json as people save it, for the SDK and the command line. Internal: it may change
 * in any release.
 */
@NullMarked
package eve.sdk.internal;

import org.jspecify.annotations.NullMarked;
