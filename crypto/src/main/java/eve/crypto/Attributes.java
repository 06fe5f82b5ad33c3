package eve.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.text.Normalizer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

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

  /**
   * Latin, Greek, Cyrillic, Hebrew, Arabic, Devanagari, kana and Hangul. Every Java normalises
   * these alike, which does not hold for letters that Unicode has yet to assign.
   */
  private static final Pattern SETTLED_SCRIPTS =
      Pattern.compile(
          "[\\x{20}-\\x{52f}\\x{591}-\\x{5c7}\\x{5d0}-\\x{5ea}\\x{600}-\\x{6ff}\\x{900}-\\x{97f}"
              + "\\x{1100}-\\x{11ff}\\x{1e00}-\\x{1fff}\\x{2126}-\\x{212b}\\x{3041}-\\x{30ff}\\x{ac00}-\\x{d7a3}]+");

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

  /** Returns a text with its accents composed, as ids are compared. */
  public static String normal(String text) {
    return inForm(text, Normalizer.Form.NFC);
  }

  public static String decomposed(String text) {
    return inForm(text, Normalizer.Form.NFD);
  }

  private static String inForm(String text, Normalizer.Form form) {
    return SETTLED_SCRIPTS
        .matcher(text)
        .replaceAll(run -> Matcher.quoteReplacement(Normalizer.normalize(run.group(), form)));
  }

  private static void requireName(String text, String field) {
    if (!isName(text)) {
      throw new CryptoException(
          field + " must be 1 to " + MAX_NAME_BYTES + " bytes of text with no control characters");
    }
  }
}
