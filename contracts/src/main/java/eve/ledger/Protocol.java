package eve.ledger;

import eve.wire.Header;

/**
 * The rules of one protocol version. Every difference between versions is a question here, and a
 * rule asks the question, never for the number. Blocks of a released version replay for good, so an
 * answer for one never changes.
 */
public record Protocol(int version) {
  public static final Protocol FIRST = new Protocol(1);

  /** The last that this release speaks, at which it founds networks. */
  public static final Protocol NEWEST = new Protocol(2);

  public static Protocol of(Header header) {
    return new Protocol(header.getProtocolVersion());
  }

  public boolean isSpoken() {
    return version >= FIRST.version && version <= NEWEST.version;
  }

  /** A refusal's text is in the block's hash and in the state, so no word of it can change. */
  public boolean hashesRefusalTexts() {
    return version < 2;
  }

  /** A window's record names each of the contracts' own steps that failed, and what is owed. */
  public boolean recordsFailedSteps() {
    return version >= 2;
  }

  /** A request with a field that this version does not know is refused, not carried out in part. */
  public boolean refusesUnknownFields() {
    return version >= 2;
  }
}
