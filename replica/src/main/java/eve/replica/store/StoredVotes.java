package eve.replica.store;

import com.google.protobuf.ByteString;
import eve.crypto.Entropy;
import eve.crypto.Hashes;
import eve.replica.ordering.VoteLog;
import eve.wire.peer.Ballot;
import eve.wire.peer.Memory;
import eve.wire.peer.VoteRecord;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The vote log, in a database of its own so that it outlives a damaged chain store. It belongs to
 * the ordering thread.
 */
public final class StoredVotes implements VoteLog, AutoCloseable {
  private static final byte[] RECORD = {'v'};
  private static final byte ATTACHMENT = 'a';
  private static final int PLEDGE_BYTES = 16;

  private final Database database;
  private Contents contents;

  /** Opens the log; throws {@link Damage} unless it holds all that its record names. */
  public StoredVotes(Path folder, ByteString network) throws IOException {
    boolean hadLog = !Recovery.logs(folder).isEmpty();
    database = Database.open(folder, network, false);
    try {
      contents = load(database, hadLog);
    } catch (Error e) {
      database.close();
      throw e;
    }
  }

  /** Returns the height of the last block that a stopped replica's log proves to be decided. */
  public static long decidedHeight(Path folder, ByteString network) throws IOException {
    try (Database database = Database.open(folder, network, true)) {
      VoteRecord record = database.find(RECORD, VoteRecord.parser());
      return record == null ? 0 : Math.max(0, record.getHeight() - 1);
    } catch (Damage unreadable) {
      return 0;
    }
  }

  private static Contents load(Database database, boolean hadLog) {
    VoteRecord record = database.find(RECORD, VoteRecord.parser());
    if (record == null) {
      return new Contents(VoteRecord.newBuilder().setMemory(Memory.BLANK).build(), Map.of());
    } else if (!hadLog) {
      throw new Damage("the file with its latest votes is missing");
    }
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

  /**
   * Notes what the store beside it shows about a log that is not known to be whole.
   *
   * @param hasBlocks whether the store has any
   * @param wasDamaged whether anything in the folder has been set aside
   */
  public void compareWithStore(boolean hasBlocks, boolean wasDamaged) {
    Memory memory = contents.record().getMemory();
    if (memory == Memory.KEPT) {
      return;
    }
    if (hasBlocks) {
      // Blocks that it has fetched since say nothing of those that it had.
      remember(database.get(null, RECORD) == null ? Memory.VOTES_LOST : memory);
    } else {
      remember(wasDamaged || memory != Memory.BLANK ? Memory.ALL_LOST : Memory.BLANK);
    }
  }

  /** Notes that an operator has put the store back. */
  public void storeRestored() {
    if (contents.record().getMemory() != Memory.KEPT) {
      remember(Memory.VOTES_LOST);
    }
  }

  private void remember(Memory memory) {
    VoteRecord.Builder record = contents.record().toBuilder().setMemory(memory);
    if (record.getPledge().isEmpty()) {
      record.setPledge(ByteString.copyFrom(Entropy.bytes(PLEDGE_BYTES)));
    }
    write(new Contents(record.build(), contents.attachments()));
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
