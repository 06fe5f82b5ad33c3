package eve.network.community;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** What became of every reading of a file that was sent to the ledger. It belongs to one thread. */
public final class ImportReport {
  private static final int MOST_EXAMPLES = 3;
  private static final int MOST_GAPS = 20;

  /** What can become of a reading. */
  public enum Fate {
    NEW(false, "are new"),
    SAME(false, "are the same as on the ledger"),
    CORRECTED(false, "replace another value, so their bills will be revised"),
    DIFFERENT(true, "differ from the ledger, which keeps its values"),
    TOO_OLD(true, "are too old for the ledger, which neither takes nor compares them"),
    UNKNOWN_POINT(true, "are of a metering point that no member has"),
    INCOMPLETE(true, "cover only a part of an interval, and were left out"),
    NOT_COMPARED(false, "are for intervals that have a reading, which could not be compared"),
    NO_MEMBER(false, "are from a time at which their point had no member"),
    NOT_OVER(false, "are of intervals that are not over yet; send them again later"),
    ESTIMATED(false, "are estimates, and were left out (--with-estimates sends them)"),
    EMPTY(false, "lack a value");

    private final boolean lost;
    private final String words;

    Fate(boolean lost, String words) {
      this.lost = lost;
      this.words = words;
    }
  }

  private final String unit;
  private final Map<Fate, Long> counts = new EnumMap<>(Fate.class);
  private final Map<Fate, List<String>> examples = new EnumMap<>(Fate.class);
  private final List<String> gaps = new ArrayList<>();
  private long missing;

  /** Counts in a unit such as "rows". */
  public ImportReport(String unit) {
    this.unit = unit;
  }

  public void add(Fate fate, long count, Supplier<String> place) {
    counts.merge(fate, count, Long::sum);
    List<String> places = examples.computeIfAbsent(fate, none -> new ArrayList<>());
    if (fate.lost && places.size() < MOST_EXAMPLES) {
      places.add(place.get());
    }
  }

  /** Notes intervals of which neither the file nor the ledger has a reading. */
  public void addMissing(long count, String place) {
    missing += count;
    if (gaps.size() < MOST_GAPS) {
      gaps.add(place);
    }
  }

  public long count(Fate fate) {
    return counts.getOrDefault(fate, 0L);
  }

  /** Tells whether a value differs from the ledger's, or did not reach it. */
  public boolean hasLosses() {
    return Stream.of(Fate.values()).anyMatch(fate -> fate.lost && count(fate) > 0);
  }

  public boolean hasGaps() {
    return missing > 0 || count(Fate.NOT_COMPARED) > 0;
  }

  /** Tells whether any of the file's readings is on the ledger now. */
  public boolean hasReadings() {
    return Stream.of(Fate.NEW, Fate.SAME, Fate.CORRECTED, Fate.DIFFERENT, Fate.NOT_COMPARED)
        .anyMatch(fate -> count(fate) > 0);
  }

  public List<String> sentences() {
    List<String> sentences = new ArrayList<>();
    counts.forEach(
        (fate, count) -> {
          if (count > 0) {
            sentences.add(
                sentence(
                    count,
                    Character.toUpperCase(unit.charAt(0))
                        + unit.substring(1)
                        + " that "
                        + fate.words,
                    examples.getOrDefault(fate, List.of())));
          }
        });
    if (missing > 0) {
      sentences.add(
          sentence(
              missing,
              "Intervals that the meter operator has not read, in the file or on the ledger, or only for an aggregator's former keys",
              gaps));
    }
    return sentences;
  }

  public ObjectNode json() {
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("unit", unit)
            .put("total", counts.values().stream().mapToLong(Long::longValue).sum());
    Stream.of(Fate.values())
        .forEach(fate -> json.put(fate.name().toLowerCase(Locale.ROOT), count(fate)));
    return json.put("missing", missing).putPOJO("gaps", gaps);
  }

  private static String sentence(long count, String what, List<String> places) {
    return String.format(
        Locale.ROOT,
        "%s: %,d%s.",
        what,
        count,
        places.isEmpty() ? "" : ", such as " + String.join("; ", places));
  }
}
