package eve.simulator.faults;

import com.google.protobuf.ByteString;
import eve.wire.Account;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.Optional;
import java.util.stream.Stream;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;

/** Damages the files of a stopped replica. */
public final class Sabotage {
  private Sabotage() {}

  /** Returns the largest of the chain store's files with an ending. */
  public static Optional<Path> largest(Path dataDir, String ending) throws IOException {
    try (Stream<Path> files = Files.list(dataDir.resolve("chain"))) {
      return files
          .filter(file -> file.toString().endsWith(ending))
          .max(Comparator.comparingLong(file -> file.toFile().length()));
    }
  }

  /** Adds a million units to an account through RocksDB's own API, so that every checksum holds. */
  public static void enrich(Path dataDir, String account) throws IOException {
    ByteString ending = ByteString.copyFromUtf8("\0account\0" + account + "\0");
    try (Options options = new Options();
        RocksDB rocks = RocksDB.open(options, dataDir.resolve("chain").toString());
        RocksIterator cursor = rocks.newIterator()) {
      for (cursor.seek(new byte[] {'s'}); cursor.isValid(); cursor.next()) {
        if (ByteString.copyFrom(cursor.key()).endsWith(ending)) {
          Account.Builder richer = Account.parseFrom(cursor.value()).toBuilder();
          richer.setBalanceMicros(richer.getBalanceMicros() + 1_000_000_000_000L);
          rocks.put(cursor.key(), richer.build().toByteArray());
          return;
        }
      }
      throw new IOException(dataDir + " holds no account of " + account);
    } catch (RocksDBException e) {
      throw new IOException(dataDir + ": " + e.getMessage(), e);
    }
  }
}
