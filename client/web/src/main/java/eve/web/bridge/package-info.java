/**
 * The bridge between members' devices and the ledger, by HTTP and MQTT. It holds the members' keys,
 * and their readings until the ledger has them. Internal; its routes and topics are not.
 */
@NullMarked
package eve.web.bridge;

import org.jspecify.annotations.NullMarked;
