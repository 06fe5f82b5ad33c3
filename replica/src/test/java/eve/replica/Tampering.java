package eve.replica;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;

/** Changes a stopped store through RocksDB's own API, as an operator with the disk could. */
final class Tampering {
  private Tampering() {}

  static byte[] stateKey(String register) {
    return ByteString.copyFromUtf8("s").concat(Registers.key(register)).toByteArray();
  }

  static byte[] blockKey(char kind, long height) {
    return ByteBuffer.allocate(9).put((byte) kind).putLong(height).array();
  }

  /** Replaces a value; null stands for none. */
  static void edit(Path database, byte[] key, UnaryOperator<byte[]> change)
      throws RocksDBException {
    try (Options options = new Options();
        RocksDB rocks = RocksDB.open(options, database.toString())) {
      byte[] value = change.apply(rocks.get(key));
      if (value == null) {
        rocks.delete(key);
      } else {
        rocks.put(key, value);
      }
    }
  }

  static UnaryOperator<byte[]> flipping(int offset) {
    return value -> {
      value[Math.floorMod(offset, value.length)] ^= 1;
      return value;
    };
  }

  static void copy(Path from, Path to) throws IOException {
    try (Stream<Path> paths = Files.walk(from)) {
      for (Path path : paths.toList()) {
        Files.copy(path, to.resolve(from.relativize(path)));
      }
    }
  }
}
