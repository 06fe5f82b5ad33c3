package eve.contracts.state;

import com.google.protobuf.ByteString;
import com.google.protobuf.MessageLite;
import eve.ledger.Sections;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/** Deletes keys until one block's allowance is spent. It belongs to the thread that made it. */
public final class Sweep {
  private static final int COPIED_BYTES_PER_KEY = 256;
  private static final int KEYS_PER_SECTION = 20;

  private final Overlay overlay;
  private int allowance;

  public Sweep(State state, int allowance) {
    overlay = state.overlay();
    this.allowance = allowance;
  }

  public boolean isSpent() {
    return allowance <= 0;
  }

  /** Counts other work as so many deletions. */
  public void spend(int keys) {
    allowance -= keys;
  }

  /**
   * Deletes the keys below a place while they are old, and returns the last.
   *
   * @param from a remembered key, since stepping over deleted ones is slow in a log-structured
   *     store
   */
  public Optional<ByteString> delete(Slot<?> place, ByteString from, Predicate<byte[]> old) {
    List<byte[]> keys = new ArrayList<>();
    overlay.scan(
        place.key(),
        from.toByteArray(),
        (key, value) -> old.test(key) && keys.add(key) && keys.size() < allowance);
    int gone = 0;
    for (; gone < keys.size() && !isSpent(); gone++) {
      overlay.put(keys.get(gone), null);
      spend(1);
    }
    return gone == 0 ? Optional.empty() : Optional.of(ByteString.copyFrom(keys.get(gone - 1)));
  }

  /** Deletes every key below a place, and returns the last. */
  public Optional<ByteString> delete(Slot<?> place, ByteString from) {
    return delete(place, from, key -> true);
  }

  /**
   * Returns the values below a place that follow a key, as many as may be copied. Unless the
   * allowance is then spent, they are all.
   */
  public <V extends MessageLite> List<Map.Entry<ByteString, V>> take(
      Slot<V> place, ByteString after) {
    List<Map.Entry<ByteString, V>> taken = new ArrayList<>();
    overlay.scan(
        place.key(),
        Arrays.copyOf(after.toByteArray(), after.size() + 1),
        (key, stored) -> {
          V value = Overlay.decode(place.empty(), stored);
          taken.add(Map.entry(ByteString.copyFrom(key), value));
          spendOn(value);
          return !isSpent();
        });
    return taken;
  }

  /** Counts the copying of a value. */
  public void spendOn(MessageLite value) {
    spend(1 + value.getSerializedSize() / COPIED_BYTES_PER_KEY);
  }

  /** Deletes one of the {@link Sections}, which costs the same whatever it holds. */
  public void drop(byte[] section) {
    overlay.drop(section);
    spend(KEYS_PER_SECTION);
  }

  /** Moves a value to the history. */
  public void close(ByteString key, MessageLite value) {
    overlay.close(key.toByteArray(), value.toByteString());
  }
}
