package eve.network.health;

/** Makes a replica's words fit to show. */
final class Untrusted {
  private static final int MAX_CHARACTERS = 300;

  private Untrusted() {}

  /** Returns one line of bounded length, with nothing in it that a terminal would obey. */
  static String line(String words) {
    StringBuilder line = new StringBuilder();
    words.codePoints().limit(MAX_CHARACTERS).forEach(line::appendCodePoint);
    return line.toString().replaceAll("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]", "?")
        + (line.length() < words.length() ? "..." : "");
  }
}
