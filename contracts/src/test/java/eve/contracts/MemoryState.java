package eve.contracts;

import com.google.protobuf.ByteString;
import eve.ledger.Execution;
import eve.ledger.StateView;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.BiPredicate;

/** A state in memory. */
public class MemoryState implements StateView {
  public final NavigableMap<ByteString, ByteString> values =
      new TreeMap<>(ByteString.unsignedLexicographicalComparator());

  public final Map<ByteString, ByteString> history = new HashMap<>();

  public void apply(Execution execution) {
    execution.applyTo(values, history);
  }

  @Override
  public ByteString get(ByteString key) {
    return values.get(key);
  }

  @Override
  public void scan(
      ByteString prefix, ByteString from, BiPredicate<ByteString, ByteString> visitor) {
    for (var entry : values.tailMap(from, true).entrySet()) {
      if (!entry.getKey().startsWith(prefix) || !visitor.test(entry.getKey(), entry.getValue())) {
        return;
      }
    }
  }

  @Override
  public ByteString recall(ByteString key) {
    return history.get(key);
  }
}
