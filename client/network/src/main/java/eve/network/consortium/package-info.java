/** What a consortium's members hand each other to found a network, enrol and vote. Internal. */
@NullMarked
package eve.network.consortium;

import org.jspecify.annotations.NullMarked;
