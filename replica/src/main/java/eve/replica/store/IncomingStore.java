package eve.replica.store;

import com.google.protobuf.ByteString;
import eve.ledger.Protocol;
import eve.ledger.Sections;
import eve.wire.Header;
import eve.wire.SignedHeader;
import eve.wire.peer.StateItem;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** A store that is being filled from a snapshot. It belongs to one thread. */
public final class IncomingStore implements AutoCloseable {
  private final Database database;
  private final ByteString network;
  private final boolean summed;
  private final StateSum total = new StateSum();

  /** Starts afresh, whatever an earlier attempt left in the folder. */
  public IncomingStore(Path folder, ByteString network, Protocol protocol) throws IOException {
    DataFolder.deleteTree(folder);
    database = Database.open(folder, network, false);
    this.network = network;
    summed = protocol.keepsStateBounded();
  }

  /** Takes the next items, in a snapshot's order. */
  public void add(List<StateItem> items) {
    database.write(
        false,
        batch -> {
          for (StateItem item : items) {
            ByteString key = item.getKey();
            if (summed) {
              total.add(key, item.getValue());
              batch.put(Keys.of(Keys.STATE, key), Excerpts.whole(item.getValue()));
            } else {
              byte[] value = item.getValue().toByteArray();
              batch.put(Keys.of(Keys.STATE, key), value);
              batch.put(Keys.leaf(StateTree.bucketOf(key), key), StateTree.leaf(key, value));
            }
          }
        });
  }

  /** Returns the root of protocol 2 over the items, which must be all. */
  public ByteString summedRoot() {
    return total.root();
  }

  /** Makes it a durable store at the height of the header, whose whole state it must hold. */
  public void finish(SignedHeader header) {
    if (summed) {
      sumSections(header.getHeader());
    }
    database.write(
        true,
        batch -> {
          if (summed) {
            batch.put(Keys.TOTAL, total.stored());
            Database.label(Database.SUMMED_FORMAT, network, batch);
          }
          Store.begin(header, batch);
        });
  }

  /** Tells whether RocksDB is still sorting what it was given into its levels. */
  public boolean isSettling() {
    return database.isCompacting();
  }

  /** Not before the root has matched: a sum can take a hundred times the room of its section. */
  private void sumSections(Header header) {
    Summing summing =
        new Summing(
            (section, sum) ->
                database.write(
                    false, batch -> batch.put(Keys.of(Keys.SUM, section), sum.stored())));
    try (StateSnapshot state = new StateSnapshot(database, header)) {
      state.scan(
          ByteString.EMPTY,
          ByteString.EMPTY,
          (key, value) -> {
            if (!Sections.of(key).isEmpty()) {
              summing.add(key, value);
            }
            return true;
          });
    }
    summing.finish();
  }

  @Override
  public void close() {
    database.close();
  }
}
