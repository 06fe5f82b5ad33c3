package eve.formats.community;

import java.util.List;
import java.util.Map;

/**
 * What became of every row of one file.
 *
 * @param counts of each fate, also of those that no row met
 * @param unknownPoints the first of them, in the file's order
 * @param notes what a person should look at, as sentences
 */
public record RowAccount(
    String file, Map<Fate, Long> counts, List<String> unknownPoints, List<String> notes) {
  /** What can become of a row. */
  public enum Fate {
    NEW,
    /** It repeats what this file or an earlier one said. */
    SAME,
    /** It replaces what an earlier file said. */
    DIFFERENT,
    /** It lacks a value, and changes nothing. */
    EMPTY,
    OUTSIDE,
    UNKNOWN_POINT,
    /** Its point had no member at the time. */
    NO_MEMBER
  }

  public long count(Fate fate) {
    return counts.getOrDefault(fate, 0L);
  }

  public long rows() {
    return counts.values().stream().mapToLong(Long::longValue).sum();
  }
}
