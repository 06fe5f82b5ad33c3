/**
 * A network as folders and processes: its layout, its services, and the audit of its stores.
 * Internal.
 */
@NullMarked
package eve.network;

import org.jspecify.annotations.NullMarked;
