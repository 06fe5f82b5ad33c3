package eve.replica.store;

import com.google.protobuf.ByteString;
import eve.ledger.StateView;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The state as the block that is being made finds it. It remembers what was read, since storing a
 * write needs the value that it replaces. It belongs to the thread that appends.
 */
public final class NextBlock implements StateView, AutoCloseable {
  private static final long REMEMBERED_BYTES = 16 << 20;
  private static final int ENTRY_BYTES = 128;

  private final StateSnapshot state;
  private final Map<ByteString, Optional<Excerpts.Value>> read = new HashMap<>();
  private long bytes;

  NextBlock(StateSnapshot state) {
    this.state = state;
  }

  @Override
  public @Nullable ByteString get(ByteString key) {
    return find(key).map(Excerpts.Value::bytes).orElse(null);
  }

  StateSnapshot state() {
    return state;
  }

  /** Returns the parts of a key's value that lie in batches. */
  List<Excerpts.Quote> quotes(ByteString key) {
    return find(key).map(Excerpts.Value::quotes).orElse(List.of());
  }

  private Optional<Excerpts.Value> find(ByteString key) {
    if (read.containsKey(key)) {
      return read.getOrDefault(key, Optional.empty());
    }
    Optional<Excerpts.Value> found = state.find(Keys.of(Keys.STATE, key));
    if (bytes < REMEMBERED_BYTES) {
      bytes += ENTRY_BYTES + key.size() + found.map(value -> 2 * value.bytes().size()).orElse(0);
      read.put(key, found);
    }
    return found;
  }

  @Override
  public void scan(
      ByteString prefix, ByteString from, BiPredicate<ByteString, ByteString> visitor) {
    state.scan(prefix, from, visitor);
  }

  @Override
  public void close() {
    state.close();
  }
}
