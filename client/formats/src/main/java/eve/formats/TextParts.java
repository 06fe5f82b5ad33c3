package eve.formats;

import eve.crypto.Encodings;
import eve.sdk.internal.SavedText;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Cuts a stream of bytes into parts that can be decoded and parsed each on its own. */
final class TextParts implements LongFile.Cursor {
  static final int PART_BYTES = 1 << 20;

  private final String name;
  private final InputStream in;
  private final long maxBytes;
  private final byte[] buffer = new byte[PART_BYTES];
  private Charset charset = StandardCharsets.UTF_8;
  private int held;
  private long bytes;

  TextParts(String name, InputStream in, long maxBytes) {
    this.name = name;
    this.in = in;
    this.maxBytes = maxBytes;
  }

  @Override
  public @Nullable String next() throws IOException {
    held += in.readNBytes(buffer, held, PART_BYTES - held);
    boolean first = bytes == 0;
    boolean last = held < PART_BYTES;
    if (first) {
      charset = Encodings.charsetOf(Arrays.copyOf(buffer, Math.min(4, held)));
    } else if (held == 0) {
      return null;
    }
    byte[] part = Arrays.copyOf(buffer, last ? held : lastRowEnd());
    bytes += part.length;
    if (bytes > maxBytes) {
      throw Archive.tooLarge(name);
    }
    held -= part.length;
    System.arraycopy(buffer, part.length, buffer, 0, held);
    return BadInputException.unlessRead(
        () -> first && last ? SavedText.decode(name, part) : Encodings.decode(name, part, charset));
  }

  /**
   * After the last line end outside quotes; after any, if a stray quote hides the late ones. XML
   * may have no line ends, and is then cut after a tag.
   */
  private int lastRowEnd() {
    int width = "\n".getBytes(charset).length;
    boolean bigEndian = charset.name().endsWith("BE");
    int tagEnd = PART_BYTES;
    int anyEnd = 0;
    int unquotedEnd = 0;
    boolean quoted = false;
    int previous = 0;
    for (int at = 0; at < PART_BYTES; at += width) {
      int unit = width == 1 ? buffer[at] : unitAt(at, width, bigEndian);
      if (previous == '\n' || (previous == '\r' && unit != '\n' && unit != '\r')) {
        anyEnd = at;
        unquotedEnd = quoted ? unquotedEnd : at;
      } else if (previous == '>') {
        tagEnd = at;
      }
      quoted ^= unit == '"';
      previous = unit;
    }
    if (anyEnd < PART_BYTES / 2) {
      return tagEnd;
    }
    return unquotedEnd > PART_BYTES / 2 ? unquotedEnd : anyEnd;
  }

  private int unitAt(int at, int width, boolean bigEndian) {
    int unit = 0;
    for (int k = 0; k < width; k++) {
      unit = (unit << 8) | (buffer[at + (bigEndian ? k : width - 1 - k)] & 0xff);
    }
    return unit;
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
