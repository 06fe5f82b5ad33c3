package eve.replica.store;

import com.google.protobuf.ByteString;
import eve.wire.SignedHeader;
import eve.wire.peer.StateItem;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** A store that is being filled from a snapshot. It belongs to one thread. */
public final class IncomingStore implements AutoCloseable {
  private final Database database;

  /** Starts afresh, whatever an earlier attempt left in the folder. */
  public IncomingStore(Path folder, ByteString network) throws IOException {
    DataFolder.deleteTree(folder);
    database = Database.open(folder, network, false);
  }

  public void add(List<StateItem> items) {
    database.write(
        false,
        batch -> {
          for (StateItem item : items) {
            ByteString key = item.getKey();
            byte[] value = item.getValue().toByteArray();
            batch.put(Keys.of(Keys.STATE, key), value);
            batch.put(Keys.leaf(StateTree.bucketOf(key), key), StateTree.leaf(key, value));
          }
        });
  }

  /** Makes it a durable store at the height of the header, whose whole state it must hold. */
  public void finish(SignedHeader header) {
    database.write(true, batch -> Store.begin(header, batch));
  }

  @Override
  public void close() {
    database.close();
  }
}
