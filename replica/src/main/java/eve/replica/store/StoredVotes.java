package eve.replica.store;

import com.google.protobuf.ByteString;
import eve.crypto.Hashes;
import eve.replica.ordering.VoteLog;
import eve.wire.peer.Ballot;
import eve.wire.peer.VoteRecord;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * The vote log, in a database of its own so that it outlives a damaged chain store. It belongs to
 * the ordering thread.
 */
public final class StoredVotes implements VoteLog, AutoCloseable {
  private static final byte[] RECORD = {'v'};
  private static final byte ATTACHMENT = 'a';

  private final Database database;
  private Contents contents;

  /** Opens the log; throws {@link Damage} unless it holds all that its record names. */
  public StoredVotes(Path folder, ByteString network) throws IOException {
    database = Database.open(folder, network, false);
    try {
      contents = load(database);
    } catch (Error e) {
      database.close();
      throw e;
    }
  }

  private static Contents load(Database database) {
    VoteRecord record =
        Objects.requireNonNullElse(
            database.find(RECORD, VoteRecord.parser()), VoteRecord.getDefaultInstance());
    Map<ByteString, ByteString> attachments = new HashMap<>();
    Stream.concat(
            Stream.of(record.getSyncHash()).filter(hash -> !hash.isEmpty()),
            record.getBallotsList().stream().map(Ballot::getBatchHash))
        .forEach(
            hash -> {
              byte[] value = database.get(null, Keys.of(ATTACHMENT, hash));
              if (value == null || !Arrays.equals(Hashes.sha256(value), hash.toByteArray())) {
                throw new Damage("the vote log has lost a batch that it names");
              }
              attachments.put(hash, ByteString.copyFrom(value));
            });
    return new Contents(record, attachments);
  }

  @Override
  public Contents read() {
    return contents;
  }

  @Override
  public void write(Contents next) {
    database.write(
        true,
        batch -> {
          for (ByteString hash : contents.attachments().keySet()) {
            if (!next.attachments().containsKey(hash)) {
              batch.delete(Keys.of(ATTACHMENT, hash));
            }
          }
          for (Map.Entry<ByteString, ByteString> each : next.attachments().entrySet()) {
            if (!contents.attachments().containsKey(each.getKey())) {
              batch.put(Keys.of(ATTACHMENT, each.getKey()), each.getValue().toByteArray());
            }
          }
          batch.put(RECORD, next.record().toByteArray());
        });
    contents = next;
  }

  @Override
  public void close() {
    database.close();
  }
}
