package eve.release;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Reads a file of the release whose lines are each a command, a colon, and one fact about it. */
final class Golden {
  private Golden() {}

  static Map<String, List<String>> byCommand(String name) throws IOException {
    return Files.readAllLines(Path.of("src/test/resources/release", name)).stream()
        .filter(line -> !line.startsWith("#"))
        .map(line -> line.split(": ", 2))
        .collect(
            Collectors.groupingBy(
                parts -> parts[0],
                TreeMap::new,
                Collectors.mapping(parts -> parts[1], Collectors.toList())));
  }
}
