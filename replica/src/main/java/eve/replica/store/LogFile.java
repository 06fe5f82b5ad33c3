package eve.replica.store;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.zip.CRC32C;

/**
 * One of RocksDB's logs, read as far as it is good. A log is blocks of fragments, each with a
 * checksum, a length and a type before it, and a record is one fragment or several.
 *
 * @param goodBytes where the last record ends before the first bad or missing fragment
 * @param lastSequence the number with which that record begins; 0 if there is none
 * @param garbled whether a bad fragment has an impossible type. RocksDB 11 can loop for ever on
 *     one.
 */
record LogFile(Path path, ByteString bytes, int goodBytes, long lastSequence, boolean garbled) {
  private static final int BLOCK_BYTES = 32 << 10;
  private static final int HEADER_BYTES = 7;
  private static final int WHOLE = 1;
  private static final int LAST = 4;
  private static final int CHECKSUM_MASK = 0xa282ead8;

  static LogFile read(Path path) throws IOException {
    byte[] raw = Files.readAllBytes(path);
    ByteBuffer bytes = ByteBuffer.wrap(raw).order(ByteOrder.LITTLE_ENDIAN);
    ByteBuffer sequence = ByteBuffer.allocate(Long.BYTES).order(ByteOrder.LITTLE_ENDIAN);
    int goodBytes = 0;
    long lastSequence = 0;
    boolean good = true;
    boolean garbled = false;
    for (int at = 0; at + HEADER_BYTES <= bytes.limit(); ) {
      int blockEnd = Math.min(bytes.limit(), at - at % BLOCK_BYTES + BLOCK_BYTES);
      if (at + HEADER_BYTES > blockEnd) {
        at = blockEnd;
        continue;
      }
      int length = Short.toUnsignedInt(bytes.getShort(at + Integer.BYTES));
      int type = Byte.toUnsignedInt(bytes.get(at + HEADER_BYTES - 1));
      int end = at + HEADER_BYTES + length;
      if (end > blockEnd || bytes.getInt(at) != checksum(raw, at, length)) {
        good = false;
        garbled |= type > LAST;
        end = blockEnd;
      } else if (good) {
        sequence.put(raw, at + HEADER_BYTES, Math.min(length, sequence.remaining()));
        if (type == WHOLE || type == LAST) {
          goodBytes = end;
          lastSequence = sequence.clear().getLong(0);
        }
      }
      at = end;
    }
    return new LogFile(
        path, UnsafeByteOperations.unsafeWrap(raw), goodBytes, lastSequence, garbled);
  }

  /** It covers the type and the data. */
  private static int checksum(byte[] bytes, int header, int length) {
    CRC32C sum = new CRC32C();
    sum.update(bytes, header + HEADER_BYTES - 1, length + 1);
    return Integer.rotateRight((int) sum.getValue(), 15) + CHECKSUM_MASK;
  }

  boolean isWhole() {
    return goodBytes == bytes.size();
  }

  void cutAt(int length) throws IOException {
    try (FileChannel file = FileChannel.open(path, StandardOpenOption.WRITE)) {
      file.truncate(length).force(true);
    }
  }
}
