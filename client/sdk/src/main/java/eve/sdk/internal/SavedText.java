package eve.sdk.internal;

import eve.crypto.Encodings;
import java.io.IOException;

/** Text as editors and spreadsheets save it. Every reader of a user's file starts here. */
public final class SavedText {
  private SavedText() {}

  /**
   * Decodes UTF-8, or UTF-16 or UTF-32 with or without a byte-order mark; anything else as
   * Windows-1252, which can alter only letters in names and comments. Lines then end in a line
   * feed.
   *
   * @param name the file, for messages
   */
  public static String decode(String name, byte[] bytes) throws IOException {
    String text = Encodings.decode(name, bytes, Encodings.charsetOf(bytes));
    if (text.startsWith("```") && text.stripTrailing().endsWith("\n```")) {
      // Pasted from a page with its fence. The line numbers stay.
      text = text.substring(text.indexOf('\n'), text.lastIndexOf("```"));
    }
    if (text.isBlank()) {
      throw new IOException(name + ": is empty");
    }
    return text;
  }
}
