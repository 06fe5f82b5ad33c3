package eve.ledger;

import com.google.protobuf.ByteString;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/** The key-value state after one block. Keys are ordered as unsigned bytes. */
public interface StateView {
  /** Returns the value under a key, or null. */
  @Nullable ByteString get(ByteString key);

  /**
   * Shows the visitor each key with the prefix and its value, in order, from the first key that is
   * not below {@code from}, for as long as the visitor returns true.
   */
  void scan(ByteString prefix, ByteString from, BiPredicate<ByteString, ByteString> visitor);
}
