package eve.crypto;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;

/** Internal. Turns the bytes of a user's file into text, whatever program saved it. */
public final class Encodings {
  private Encodings() {}

  /** Decodes some whole lines of a file, whose first bytes gave the charset. */
  public static String decode(String name, byte[] bytes, Charset charset) throws IOException {
    String text;
    try {
      text = charset.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      if (!charset.equals(StandardCharsets.UTF_8)) {
        throw new IOException(name + ": is cut short or is not text. Save it as UTF-8.", e);
      }
      text = new String(bytes, Charset.forName("windows-1252"));
    }
    if (text.indexOf('\0') >= 0) {
      throw new IOException(
          name + ": is not a text file. Export it as plain text (for a table, CSV).");
    }
    // A byte-order mark turns up inside files that were joined, also as three letters of the code
    // page, and DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").replace("\u00ef\u00bb\u00bf", "").replace("\u001a", "");
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', '\n');
  }

  /** Our files open with ASCII or a byte-order mark, so the zeros among the first bytes tell. */
  public static Charset charsetOf(byte[] bytes) {
    String head = HexFormat.of().formatHex(bytes, 0, Math.min(4, bytes.length));
    if (head.matches("fffe0000|..000000")) {
      return Charset.forName("UTF-32LE");
    }
    if (head.matches("0000feff|000000..")) {
      return Charset.forName("UTF-32BE");
    }
    if (head.matches("fffe.*|..00..00")) {
      return StandardCharsets.UTF_16LE;
    }
    return head.matches("feff.*|00..00..") ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_8;
  }
}
