package eve.replica.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import eve.crypto.Hashes;
import eve.crypto.LatticeHash;
import eve.ledger.Execution;
import eve.ledger.History;
import eve.wire.Event;
import eve.wire.Header;
import eve.wire.SignedHeader;
import eve.wire.peer.Decision;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksIterator;

/** The store from protocol 2 on, beside a model in memory. */
class SummedStoreTest {
  private static final ByteString NETWORK = ByteString.copyFromUtf8("network");

  private final SplittableRandom random = new SplittableRandom(1);
  private final SortedMap<ByteString, ByteString> state = sorted();
  private final Map<ByteString, ByteString> history = new HashMap<>();
  private final List<List<Event>> events = new ArrayList<>();

  @TempDir Path folder;

  private static <V> SortedMap<ByteString, V> sorted() {
    return new TreeMap<>(ByteString.unsignedLexicographicalComparator());
  }

  private Store open(int protocol) throws IOException {
    return Store.open(
        folder,
        NETWORK,
        () -> new Execution(protocol, List.of(), List.of(), sorted()),
        Store.Mode.DURABLE);
  }

  private static ByteString section(int window) {
    return ByteString.copyFrom(
        ByteBuffer.allocate(12).put((byte) 'w').putLong(2, window).put(10, (byte) 'a').array());
  }

  private ByteString noise(int length) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return ByteString.copyFrom(bytes);
  }

  /**
   * Puts boxes of its batch into new and old values, deletes, and under protocol 2 drops and
   * closes.
   */
  private void appendRandom(Store store, int protocol) {
    SortedMap<ByteString, Optional<ByteString>> writes = sorted();
    List<Event> closed = new ArrayList<>();
    ByteString batch = ByteString.EMPTY;
    for (int write = 0; write < 40; write++) {
      ByteString name = ByteString.copyFromUtf8("k" + random.nextInt(30));
      ByteString key = random.nextBoolean() ? name : section(random.nextInt(4)).concat(name);
      ByteString box = noise(random.nextInt(600));
      batch = batch.concat(noise(random.nextInt(50))).concat(box);
      ByteString old = random.nextBoolean() ? state.get(key) : null;
      ByteString start =
          old != null
              ? old
              : ByteString.copyFrom(new byte[] {(byte) (protocol == 1 ? 1 : write % 2)});
      writes.put(key, Optional.of(start.concat(box)).filter(value -> random.nextInt(5) > 0));
    }
    ByteString bill = ByteString.copyFromUtf8("bill" + store.height());
    ByteString due = ByteString.copyFromUtf8("bill" + (store.height() - 3));
    writes.put(bill, Optional.of(ByteString.copyFromUtf8("b").concat(batch.substring(0, 300))));
    if (protocol == 2 && state.containsKey(due)) {
      writes.put(due, Optional.empty());
      closed.add(History.closing(due, state.get(due)));
    }
    List<ByteString> dropped =
        protocol == 2 && random.nextInt(3) == 0 ? List.of(section(random.nextInt(5))) : List.of();
    append(store, new Execution(protocol, List.of(), closed, dropped, writes), batch);
  }

  private void append(Store store, Execution execution, ByteString batch) {
    try (NextBlock before = store.nextBlock()) {
      Header header =
          store.append(
              before,
              Header.newBuilder()
                  .setProtocolVersion(execution.protocolVersion())
                  .setHeight(store.height() + 1)
                  .build(),
              Decision.newBuilder().setBatch(batch).build(),
              execution);
      store.seal(SignedHeader.newBuilder().setHeader(header).build());
    }
    execution.applyTo(state, history);
    events.add(execution.events());
    assertThat(store.decision(store.height()).getBatch()).isEqualTo(batch);
  }

  /** The root as it is documented, from the model alone. */
  private ByteString expectedRoot() {
    LatticeHash hash = new LatticeHash();
    long size = 0;
    for (Map.Entry<ByteString, ByteString> each : state.entrySet()) {
      byte[] head = ByteBuffer.allocate(5).putInt(1, each.getKey().size()).array();
      hash.add(Hashes.sha256(head, each.getKey().toByteArray(), each.getValue().toByteArray()));
      size += 8 + each.getKey().size() + each.getValue().size();
    }
    return ByteString.copyFrom(
        Hashes.sha256(
            ByteString.copyFromUtf8("eve state\0").toByteArray(),
            ByteBuffer.allocate(8).putLong(size).array(),
            Hashes.sha256(hash.bytes())));
  }

  private void assertMatchesModel(Store store) {
    assertThat(store.head().getStateRoot()).isEqualTo(expectedRoot());
    try (StateSnapshot newest = store.states().newest()) {
      Map<ByteString, ByteString> stored = new HashMap<>();
      newest.scan(
          ByteString.EMPTY, ByteString.EMPTY, (key, value) -> stored.put(key, value) == null);
      assertThat(stored).isEqualTo(state);
      StateCheck check = newest.check();
      int slices = 1;
      while (!check.advance(() -> false)) {
        slices++;
      }
      assertThat(slices).isEqualTo(state.size() + 1);
      for (long height = 1; height <= store.height(); height++) {
        for (Event event : events.get((int) height - 1)) {
          ByteString key = History.closedBy(event).orElseThrow().getKey();
          assertThat(newest.recall(key))
              .isEqualTo(height < store.oldest() ? null : history.get(key));
        }
        if (height >= store.oldest()) {
          assertThat(store.block(height).getResults().getEventsList())
              .isEqualTo(events.get((int) height - 1));
          assertThat(store.events(height)).isEmpty();
        }
      }
    }
  }

  private long storedBytes(char kind) throws Exception {
    long bytes = 0;
    try (RocksDB rocks = RocksDB.openReadOnly(folder.toString());
        RocksIterator cursor = rocks.newIterator()) {
      for (cursor.seek(new byte[] {(byte) kind});
          cursor.isValid() && cursor.key()[0] == kind;
          cursor.next()) {
        bytes += cursor.value().length;
      }
    }
    return bytes;
  }

  @Test
  void itKeepsToTheModelThroughRestartsAndDrops() throws Exception {
    for (int run = 0; run < 6; run++) {
      try (Store store = open(2)) {
        for (int block = 0; block < 10; block++) {
          appendRandom(store, 2);
          assertMatchesModel(store);
        }
        // It is cut short after more and more slices, as by a stop.
        int[] slices = {run};
        store.drop(store.oldest(), store.height() - 4, () -> slices[0]-- > 0);
        assertMatchesModel(store);
      }
    }
    try (Store store = open(2)) {
      long oldest = store.oldest();
      store.drop(oldest + 1, store.height() + 1, () -> true);
      assertThat(store.oldest()).as("one that was not read back holds all up").isEqualTo(oldest);
      store.drop(oldest, store.height() + 1, () -> true);
      store.reclaim();
      assertMatchesModel(store);
      assertThat(store.ifHeld(store.height(), () -> "held")).isEmpty();
    }
    for (char kind : "cdery".toCharArray()) {
      assertThat(storedBytes(kind)).as("%s", kind).isZero();
    }
  }

  /** The snapshot is summed by so many keys between two blocks. */
  @ParameterizedTest
  @ValueSource(ints = {0, 3, 1000})
  void aStoreOfProtocolOneMigratesHoweverFarItsSumsHadCome(int keysPerBlock) throws Exception {
    for (int run = 0; run < 2; run++) {
      try (Store store = open(1)) {
        for (int block = 0; block < 10; block++) {
          appendRandom(store, 1);
          int[] keys = {keysPerBlock};
          if (keysPerBlock > 0) {
            store.prepareSums(() -> --keys[0] > 0);
          }
        }
        for (int block = 0; block < 5 * run; block++) {
          appendRandom(store, 2);
          assertMatchesModel(store);
        }
      }
      assertThat(storedBytes('l') > 0).as("it has leaves").isEqualTo(run == 0);
    }
    try (Store store = open(1)) {
      assertMatchesModel(store);
    }
  }

  @Test
  void aBoxIsStoredOnceFromItsBlockToTheHistory() throws Exception {
    ByteString key = ByteString.copyFromUtf8("bill");
    try (Store store = open(2)) {
      for (int revision = 0; revision < 5; revision++) {
        ByteString box = noise(5000);
        SortedMap<ByteString, Optional<ByteString>> writes = sorted();
        writes.put(key, Optional.of(state.getOrDefault(key, key).concat(key).concat(box)));
        append(store, new Execution(2, List.of(), List.of(), writes), noise(77).concat(box));
      }
      SortedMap<ByteString, Optional<ByteString>> writes = sorted();
      writes.put(key, Optional.empty());
      append(
          store,
          new Execution(2, List.of(), List.of(History.closing(key, state.get(key))), writes),
          noise(9));
      assertMatchesModel(store);
    }
    assertThat(storedBytes('c')).isEqualTo(5 * 5077 + 9);
    assertThat(storedBytes('y') + storedBytes('s') + storedBytes('e')).isLessThan(100);
  }

  @ParameterizedTest
  @ValueSource(chars = {'s', 'u', 'c'})
  void aChangedValueSumOrQuotedBatchIsFound(char kind) throws Exception {
    try (Store store = open(2)) {
      appendRandom(store, 2);
    }
    try (RocksDB rocks = RocksDB.open(folder.toString());
        RocksIterator cursor = rocks.newIterator()) {
      cursor.seek(new byte[] {(byte) kind});
      byte[] value = cursor.value();
      value[Math.min(200, value.length - 1)] ^= 1;
      rocks.put(cursor.key(), value);
    }
    assertThatThrownBy(() -> open(2)).isInstanceOf(Damage.class);
  }
}
