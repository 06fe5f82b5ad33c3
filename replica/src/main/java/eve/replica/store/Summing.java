package eve.replica.store;

import com.google.protobuf.ByteString;
import eve.ledger.Sections;
import java.util.function.BiConsumer;

/** Sums a state that is given in the order of its keys, and holds only one section at a time. */
final class Summing {
  private final BiConsumer<ByteString, StateSum> onSection;
  private final StateSum total = new StateSum();
  private ByteString section = ByteString.EMPTY;
  private StateSum own = new StateSum();
  private ByteString next = ByteString.EMPTY;

  /** Takes what is to be told of each section, once that is complete. */
  Summing(BiConsumer<ByteString, StateSum> onSection) {
    this.onSection = onSection;
  }

  void add(ByteString key, ByteString value) {
    enter(Sections.of(key));
    (section.isEmpty() ? total : own).add(key, value);
    next = key;
  }

  /** Returns the least key above all that were added. */
  ByteString next() {
    return next.isEmpty() ? next : Keys.successor(next);
  }

  /** Returns the sum of all. */
  StateSum finish() {
    enter(ByteString.EMPTY);
    return total;
  }

  private void enter(ByteString other) {
    if (!other.equals(section)) {
      if (!section.isEmpty()) {
        total.add(own);
        onSection.accept(section, own);
        own = new StateSum();
      }
      section = other;
    }
  }
}
