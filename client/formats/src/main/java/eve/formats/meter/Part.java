package eve.formats.meter;

import java.util.EnumSet;
import java.util.Set;

/**
 * Which part of a flow a series is. Parts that split it in the same way add up.
 *
 * @param name tells it from the other parts
 */
record Part(Set<Split> splits, String name) {
  static final Part WHOLE = new Part(Set.of(), "");

  /** How a flow is split: by the meter, or by the columns or the rows that options name. */
  enum Split {
    TARIFF,
    PHASE,
    CHANNEL,
    COLUMN,
    ROW
  }

  /** The whole, if the name is empty. */
  static Part of(Split split, String name) {
    return name.isEmpty() ? WHOLE : new Part(Set.of(split), name);
  }

  boolean isWhole() {
    return splits.isEmpty();
  }

  boolean is(Split split) {
    return splits.contains(split);
  }

  Part and(Part other) {
    if (isWhole() || other.isWhole() || equals(other)) {
      return isWhole() ? other : this;
    }
    Set<Split> both = EnumSet.copyOf(splits);
    both.addAll(other.splits);
    return new Part(both, name + ", " + other.name);
  }
}
