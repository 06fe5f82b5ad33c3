package eve.cli;

import static eve.cli.OfflineRun.eve;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import eve.network.Plan;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The commands of a page of the manual, to be run in their order, with free ports and a temporary
 * folder.
 */
final class WalkThrough {
  static final Path ROOT = Path.of("../..").toAbsolutePath().normalize();

  long window;

  /** What to put in place of words of the page, such as its variables. */
  final Map<String, String> variables = new TreeMap<>();

  private final Path dir;
  private final Deque<String> lines = new ArrayDeque<>();
  private final Map<String, Integer> ports = new HashMap<>();
  private String last;

  WalkThrough(Path dir, String page) throws IOException {
    this.dir = dir;
    turnTo(page);
  }

  /** Goes on with another page, and the same ports. */
  void turnTo(String page) throws IOException {
    lines.clear();
    Pattern.compile("```sh\n(.*?)```", Pattern.DOTALL)
        .matcher(Files.readString(ROOT.resolve("docs").resolve(page)))
        .results()
        .forEach(block -> lines.addAll(block.group(1).lines().toList()));
  }

  /** Runs the page's next command, which must begin like this. */
  OfflineRun next(String start) throws Exception {
    last = lines.remove();
    assertThat(last).startsWith(start);
    return again();
  }

  JsonNode done(String start) throws Exception {
    JsonNode json = next(start).json();
    if (json.has("proposal")) {
      variables.put("$vote", json.get("proposal").asText());
    }
    return json;
  }

  void done(String start, int times) throws Exception {
    for (int time = 0; time < times; time++) {
      done(start);
    }
  }

  OfflineRun again() throws Exception {
    if (!last.startsWith("eve ")) {
      return new OfflineRun(
          new ProcessBuilder("bash", "-c", last).directory(dir.toFile()).start().waitFor(),
          "{}",
          "");
    }
    String line =
        last.replace("$((window + 2))", "" + (window + 2)).replace("$window", "" + window);
    for (Map.Entry<String, String> variable : variables.entrySet()) {
      line = line.replace(variable.getKey(), variable.getValue());
    }
    return eve(
        Stream.concat(Stream.of(line.split(" ")).skip(1).flatMap(this::expand), Stream.of("--json"))
            .toArray());
  }

  boolean isOver() {
    return lines.isEmpty();
  }

  private Stream<String> expand(String word) {
    if (word.contains("*")) {
      try (Stream<Path> files = Files.walk(dir)) {
        return files
            .filter(
                file ->
                    dir.getFileSystem()
                        .getPathMatcher("glob:" + word)
                        .matches(dir.relativize(file)))
            .map(Path::toString)
            .toList()
            .stream();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    int host = word.indexOf("127.0.0.1:");
    if (host >= 0) {
      return Stream.of(
          word.substring(0, host)
              + "127.0.0.1:"
              + ports.computeIfAbsent(word.substring(host), this::freePair));
    }
    return Stream.of(
        word.matches("(pilot|village|own|invoices|previews)(/.*)?")
            ? dir.resolve(word).toString()
            : word.startsWith("config/") ? ROOT.resolve(word).toString() : word);
  }

  private int freePair(String unused) {
    return Stream.generate(() -> Plan.freePorts(1).get(0))
        .filter(
            port ->
                Plan.isFree(port + 1)
                    && ports.values().stream().allMatch(other -> Math.abs(other - port) > 1))
        .findFirst()
        .orElseThrow();
  }
}
