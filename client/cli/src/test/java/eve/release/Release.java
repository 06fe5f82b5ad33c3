package eve.release;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.stream.Stream;

/** Release 0.1.0, built from git's history. The build is kept until {@code mvn clean}. */
public record Release(Path sources) implements Build {
  private static final String COMMIT = "6e3c6b3e508c46de2e4c1b81bd47391c47cc8cb9";

  /** Skips the calling test where the history lacks the release. */
  public static synchronized Release built() throws IOException, InterruptedException {
    assumeTrue(
        isInHistory(),
        "This test builds the release from commit "
            + COMMIT
            + ", which git does not find here. It needs git, and a clone with its whole history.");
    Path sources = Files.createDirectories(Path.of("target/release-0.1.0").toAbsolutePath());
    Path done = sources.resolve("built");
    // Tests run in several JVMs, of which the first builds and the others wait.
    try (FileChannel lock =
        FileChannel.open(
            sources.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
      lock.lock();
      if (!Files.exists(done)) {
        build(sources);
        Files.createFile(done);
      }
    }
    return new Release(sources);
  }

  @Override
  public Run eve(Object... arguments) throws IOException, InterruptedException {
    try (Program eve =
        Program.java(sources.resolve("client/cli/target/eve.jar"), "eve.cli.Eve", arguments)) {
      return eve.awaitEnd();
    }
  }

  /** Starts {@code examples/device} on the release's SDK. */
  Program device(Path identity) throws IOException {
    return Program.java(
        sources.resolve("examples/device/target/device-1.jar"), "eve.example.Device", identity);
  }

  /** Returns the folder of the release's modules and libraries, as jars. */
  Path libraries() {
    return sources.resolve("client/cli/target/lib");
  }

  private static boolean isInHistory() throws InterruptedException {
    try {
      return run(ROOT, "git", "cat-file", "-e", COMMIT + "^{commit}").status() == 0;
    } catch (IOException noGit) {
      return false;
    }
  }

  private static void build(Path sources) throws IOException, InterruptedException {
    Path archive = sources.resolve("sources.tar");
    run(ROOT, "git", "archive", "--output", archive, COMMIT).succeeded();
    run(sources, "tar", "-xf", archive).succeeded();
    Stream<String> maven =
        Stream.of(
            "mvn",
            "-q",
            "-B",
            "-Dquick",
            "-Dmaven.test.skip",
            "-Dassembly.skipAssembly",
            "package");
    Stream<String> repository =
        Stream.ofNullable(System.getProperty("localRepository"))
            .map(folder -> "-Dmaven.repo.local=" + folder);
    run(sources, Stream.concat(maven, repository).toArray()).succeeded();
  }

  private static Run run(Path folder, Object... command) throws IOException, InterruptedException {
    try (Program program = new Program(folder, Stream.of(command))) {
      return program.awaitEnd();
    }
  }
}
