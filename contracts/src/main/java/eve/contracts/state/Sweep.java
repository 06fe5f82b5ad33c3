package eve.contracts.state;

import com.google.protobuf.ByteString;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Deletes keys until one block's allowance is spent. It belongs to the thread that made it. */
public final class Sweep {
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
   * @param leaving is shown each key while it still has its value
   */
  public Optional<ByteString> delete(
      Slot<?> place, ByteString from, Predicate<byte[]> old, Consumer<byte[]> leaving) {
    List<byte[]> keys = new ArrayList<>();
    overlay.scan(
        place.key(),
        from.toByteArray(),
        (key, value) -> old.test(key) && keys.add(key) && keys.size() < allowance);
    int gone = 0;
    for (; gone < keys.size() && !isSpent(); gone++) {
      leaving.accept(keys.get(gone));
      overlay.put(keys.get(gone), null);
      spend(1);
    }
    return gone == 0 ? Optional.empty() : Optional.of(ByteString.copyFrom(keys.get(gone - 1)));
  }

  /** Deletes every key below a place, and returns the last. */
  public Optional<ByteString> delete(Slot<?> place, ByteString from) {
    return delete(place, from, key -> true, key -> {});
  }
}
