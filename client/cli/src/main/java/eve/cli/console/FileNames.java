package eve.cli.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import eve.formats.BadInputException;
import java.nio.charset.Charset;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * Explains a name that Java cannot use, since it reads and writes names in the encoding of the
 * locale that it was started in.
 */
public final class FileNames {
  /** What Java puts in place of bytes that it cannot decode. */
  private static final char LOST = 0xFFFD;

  private FileNames() {}

  /** Says what is wrong, if an argument or the working directory has lost characters. */
  public static Optional<String> garbled(String... arguments) {
    String here = System.getProperty("user.dir", "");
    return here.indexOf(LOST) >= 0
        ? Optional.of(unusable("the working directory " + here))
        : Arrays.stream(arguments)
            .filter(argument -> argument.indexOf(LOST) >= 0)
            .findFirst()
            .map(FileNames::unusable);
  }

  /** Returns the failure, or a clearer one if it comes of such a name inside a file. */
  public static Throwable explained(Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof InvalidPathException path
          && !encoding().newEncoder().canEncode(path.getInput())) {
        return new BadInputException(unusable(path.getInput()), path);
      }
    }
    return failure;
  }

  /**
   * Refuses a folder that RocksDB would not find. Whatever the locale, it takes names in Java's
   * variant of UTF-8, which differs from the real one beyond the first 65,536 characters.
   */
  public static void requireFitForStore(Path folder) {
    int limit = encoding().equals(UTF_8) ? Character.MAX_VALUE : Byte.MAX_VALUE;
    String name = folder.toString();
    OptionalInt unfit = name.codePoints().filter(character -> character > limit).findFirst();
    if (unfit.isPresent()) {
      throw new BadInputException(
          name
              + ": a store cannot lie in a folder with '"
              + Character.toString(unfit.getAsInt())
              + "' in its path. Rename the folder.");
    }
  }

  private static String unusable(String name) {
    return name.replace(LOST, '?')
        + (encoding().equals(UTF_8)
            ? ": this name is not valid UTF-8. Rename the file or folder."
            : ": this name cannot be used in the locale's encoding, "
                + encoding()
                + ". Set LC_ALL to a UTF-8 locale that 'locale -a' lists, such as C.UTF-8.");
  }

  private static Charset encoding() {
    String name = System.getProperty("sun.jnu.encoding", UTF_8.name());
    return Charset.isSupported(name) ? Charset.forName(name) : UTF_8;
  }
}
