package eve.formats.grid;

import eve.formats.TextFile;
import eve.grid.Feeder;
import eve.grid.InvalidGridException;
import java.nio.file.Path;
import java.util.OptionalInt;
import java.util.function.Consumer;

/** Reads a radial feeder from a MATPOWER case or from pandapower's JSON, told by its content. */
public final class FeederFile {
  private FeederFile() {}

  /**
   * The feeder, without zones.
   *
   * @param source the bus whose island is meant, if the file has several sources
   * @param notes is told of what the file holds and the feeder does not
   */
  public static Feeder read(Path path, OptionalInt source, Consumer<String> notes) {
    TextFile file = TextFile.read(path);
    Consumer<String> named = note -> notes.accept(file.name() + ": " + note);
    try {
      return isJson(file)
          ? new PandapowerFile(file, named).feeder(source)
          : new MatpowerFile(file, named).feeder(source);
    } catch (InvalidGridException e) {
      throw file.refuse(String.valueOf(e.getMessage()));
    }
  }

  /** Both kinds may open with comments, but only JSON's start with a slash. */
  private static boolean isJson(TextFile file) {
    return file.text()
        .lines()
        .map(String::strip)
        .filter(line -> !line.isEmpty() && !line.startsWith("#"))
        .limit(1)
        .anyMatch(line -> line.startsWith("{") || line.startsWith("/"));
  }
}
