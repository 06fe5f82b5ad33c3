/**
 * The SDK's machinery: links to replicas, failover, agreement, and file formats. Internal: it may
 * change in any release.
 */
@NullMarked
package eve.sdk.internal;

import org.jspecify.annotations.NullMarked;
