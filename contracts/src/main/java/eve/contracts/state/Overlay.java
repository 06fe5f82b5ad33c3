package eve.contracts.state;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.MessageLite;
import com.google.protobuf.UnsafeByteOperations;
import eve.ledger.Decoder;
import eve.ledger.Execution;
import eve.ledger.History;
import eve.ledger.Sections;
import eve.ledger.StateView;
import eve.ledger.StorageFault;
import eve.wire.Entry;
import eve.wire.Event;
import eve.wire.Notice;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The state as one block or one query sees it: its own changes laid over the block before. Values
 * stay decoded until the block ends, up to a weight. Later ones are decoded at each use, which
 * changes no result. It belongs to the thread that made it.
 */
public final class Overlay {
  private record Undo(byte[] key, @Nullable Value before) {}

  /** A value, decoded or encoded. With neither, its key is absent. */
  private record Value(@Nullable Message decoded, @Nullable ByteString encoded) {
    @Nullable ByteString bytes() {
      return encoded == null && decoded != null ? decoded.toByteString() : encoded;
    }
  }

  private static final Value ABSENT = new Value(null, null);
  private static final long DECODED_WEIGHT = 48 << 20;

  /** Most values are short, and weighing each would take as long as decoding it. */
  private static final int UNWEIGHED_BYTES = 512;

  private static final int USUAL_GROWTH = 8;

  /**
   * The order of protobuf's own comparator, which takes several times as long on shared prefixes.
   */
  private static final Comparator<ByteString> BY_BYTES =
      (one, other) -> Arrays.compareUnsigned(one.toByteArray(), other.toByteArray());

  private final StateView base;
  private final NavigableMap<byte[], Value> written = new TreeMap<>(Arrays::compareUnsigned);
  private final Map<byte[], Value> read = new TreeMap<>(Arrays::compareUnsigned);
  private final List<Undo> undo = new ArrayList<>();
  private final List<Event> events = new ArrayList<>();
  private final NavigableSet<byte[]> dropped = new TreeSet<>(Arrays::compareUnsigned);
  private long decodedWeight;

  /** How many pieces of work are under way that could be undone. */
  private int depth;

  Overlay(StateView base) {
    this.base = base;
  }

  @SuppressWarnings("unchecked") // A key always holds its table's type.
  <V extends MessageLite> @Nullable V get(byte[] key, V empty) {
    Value slot = written.get(key);
    if (slot == null) {
      slot = isDropped(key) ? ABSENT : read.get(key);
    }
    if (slot == null) {
      ByteString stored = base.get(wrap(key));
      if (stored == null) {
        read.put(key, ABSENT);
        return null;
      }
      V value = decode(empty, stored);
      if (makeRoom((Message) value, stored.size())) {
        read.put(key, new Value((Message) value, null));
      }
      return value;
    }
    return slot.encoded() == null ? (V) slot.decoded() : decode(empty, slot.encoded());
  }

  /** Sets a key; null deletes it. */
  public void put(byte[] key, @Nullable MessageLite value) {
    Value before = written.put(key, value == null ? ABSENT : kept((Message) value));
    if (depth > 0) {
      undo.add(new Undo(key, before));
    }
  }

  /** Deletes one of the {@link Sections}. It cannot be undone. */
  void drop(byte[] section) {
    if (depth > 0 || !Sections.of(wrap(section)).equals(wrap(section))) {
      throw new IllegalStateException("only a whole section is dropped, and by no request");
    }
    Iterator<byte[]> own = written.tailMap(section, true).keySet().iterator();
    while (own.hasNext() && wrap(own.next()).startsWith(wrap(section))) {
      own.remove();
    }
    dropped.add(section);
  }

  private boolean isDropped(byte[] key) {
    byte[] section = dropped.floor(key);
    return section != null && wrap(key).startsWith(wrap(section));
  }

  /** Moves a key to the {@link History}, with the value that it is to have there. */
  void close(byte[] key, ByteString value) {
    put(key, null);
    events.add(History.closing(wrap(key), value));
  }

  private Value kept(Message value) {
    return makeRoom(value, value.getSerializedSize())
        ? new Value(value, null)
        : new Value(null, value.toByteString());
  }

  /** Counts a value as one that stays decoded, unless there is no room for it. */
  private boolean makeRoom(Message value, int bytes) {
    if (decodedWeight >= DECODED_WEIGHT) {
      return false;
    }
    decodedWeight +=
        bytes <= UNWEIGHED_BYTES
            ? (long) USUAL_GROWTH * bytes
            : Decoder.survey(value.getParserForType(), value.toByteString()).weight();
    return decodedWeight < DECODED_WEIGHT;
  }

  public void emit(String audience, Notice.Builder notice) {
    events.add(
        Event.newBuilder().setAudience(audience).setNotice(notice.build().toByteString()).build());
  }

  /** Visits the keys with a prefix, in order, from a key on, while the visitor returns true. */
  public void scan(byte[] prefix, byte[] from, BiPredicate<byte[], ByteString> visitor) {
    byte[] start = Arrays.compareUnsigned(from, prefix) > 0 ? from : prefix;
    Deque<Map.Entry<byte[], Value>> own =
        written.tailMap(start, true).entrySet().stream()
            .takeWhile(entry -> wrap(entry.getKey()).startsWith(wrap(prefix)))
            .map(entry -> Map.entry(entry.getKey(), entry.getValue()))
            .collect(Collectors.toCollection(ArrayDeque::new));
    boolean[] going = {true};
    base.scan(
        wrap(prefix),
        wrap(start),
        (storedKey, stored) -> {
          byte[] key = storedKey.toByteArray();
          boolean replaced = false;
          while (going[0]
              && !own.isEmpty()
              && Arrays.compareUnsigned(own.getFirst().getKey(), key) <= 0) {
            replaced = Arrays.equals(own.getFirst().getKey(), key);
            going[0] = visit(own.removeFirst(), visitor);
          }
          going[0] = going[0] && (replaced || isDropped(key) || visitor.test(key, stored));
          return going[0];
        });
    while (going[0] && !own.isEmpty()) {
      going[0] = visit(own.removeFirst(), visitor);
    }
  }

  /** Runs the work, and undoes all of it if it throws. */
  public <T> T atomically(Supplier<T> work, Function<RuntimeException, T> otherwise) {
    int changes = undo.size();
    int emitted = events.size();
    depth++;
    try {
      return work.get();
    } catch (RuntimeException failure) {
      rollBack(changes, emitted);
      return otherwise.apply(failure);
    } finally {
      leave();
    }
  }

  /** Runs the work only to see whether it throws, and undoes it. */
  public void rehearse(Runnable work) {
    int changes = undo.size();
    int emitted = events.size();
    depth++;
    try {
      work.run();
    } finally {
      rollBack(changes, emitted);
      leave();
    }
  }

  /** Otherwise a block would hold every version of a value that it rewrites. */
  private void leave() {
    if (--depth == 0) {
      undo.clear();
    }
  }

  private void rollBack(int changes, int emitted) {
    while (undo.size() > changes) {
      Undo last = undo.remove(undo.size() - 1);
      written.compute(last.key(), (key, slot) -> last.before());
    }
    events.subList(emitted, events.size()).clear();
  }

  public Execution finish(int protocolVersion, List<Entry> entries) {
    SortedMap<ByteString, Optional<ByteString>> writes = new TreeMap<>(BY_BYTES);
    written.forEach((key, slot) -> writes.put(wrap(key), Optional.ofNullable(slot.bytes())));
    return new Execution(
        protocolVersion,
        List.copyOf(entries),
        List.copyOf(events),
        dropped.stream().map(Overlay::wrap).toList(),
        writes);
  }

  @SuppressWarnings("unchecked")
  static <V extends MessageLite> V decode(V empty, ByteString stored) {
    try {
      return (V) empty.getParserForType().parseFrom(stored);
    } catch (InvalidProtocolBufferException e) {
      throw new StorageFault("a stored value cannot be decoded", e);
    }
  }

  private static boolean visit(
      Map.Entry<byte[], Value> entry, BiPredicate<byte[], ByteString> visitor) {
    ByteString value = entry.getValue().bytes();
    return value == null || visitor.test(entry.getKey(), value);
  }

  private static ByteString wrap(byte[] key) {
    return UnsafeByteOperations.unsafeWrap(key);
  }
}
