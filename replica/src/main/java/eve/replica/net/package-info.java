/** Sockets: framed mutual TLS on Netty, and the links between replicas. Internal. */
@NullMarked
package eve.replica.net;

import org.jspecify.annotations.NullMarked;
