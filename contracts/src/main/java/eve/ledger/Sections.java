package eve.ledger;

import com.google.protobuf.ByteString;

/**
 * The parts of the state that a block can drop in one step, however many keys they have. A section
 * is a prefix, and no section lies within another.
 *
 * <pre>
 * "w" 0 | window (8) | ledger 0     one ledger's working data of one window
 * "t" 0 | expiry (first 6 of 8)     the transactions that expire in the same 65.5 seconds
 * </pre>
 */
public final class Sections {
  private static final int LEDGER_AT = 2 + Long.BYTES;
  private static final int EXPIRY_BYTES = 2 + 6;

  private Sections() {}

  /** Returns the section that a key lies in; empty if it lies in none. */
  public static ByteString of(ByteString key) {
    if (key.size() < EXPIRY_BYTES || key.byteAt(1) != 0) {
      return ByteString.EMPTY;
    }
    if (key.byteAt(0) == 't') {
      return key.substring(0, EXPIRY_BYTES);
    }
    for (int at = LEDGER_AT; key.byteAt(0) == 'w' && at < key.size(); at++) {
      if (key.byteAt(at) == 0) {
        return key.substring(0, at + 1);
      }
    }
    return ByteString.EMPTY;
  }
}
