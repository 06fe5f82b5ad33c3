/** A replica's disk: blocks, state with its Merkle tree, and the vote log, in RocksDB. Internal. */
@NullMarked
package eve.replica.store;

import org.jspecify.annotations.NullMarked;
