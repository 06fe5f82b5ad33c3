package eve.formats;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.Reader;
import java.util.function.Predicate;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * Text too long to hold, which is read anew each time: a file, a file in an archive, or a sheet of
 * a workbook. It is decoded as a {@link TextFile} is. {@link Archive} opens it.
 */
public final class LongFile {
  /** Whole lines of the file. */
  public record Part(TextFile text, long linesBefore) {}

  /** One reading of the text, from its start. */
  interface Cursor extends Closeable {
    /** About a mebibyte of whole lines, or null at the end. */
    @Nullable String next() throws IOException;
  }

  interface Source {
    Cursor open() throws IOException;
  }

  private final String name;
  private final String sheet;
  private final Source source;

  LongFile(String name, String sheet, Source source) {
    this.name = name;
    this.sheet = sheet;
    this.source = source;
  }

  /** The file as the user named it, for messages. */
  public String name() {
    return name;
  }

  /** Its name in a workbook; empty for any other file. */
  public String sheet() {
    return sheet;
  }

  /** The first part, which shows what kind of file it is. */
  public TextFile head() {
    try (Cursor cursor = source.open()) {
      String text = cursor.next();
      return new TextFile(name, text == null ? "" : text);
    } catch (IOException e) {
      throw unreadable(name, e);
    }
  }

  /** Hands over the file's parts in order, for as long as {@code parts} answers true. */
  public void read(Predicate<Part> parts) {
    try (Cursor cursor = source.open()) {
      long lines = 0;
      for (String text = cursor.next(); text != null; text = cursor.next()) {
        if (!parts.test(new Part(new TextFile(name, text), lines))) {
          return;
        }
        for (int at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) {
          lines++;
        }
      }
    } catch (IOException e) {
      throw unreadable(name, e);
    }
  }

  /** The text for a parser that pulls. A fault in the file is thrown as bad input. */
  public Reader reader() throws IOException {
    Cursor cursor = source.open();
    return new Reader() {
      private String part = "";
      private int at;

      @Override
      public int read(char[] into, int offset, int length) {
        while (at == part.length()) {
          String next;
          try {
            next = cursor.next();
          } catch (IOException e) {
            throw unreadable(name, e);
          }
          if (next == null) {
            return -1;
          }
          part = next;
          at = 0;
        }
        int count = Math.min(length, part.length() - at);
        part.getChars(at, at + count, into, offset);
        at += count;
        return count;
      }

      @Override
      public void close() throws IOException {
        cursor.close();
      }
    };
  }

  /** A refusal of the file as a whole. */
  public BadInputException refuse(String cause) {
    return new TextFile(name, "").refuse(cause);
  }

  /** A refusal of one line, counted from 1. */
  public BadInputException refuse(long line, String cause) {
    return new TextFile(name, "").refuse(line, cause);
  }

  static BadInputException unreadable(String name, IOException e) {
    return e instanceof ZipException || e instanceof EOFException
        ? new BadInputException(
            name + ": the archive is damaged, cut short or locked (" + e.getMessage() + ")", e)
        : TextFile.unreadable(name, e);
  }
}
