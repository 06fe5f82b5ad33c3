package eve.ledger;

import com.google.protobuf.ByteString;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The key-value state after one block. Keys are ordered as unsigned bytes. No value begins with a
 * zero byte, as no encoded message does.
 */
public interface StateView {
  StateView EMPTY =
      new StateView() {
        @Override
        public @Nullable ByteString get(ByteString key) {
          return null;
        }

        @Override
        public void scan(
            ByteString prefix, ByteString from, BiPredicate<ByteString, ByteString> visitor) {}
      };

  /** Returns the value under a key, or null. */
  @Nullable ByteString get(ByteString key);

  /**
   * Shows the visitor each key with the prefix and its value, in order, from the first key that is
   * not below {@code from}, for as long as the visitor returns true.
   */
  void scan(ByteString prefix, ByteString from, BiPredicate<ByteString, ByteString> visitor);

  /** Returns a value of the {@link History}, or null. Only a query may ask, since copies differ. */
  default @Nullable ByteString recall(ByteString key) {
    return null;
  }
}
