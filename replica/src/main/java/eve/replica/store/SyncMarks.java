package eve.replica.store;

import eve.crypto.Hashes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Tells a torn write from damage. Each record of a log says how far the log had been synced before
 * it, so one that names more than the last good record proves that a synced write was lost.
 *
 * <p>A mark is a tag, a sequence number, and that number inverted. The tag comes from the
 * database's own random id, so that no transaction can hold a false mark.
 */
final class SyncMarks {
  private static final int TAG_BYTES = 12;
  private static final int MARK_BYTES = TAG_BYTES + 2 * Long.BYTES;

  private final byte[] tag;

  SyncMarks(Path folder) throws IOException {

    Path id = folder.resolve("IDENTITY");
    tag =
        Files.exists(id)
            ? Arrays.copyOf(Hashes.sha256(Files.readAllBytes(id)), TAG_BYTES)
            : new byte[0];
  }

  byte[] mark(long syncedSequence) {
    return ByteBuffer.allocate(MARK_BYTES)
        .order(ByteOrder.LITTLE_ENDIAN)
        .put(tag)
        .putLong(syncedSequence)
        .putLong(~syncedSequence)
        .array();
  }

  /** Returns the sequence numbers of the marks that are still whole. */
  LongStream in(byte[] bytes) {
    ByteBuffer log = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    return IntStream.rangeClosed(0, tag.length == 0 ? -1 : log.limit() - MARK_BYTES)
        .filter(at -> Arrays.equals(bytes, at, at + TAG_BYTES, tag, 0, TAG_BYTES))
        .filter(at -> log.getLong(at + TAG_BYTES) == ~log.getLong(at + TAG_BYTES + Long.BYTES))
        .mapToLong(at -> log.getLong(at + TAG_BYTES));
  }
}
