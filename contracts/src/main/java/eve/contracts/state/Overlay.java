package eve.contracts.state;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.MessageLite;
import com.google.protobuf.UnsafeByteOperations;
import eve.ledger.Execution;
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
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The state as one block or one query sees it: its own changes laid over the block before. Values
 * stay decoded until the block ends. It belongs to the thread that made it.
 */
public final class Overlay {
  private record Undo(byte[] key, @Nullable Value before) {}

  /** A null value is a key that is absent. */
  private record Value(@Nullable MessageLite value) {}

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

  Overlay(StateView base) {
    this.base = base;
  }

  @SuppressWarnings("unchecked") // A key always holds its table's type.
  <V extends MessageLite> @Nullable V get(byte[] key, V empty) {
    Value slot = written.get(key);
    if (slot == null) {
      slot =
          read.computeIfAbsent(
              key,
              absent -> {
                ByteString stored = base.get(wrap(key));
                return new Value(stored == null ? null : decode(empty, stored));
              });
    }
    return (V) slot.value();
  }

  /** Sets a key; null deletes it. */
  public void put(byte[] key, @Nullable MessageLite value) {
    undo.add(new Undo(key, written.put(key, new Value(value))));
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
          going[0] = going[0] && (replaced || visitor.test(key, stored));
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
    try {
      return work.get();
    } catch (RuntimeException failure) {
      rollBack(changes, emitted);
      return otherwise.apply(failure);
    }
  }

  /** Runs the work only to see whether it throws, and undoes it. */
  public void rehearse(Runnable work) {
    int changes = undo.size();
    int emitted = events.size();
    try {
      work.run();
    } finally {
      rollBack(changes, emitted);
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
    written.forEach(
        (key, slot) ->
            writes.put(
                wrap(key), Optional.ofNullable(slot.value()).map(MessageLite::toByteString)));
    return new Execution(protocolVersion, List.copyOf(entries), List.copyOf(events), writes);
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
    MessageLite value = entry.getValue().value();
    return value == null || visitor.test(entry.getKey(), value.toByteString());
  }

  private static ByteString wrap(byte[] key) {
    return UnsafeByteOperations.unsafeWrap(key);
  }
}
