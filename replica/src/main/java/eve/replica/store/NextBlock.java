package eve.replica.store;

import com.google.protobuf.ByteString;
import eve.ledger.Execution;
import eve.ledger.Sections;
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
  /** Values that have been read, or found absent, up to a size. It then starts afresh. */
  static final class Memo {
    private static final long MAX_BYTES = 8 << 20;
    private static final int ENTRY_BYTES = 160;

    private record Known(Excerpts.@Nullable Value value) {}

    private final Map<ByteString, Known> values = new HashMap<>();
    private long bytes;

    private Optional<Excerpts.Value> find(ByteString key, StateSnapshot state) {
      Known known = values.get(key);
      if (known != null) {
        return Optional.ofNullable(known.value());
      }
      Optional<Excerpts.Value> found = state.find(Keys.of(Keys.STATE, key));
      if (bytes > MAX_BYTES) {
        values.clear();
        bytes = 0;
      }
      bytes += ENTRY_BYTES + key.size() + found.map(value -> 2 * value.bytes().size()).orElse(0);
      values.put(key, new Known(found.orElse(null)));
      return found;
    }

    /** Forgets what a block has changed. */
    void forget(Execution execution) {
      execution.writes().keySet().forEach(values::remove);
    }
  }

  private final StateSnapshot state;
  private final Memo lasting;
  private final Memo own = new Memo();

  /**
   * Takes what earlier blocks have read. That holds no key of a section, which is seldom read
   * twice.
   */
  NextBlock(StateSnapshot state, Memo lasting) {
    this.state = state;
    this.lasting = lasting;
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
    return (Sections.of(key).isEmpty() ? lasting : own).find(key, state);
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
