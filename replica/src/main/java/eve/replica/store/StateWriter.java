package eve.replica.store;

import com.google.protobuf.ByteString;
import eve.ledger.Execution;
import eve.ledger.Protocol;
import java.util.HashMap;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBatch;

/**
 * Writes each block's changes in the way of its protocol, and takes the store from the tree to the
 * sums with the first block of protocol 2. One thread at a time writes, and another may prepare.
 */
final class StateWriter implements AutoCloseable {
  /** A state of at most this size is read in full before it is served. */
  private static final long SMALL_BYTES = 16 << 20;

  private final Database database;
  private final ByteString network;
  private final TreeWriter tree;
  private @Nullable SumWriter sums;
  private volatile @Nullable Conversion conversion;

  StateWriter(Database database, ByteString network) {
    this.database = database;
    this.network = network;
    tree = new TreeWriter(database);
  }

  /** Adds the state of height 0 to a batch, and returns its root. */
  ByteString found(Execution genesis, NextBlock nothing, WriteBatch batch) throws RocksDBException {
    if (isSummed(genesis)) {
      sums = new SumWriter(database, new StateSum(), new HashMap<>());
      Database.label(Database.SUMMED_FORMAT, network, batch);
      return sums.apply(genesis, nothing, Excerpts.keeping(0), batch);
    }
    return tree.apply(0, genesis.writes(), batch);
  }

  /**
   * Takes up a stored state, and tells whether it has checked every value for that.
   *
   * @param serving whether a block must not wait for the sums of protocol 2
   */
  boolean load(StateSnapshot state, boolean serving) {
    if (!state.isSummed()) {
      boolean checked = tree.load(state);
      conversion = serving ? new Conversion(state.share()) : null;
      return checked;
    }
    sums = SumWriter.load(database, state.header().getStateRoot());
    if (sums.size() > SMALL_BYTES) {
      return false;
    }
    state.scrub();
    return true;
  }

  /** Works towards protocol 2 for as long as it may. */
  void prepare(BooleanSupplier keepGoing) {
    Conversion running = conversion;
    if (running != null) {
      running.read(keepGoing);
    }
  }

  /** Adds a block's changes to a batch, and returns the new root. */
  ByteString apply(
      long height, Execution execution, NextBlock before, Excerpts excerpts, WriteBatch batch)
      throws RocksDBException {
    Conversion running = conversion;
    if (!isSummed(execution)) {
      if (running != null) {
        running.follow(execution, before);
      }
      return tree.apply(height, execution.writes(), batch);
    }
    if (sums == null) {
      sums = (running == null ? new Conversion(before.state().share()) : running).finish(database);
      conversion = null;
      TreeWriter.delete(batch);
      Database.label(Database.SUMMED_FORMAT, network, batch);
    }
    return sums.apply(execution, before, excerpts, batch);
  }

  /** Returns what a snapshot is checked by: the tree's pieces, or the summary of the sum. */
  ByteString digests() {
    return sums == null ? tree.pieceDigests() : sums.summary();
  }

  private static boolean isSummed(Execution execution) {
    return new Protocol(execution.protocolVersion()).keepsStateBounded();
  }

  @Override
  public void close() {
    Conversion running = conversion;
    if (running != null) {
      running.close();
    }
  }
}
