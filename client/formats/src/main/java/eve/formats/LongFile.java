package eve.formats;

import eve.sdk.internal.SavedText;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.function.Predicate;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;

/** A text file too long to hold, which may be gzipped. It is decoded as a {@link TextFile} is. */
public final class LongFile {
  /** The most that is read of a file, once unpacked. */
  public static final long MAX_BYTES = 8L << 30;

  private static final int PART_BYTES = 1 << 20;

  /** Whole lines of the file. */
  public record Part(TextFile text, long linesBefore) {}

  private LongFile() {}

  /** Hands over the file's parts in order, for as long as {@code parts} answers true. */
  public static void read(Path path, Predicate<Part> parts) {
    if (Files.exists(path) && !Files.isRegularFile(path)) {
      throw new BadInputException(path + ": is a folder or a pipe. Name a file.");
    }
    try (InputStream file = new BufferedInputStream(Files.newInputStream(path))) {
      file.mark(4);
      String head = HexFormat.of().formatHex(file.readNBytes(4));
      file.reset();
      if (head.equals("504b0304")) {
        throw new BadInputException(
            path + ": is a spreadsheet or a zip archive. Save it as CSV, or unpack it.");
      }
      try (InputStream in = head.startsWith("1f8b") ? new GZIPInputStream(file) : file) {
        cut(path, in, parts);
      }
    } catch (ZipException | EOFException e) {
      throw new BadInputException(path + ": the archive is damaged or cut short", e);
    } catch (IOException e) {
      throw TextFile.unreadable(path, e);
    }
  }

  private static void cut(Path path, InputStream in, Predicate<Part> parts) throws IOException {
    byte[] buffer = new byte[PART_BYTES];
    int held = in.readNBytes(buffer, 0, PART_BYTES);
    Charset charset = SavedText.charsetOf(Arrays.copyOf(buffer, Math.min(4, held)));
    long lines = 0;
    long bytes = 0;
    do {
      int end = held < PART_BYTES ? held : lastRowEnd(buffer, charset);
      if (end == 0 && held > 0) {
        throw new BadInputException(
            path + " line " + (lines + 1) + ": a line may have at most 65,536 characters");
      }
      byte[] part = Arrays.copyOf(buffer, end);
      String text =
          BadInputException.unlessRead(() -> SavedText.decodePart(path.toString(), part, charset));
      if (bytes == 0 && held < PART_BYTES && text.isBlank()) {
        throw new BadInputException(path + ": is empty");
      }
      bytes += end;
      if (bytes > MAX_BYTES) {
        throw new BadInputException(path + ": is larger than the limit of 8 GiB");
      }
      if (!parts.test(new Part(new TextFile(path.toString(), text), lines))) {
        return;
      }
      for (int at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) {
        lines++;
      }
      held -= end;
      System.arraycopy(buffer, end, buffer, 0, held);
      held += in.readNBytes(buffer, held, PART_BYTES - held);
    } while (held > 0);
  }

  /** After the last line end outside quotes; after any, if a stray quote hides the late ones. */
  private static int lastRowEnd(byte[] bytes, Charset charset) {
    int width = "\n".getBytes(charset).length;
    boolean bigEndian = charset.name().endsWith("BE");
    int anyEnd = 0;
    int unquotedEnd = 0;
    boolean quoted = false;
    int previous = 0;
    for (int at = 0; at < bytes.length; at += width) {
      int unit = width == 1 ? bytes[at] : unitAt(bytes, at, width, bigEndian);
      if (previous == '\n' || (previous == '\r' && unit != '\n' && unit != '\r')) {
        anyEnd = at;
        unquotedEnd = quoted ? unquotedEnd : at;
      }
      quoted ^= unit == '"';
      previous = unit;
    }
    return unquotedEnd > bytes.length / 2 ? unquotedEnd : anyEnd;
  }

  private static int unitAt(byte[] bytes, int at, int width, boolean bigEndian) {
    int unit = 0;
    for (int k = 0; k < width; k++) {
      unit = (unit << 8) | (bytes[at + (bigEndian ? k : width - 1 - k)] & 0xff);
    }
    return unit;
  }
}
