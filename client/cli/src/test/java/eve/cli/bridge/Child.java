package eve.cli.bridge;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** A program that can be killed and started again. Its output of each life goes to a file. */
final class Child implements AutoCloseable {
  private final Path log;
  private final List<String> command;
  private Process process;

  Child(Path log, Object... words) throws IOException {
    this.log = log;
    command = Stream.of(words).map(String::valueOf).toList();
    start();
  }

  static Child eve(Path log, Object... arguments) throws IOException {
    Path java = Path.of(System.getProperty("java.home"), "bin", "java");
    return new Child(
        log,
        Stream.concat(
                Stream.of(
                    java,
                    "-XX:+UseSerialGC",
                    "-XX:TieredStopAtLevel=1",
                    "-cp",
                    System.getProperty("java.class.path"),
                    "eve.cli.Eve"),
                Stream.of(arguments))
            .toArray());
  }

  void start() throws IOException {
    process =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(Redirect.to(log.toFile()))
            .start();
  }

  String output() throws IOException {
    return Files.readString(log);
  }

  void awaitOutput(String words) {
    await()
        .atMost(Duration.ofMinutes(2))
        .untilAsserted(() -> assertThat(output()).containsPattern(words));
  }

  int awaitEnd() throws InterruptedException {
    return process.waitFor();
  }

  void kill() {
    process.destroyForcibly().onExit().join();
  }

  @Override
  public void close() {
    kill();
  }
}
