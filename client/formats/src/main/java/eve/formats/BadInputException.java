package eve.formats;

import java.io.IOException;
import java.nio.file.NoSuchFileException;

/** Bad usage or a bad input file: exit status 2. The message says where, what, and what to do. */
public final class BadInputException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** The reading of a file that a user named. */
  public interface Reading<T> {
    T read() throws IOException;
  }

  /** Reads a file whose reader words its own refusals. */
  public static <T> T unlessRead(Reading<T> reading) {
    try {
      return reading.read();
    } catch (IOException e) {
      throw new BadInputException(
          e instanceof NoSuchFileException
              ? e.getMessage() + ": no such file"
              : e instanceof java.nio.file.FileSystemException
                  ? e.toString()
                  : String.valueOf(e.getMessage()),
          e);
    }
  }

  public BadInputException(String message) {
    super(message);
  }

  public BadInputException(String message, Throwable cause) {
    super(message, cause);
  }
}
