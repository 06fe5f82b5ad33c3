package eve.replica.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import eve.crypto.Hashes;
import eve.ledger.Execution;
import eve.wire.Header;
import eve.wire.peer.Decision;
import eve.wire.peer.StoreLabel;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;

class StoreTest {
  private static final ByteString NETWORK = ByteString.copyFromUtf8("network");

  @TempDir Path folder;

  private static Execution writing(Map<ByteString, Optional<ByteString>> writes) {
    SortedMap<ByteString, Optional<ByteString>> sorted =
        new TreeMap<>(ByteString.unsignedLexicographicalComparator());
    sorted.putAll(writes);
    return new Execution(1, List.of(), List.of(), sorted);
  }

  private Store open(String name, Map<ByteString, Optional<ByteString>> genesis)
      throws IOException {
    return Store.open(folder.resolve(name), NETWORK, () -> writing(genesis), Store.Mode.SCRATCH);
  }

  private static Header append(Store store, Map<ByteString, Optional<ByteString>> writes) {
    try (NextBlock before = store.nextBlock()) {
      return store.append(
          before,
          Header.newBuilder().setHeight(store.height() + 1).build(),
          Decision.getDefaultInstance(),
          writing(writes));
    }
  }

  private static ByteString bytes(int... values) {
    byte[] bytes = new byte[values.length];
    IntStream.range(0, values.length).forEach(index -> bytes[index] = (byte) values[index]);
    return ByteString.copyFrom(bytes);
  }

  @Test
  void theRootDependsOnTheStateAloneHoweverItCameAbout() throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    Map<ByteString, Optional<ByteString>> whole = new HashMap<>();
    Set<ByteString> roots = new HashSet<>();
    try (Store stepwise = open("stepwise", Map.of())) {
      for (int block = 0; block < 40; block++) {
        Map<ByteString, Optional<ByteString>> writes = new HashMap<>();
        for (int write = 0; write < 500; write++) {
          writes.put(
              bytes(random.nextInt(256), random.nextInt(40)),
              Optional.of(bytes(random.nextInt(256))).filter(value -> random.nextInt(4) > 0));
        }
        whole.putAll(writes);
        roots.add(append(stepwise, writes).getStateRoot());
      }
      assertThat(roots).hasSize(40);
      try (Store atOnce = open("at once", whole)) {
        assertThat(atOnce.head().getStateRoot()).isEqualTo(stepwise.head().getStateRoot());
      }
    }
  }

  @Test
  void aLargeStateOpensFromItsLogOfBucketsAndIsCheckedLater() throws IOException {
    try (Store store = open("large", Map.of())) {
      // Enough changes that the log is replaced by a record of all buckets once.
      for (int block = 0; block < 14; block++) {
        Map<ByteString, Optional<ByteString>> writes = new HashMap<>();
        for (int key = block % 2; key < 50_000; key += 2) {
          writes.put(bytes(key >> 8, key), Optional.of(bytes(block)));
        }
        append(store, writes);
      }
    }
    try (Store store = open("large", Map.of())) {
      assertThat(store.wasChecked()).isFalse();
      Map<ByteString, Optional<ByteString>> more =
          Map.of(bytes(0, 1), Optional.empty(), bytes(9), Optional.of(bytes(9)));

      append(store, more);
      try (StateSnapshot state = store.states().newest()) {
        state.scrub();
      }
    }
    try (Store small = open("small", Map.of())) {
      assertThat(small.wasChecked()).isTrue();
    }
  }

  @Test
  void theRootIsTheDocumentedOne() throws IOException {
    byte[] leaf = Hashes.sha256(new byte[] {0, 0, 0, 0, 1, 'k', 'v'});
    byte[] keyHash = Hashes.sha256(new byte[] {'k'});
    byte[][] level = new byte[65_536][32];
    level[(keyHash[0] & 0xff) << 8 | (keyHash[1] & 0xff)] = Hashes.sha256(new byte[] {1}, leaf);
    while (level.length > 1) {
      byte[][] above = new byte[level.length / 16][];
      for (int node = 0; node < above.length; node++) {
        ByteBuffer input = ByteBuffer.allocate(513).put((byte) 2);
        Arrays.stream(level, 16 * node, 16 * node + 16).forEach(input::put);
        above[node] = Hashes.sha256(input.array());
      }
      level = above;
    }
    try (Store store = open("one", Map.of(bytes('k'), Optional.of(bytes('v'))))) {
      assertThat(store.head().getStateRoot().toByteArray()).isEqualTo(level[0]);
    }
  }

  @Test
  void aScanKeepsToItsPrefixItsStartAndItsHeight() throws IOException {
    Map<ByteString, Optional<ByteString>> genesis = new HashMap<>();
    Stream.of(bytes(1), bytes(1, 255), bytes(1, 255, 0), bytes(1, 255, 200), bytes(2))
        .forEach(key -> genesis.put(key, Optional.of(ByteString.EMPTY)));
    try (Store store = open("scan", genesis);
        StateSnapshot before = store.states().newest()) {
      append(store, Map.of(bytes(1, 255, 200), Optional.empty()));
      List<ByteString> keys = new ArrayList<>();
      before.scan(bytes(1, 255), bytes(1, 255, 0), (key, value) -> keys.add(key));
      before.scan(bytes(1), bytes(3), (key, value) -> keys.add(key));
      assertThat(keys).containsExactly(bytes(1, 255, 0), bytes(1, 255, 200));
    }
  }

  @Test
  void aStoreOfALaterFormatIsRefusedAndLeftAlone() throws Exception {
    open("later", Map.of()).close();
    try (Options options = new Options();
        RocksDB rocks = RocksDB.open(options, folder.resolve("later").toString())) {
      rocks.put(new byte[] {0}, StoreLabel.newBuilder().setFormatVersion(3).build().toByteArray());
    }
    assertThatThrownBy(() -> open("later", Map.of()))
        .isInstanceOf(IOException.class)
        .hasMessageContaining("has format 3, and this EVE reads formats 1 and 2");
  }
}
