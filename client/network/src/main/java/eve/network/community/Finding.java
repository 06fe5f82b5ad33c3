package eve.network.community;

import java.util.Collection;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * Something that an aggregator should know before it sends a month's invoices.
 *
 * @param count of the windows or members that it is about
 * @param text a sentence, which names the first few of them
 */
public record Finding(Kind kind, long count, String text) {
  private static final int NAMED = 10;

  /** What a finding means for a final run. */
  public enum Weight {
    /** It cannot be made. */
    BLOCKS,
    /** It is made only on request, and later invoices correct it. */
    PROVISIONAL,
    NOTE
  }

  /** In the order in which they are listed. */
  public enum Kind {
    OUT_OF_ORDER(Weight.BLOCKS),
    UNBILLED(Weight.BLOCKS),
    MONTH_NOT_CLOSED(Weight.BLOCKS),
    REVISION_DUE(Weight.BLOCKS),

    NO_ROW(Weight.BLOCKS),
    REVISION_WAITING(Weight.PROVISIONAL),
    NEVER_BILLED(Weight.PROVISIONAL),
    MISSING_READINGS(Weight.PROVISIONAL),
    PROVISIONAL_READINGS(Weight.PROVISIONAL),
    OTHER_ZONES_READINGS(Weight.PROVISIONAL),
    SILENT_ZONE(Weight.PROVISIONAL),
    UNREADABLE(Weight.PROVISIONAL),
    FAILED_AUDIT(Weight.PROVISIONAL),
    NOT_AUDITED(Weight.PROVISIONAL),
    UNACCOUNTED(Weight.PROVISIONAL),
    DOUBTED(Weight.PROVISIONAL),
    NO_BALANCE(Weight.NOTE),
    UNVERIFIED(Weight.NOTE),
    LATE_PRICES(Weight.NOTE),
    PAST_CREDIT_LIMIT(Weight.NOTE),
    LOSS(Weight.NOTE),
    ALREADY_FINAL(Weight.NOTE);

    private final Weight weight;

    Kind(Weight weight) {
      this.weight = weight;
    }

    public Weight weight() {
      return weight;
    }
  }

  /** Returns a finding about some items, or none if there are none. */
  static Optional<Finding> about(
      Kind kind, String heading, Collection<String> items, String advice) {
    return sentence(heading, items, advice).map(text -> new Finding(kind, items.size(), text));
  }

  static Optional<String> sentence(String heading, Collection<String> items, String advice) {
    String named = items.stream().limit(NAMED).collect(Collectors.joining(", "));
    String rest = items.size() > NAMED ? " and " + (items.size() - NAMED) + " more" : "";
    return Optional.of((heading + ": " + named + rest + ". " + advice).strip())
        .filter(text -> !items.isEmpty());
  }
}
