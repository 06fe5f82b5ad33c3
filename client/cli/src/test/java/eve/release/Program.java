package eve.release;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A process whose output is kept. Closing ends it. */
final class Program implements AutoCloseable {
  private final Path out = Files.createTempFile("eve-out", ".txt");
  private final Path err = Files.createTempFile("eve-err", ".txt");
  private final List<String> command;
  private final Process process;

  Program(Path folder, Stream<?> words) throws IOException {
    command = words.map(String::valueOf).toList();
    process =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectOutput(out.toFile())
            .redirectError(err.toFile())
            .start();
    process.getOutputStream().close();
  }

  static Program java(Object classPath, String main, Object... arguments) throws IOException {
    Path java = Path.of(System.getProperty("java.home"), "bin", "java");
    return new Program(
        Build.ROOT,
        Stream.concat(
            Stream.of(java, "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-cp", classPath, main),
            Stream.of(arguments)));
  }

  String awaitFirstLine() throws IOException {
    await()
        .atMost(Duration.ofMinutes(2))
        .until(() -> !process.isAlive() || Files.readString(out).contains("\n"));
    assertThat(Files.readString(out)).as("%s: %s", command, Files.readString(err)).contains("\n");
    return Files.readAllLines(out).get(0);
  }

  Run awaitEnd() throws IOException, InterruptedException {
    boolean ended = process.waitFor(10, TimeUnit.MINUTES);
    assertThat(ended).as("the end of %s: %s", command, Files.readString(err)).isTrue();
    return new Run(process.exitValue(), Files.readString(out), Files.readString(err));
  }

  @Override
  public void close() throws IOException {
    process.destroy();
    process.onExit().join();
    Files.delete(out);
    Files.delete(err);
  }
}
