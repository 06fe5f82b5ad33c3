package eve.replica.store;

import com.google.protobuf.ByteString;
import eve.ledger.Protocol;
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
  private final Summing summing;

  /** Starts afresh, whatever an earlier attempt left in the folder. */
  public IncomingStore(Path folder, ByteString network, Protocol protocol) throws IOException {
    DataFolder.deleteTree(folder);
    Database opened = Database.open(folder, network, false);
    database = opened;
    this.network = network;
    summed = protocol.keepsStateBounded();
    summing =
        new Summing(
            (section, sum) ->
                opened.write(false, batch -> batch.put(Keys.of(Keys.SUM, section), sum.stored())));
  }

  /** Takes the next items, in a snapshot's order. */
  public void add(List<StateItem> items) {
    database.write(
        false,
        batch -> {
          for (StateItem item : items) {
            ByteString key = item.getKey();
            if (summed) {
              summing.add(key, item.getValue());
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
    return summing.finish().root();
  }

  /** Makes it a durable store at the height of the header, whose whole state it must hold. */
  public void finish(SignedHeader header) {
    StateSum total = summing.finish();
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

  @Override
  public void close() {
    database.close();
  }
}
