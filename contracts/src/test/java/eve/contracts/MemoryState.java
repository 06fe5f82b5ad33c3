package eve.contracts;

import com.google.protobuf.ByteString;
import eve.ledger.Execution;
import eve.ledger.StateView;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.BiPredicate;

/** A state in memory. */
public class MemoryState implements StateView {
  public final NavigableMap<ByteString, ByteString> values =
      new TreeMap<>(ByteString.unsignedLexicographicalComparator());

  public void apply(Execution execution) {
    execution
        .writes()
        .forEach((key, value) -> values.compute(key, (same, old) -> value.orElse(null)));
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
}
