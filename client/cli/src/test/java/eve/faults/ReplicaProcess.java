package eve.faults;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The test's end of one {@link FaultyReplica}. */
final class ReplicaProcess {
  final int id;
  final Path data;
  private final Path home;
  private final Path log;
  private final List<String> jvmOptions;
  private Process process;
  private BufferedReader answers;

  ReplicaProcess(int id, Path home, Path data, Path log, List<String> jvmOptions) {
    this.id = id;
    this.home = home;
    this.data = data;
    this.log = log;
    this.jvmOptions = jvmOptions;
  }

  /** Starts it without waiting. It answers its first command once it serves. */
  void launch(String... commands) throws IOException {
    List<String> line = new ArrayList<>();
    line.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    line.addAll(jvmOptions);
    line.addAll(
        List.of(
            "-XX:+UseSerialGC",
            "-XX:-UsePerfData",
            "-Dlogback.configurationFile=replica-log.xml",
            "-cp",
            System.getProperty("java.class.path"),
            FaultyReplica.class.getName(),
            home.toString(),
            data.toString()));
    line.addAll(List.of(commands));
    process =
        new ProcessBuilder(line)
            .redirectError(ProcessBuilder.Redirect.appendTo(log.toFile()))
            .start();
    answers = process.inputReader(StandardCharsets.UTF_8);
  }

  void start(String... commands) throws IOException {
    launch(commands);
    tell("told");
  }

  long tell(String command) throws IOException {
    process.getOutputStream().write((command + "\n").getBytes(StandardCharsets.UTF_8));
    process.getOutputStream().flush();
    String answer = answers.readLine();
    if (answer == null) {
      throw new AssertionError("replica " + id + " has died:\n" + logTail());
    }
    return Long.parseLong(answer);
  }

  boolean isAlive() {
    return process != null && process.isAlive();
  }

  int exitStatus() {
    return process.exitValue();
  }

  /** Sends SIGKILL without waiting. */
  void strike() {
    if (process != null) {
      process.destroyForcibly();
    }
  }

  void kill() throws InterruptedException {
    strike();
    if (process != null) {
      process.waitFor();
    }
  }

  void signal(String name) throws IOException, InterruptedException {
    run("sh", "-c", "kill -" + name + " " + process.pid());
  }

  /** Makes the system refuse every write to a file, as it would on a full disk. */
  void failWrites() throws IOException, InterruptedException {
    run("prlimit", "--pid", Long.toString(process.pid()), "--fsize=0");
  }

  private static void run(String... command) throws IOException, InterruptedException {
    if (new ProcessBuilder(command).start().waitFor() != 0) {
      throw new IOException(List.of(command) + " failed");
    }
  }

  String log() throws IOException {
    return Files.exists(log) ? Files.readString(log, StandardCharsets.ISO_8859_1) : "";
  }

  String logTail() throws IOException {
    List<String> lines = log().lines().toList();
    return String.join("\n", lines.subList(Math.max(0, lines.size() - 25), lines.size()));
  }
}
