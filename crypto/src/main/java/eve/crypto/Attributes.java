package eve.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;

/**
 * What an authority says of a certificate's holder.
 *
 * @param id the holder's name, unique in its network
 * @param aggregator the holder's organisation, such as {@code agg3}; the utility is {@code agg0}
 * @param bus where a prosumer or a meter is connected; otherwise 0
 * @param asset a prosumer's kind of asset; otherwise empty
 */
public record Attributes(Role role, String id, String aggregator, int bus, String asset) {
  public static final int MAX_NAME_BYTES = 64;

  public Attributes {
    requireName(id, "id");
    requireName(aggregator, "aggregator");
    if (!asset.isEmpty()) {
      requireName(asset, "asset");
    }
    if (bus < 0) {
      throw new CryptoException("bus must not be negative");
    }
  }

  /** Returns the attributes of an admin, an aggregator or a replica. */
  public static Attributes of(Role role, String id, String aggregator) {
    return new Attributes(role, id, aggregator, 0, "");
  }

  /**
   * Tells whether a text may be an id: short, and with nothing that could break a line of a log.
   */
  public static boolean isName(String text) {
    // Fixed ranges, as Character's classes change with the Java version and replicas must agree.
    return !text.isEmpty()
        && text.getBytes(UTF_8).length <= MAX_NAME_BYTES
        && text.codePoints()
            .noneMatch(
                c ->
                    c < 0x20
                        || (c >= 0x7f && c <= 0x9f)
                        || (c >= 0x2028 && c <= 0x202e)
                        || (c >= 0xd800 && c <= 0xdfff));
  }

  private static void requireName(String text, String field) {
    if (!isName(text)) {
      throw new CryptoException(
          field + " must be 1 to " + MAX_NAME_BYTES + " bytes of text with no control characters");
    }
  }
}
