package eve.web.dashboard;

import static eve.formats.Labels.label;

/**
 * Names one of the documents that the page is drawn from.
 *
 * @param number a window, a page of the history, a month as 202703, or 0
 * @param subject an organisation, a prosumer, a transaction's id, or empty
 */
public record Address(Kind kind, long number, String subject) {
  /** The kinds of document. The ledger decides who may read each. */
  public enum Kind {
    VIEWERS,
    WINDOW,
    HISTORY,
    LAYOUT,
    ZONES,
    BOOKS,
    KINDS,
    PROSUMERS,
    STATEMENT,
    RECEIPT,
    HOME,
    MONTH,
    CHORES
  }

  public Address(Kind kind, long number) {
    this(kind, number, "");
  }

  /** Returns the name under which a report keeps it. */
  String key() {
    return label(kind) + "/" + number + "/" + subject;
  }
}
