package eve.network;

import static java.nio.charset.StandardCharsets.UTF_8;

import eve.crypto.DurableFile;
import eve.crypto.Entropy;
import eve.crypto.Keyring;
import eve.crypto.Passphrase;
import eve.crypto.StoredKeys;
import eve.formats.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.ProcessBuilder.Redirect;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A replica or an aggregator of a network folder, as a process of its own. Its id is recorded with
 * a random mark that is also on its command line, so a later process with the same id is left
 * alone.
 */
public final class ServiceProcess {
  private static final Duration STOP_PATIENCE = Duration.ofSeconds(20);
  private static final long POLL_MILLIS = 25;

  /** Several JVMs share this machine, so each has one collector thread and a bounded heap. */
  private static final List<String> JVM_OPTIONS =
      List.of(
          "-XX:+UseSerialGC",
          "-XX:-UsePerfData",
          "-XX:+ExitOnOutOfMemoryError",
          "-Xms128m",
          "--enable-native-access=ALL-UNNAMED",
          "-Dsun.misc.unsafe.memory.access=allow");

  private static final String REPLICA_HEAP = "-Xmx512m";

  private final NetworkFolder folder;
  private final String name;
  private List<String> program;
  private final Path home;
  private @Nullable Process child;
  private long logStart;

  private ServiceProcess(NetworkFolder folder, String name, String command, Path home) {
    this.folder = folder;
    this.name = name;
    this.home = home;
    program = List.of("eve.cli.Eve", command, home.toString());
  }

  public static ServiceProcess replica(NetworkFolder folder, int id) {
    return new ServiceProcess(folder, "replica" + id, "replica", folder.replica(id));
  }

  public static ServiceProcess aggregator(NetworkFolder folder, String name) {
    return new ServiceProcess(folder, name, "aggregator", folder.aggregator(name));
  }

  /** Has the simulator's program run in the service's place, with its folder as the argument. */
  public void runInstead(Class<?> main) {
    program = List.of(main.getName(), home.toString());
  }

  /** Gives the service's command one more option. */
  public void addOption(String option) {
    program = Stream.concat(program.stream(), Stream.of(option)).toList();
  }

  /** Returns the id of the process, which must be running. */
  public long pid() throws IOException {
    return running().orElseThrow().pid();
  }

  public String name() {
    return name;
  }

  /** Tells whether this folder holds the service's identity. */
  public boolean isHere() {
    return Files.isDirectory(home);
  }

  public boolean isRunning() throws IOException {
    return running().isPresent();
  }

  /**
   * Starts the process, without waiting for it to serve.
   *
   * @param detached it is to outlive this process and its terminal
   */
  public void start(boolean detached) throws IOException {
    String mark = "-Deve.mark=" + HexFormat.of().formatHex(Entropy.bytes(8));
    List<String> command = new ArrayList<>();
    if (detached) {
      command.add(Files.isExecutable(Path.of("/usr/bin/setsid")) ? "/usr/bin/setsid" : "nohup");
    }
    command.addAll(
        List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString(), mark));
    command.addAll(JVM_OPTIONS);
    // The launcher's archive of classes saves each JVM a second or two of its start.
    ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
        .filter(
            option -> option.startsWith("-XX:SharedArchiveFile=") || option.startsWith("-Xlog:"))
        .forEach(command::add);
    if (name.startsWith("replica")) {
      command.add(REPLICA_HEAP);
    }
    if (ShortRun.isCrowded()) {
      command.addAll(
          ShortRun.options(
              DurableFile.createFolders(folder.run()).resolve(name + ".compiler.json")));
    }
    Pattern.compile("\\s+")
        .splitAsStream(Objects.requireNonNullElse(System.getenv("EVE_JAVA_OPTIONS"), ""))
        .filter(word -> !word.isEmpty())
        .forEach(command::add);
    command.addAll(List.of("-cp", System.getProperty("java.class.path")));
    command.addAll(program);
    if (!detached && program.get(0).equals("eve.cli.Eve")) {
      command.add("--monitor=off");
    }
    Path log = folder.log(name);
    Path record = folder.processRecord(name);
    Files.createDirectories(log.getParent());
    DurableFile.createFolders(folder.run());
    logStart = Files.exists(log) ? Files.size(log) : 0;
    child =
        launch(
            new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(Redirect.appendTo(log.toFile())));
    DurableFile.replace(record, DurableFile.text(child.pid() + "\n" + mark + "\n"));
  }

  /** The service has no terminal, so any passphrase is found here and goes to it through a pipe. */
  private Process launch(ProcessBuilder service) throws IOException {
    Passphrase passphrase = Passphrase.NONE;
    if (StoredKeys.havePassphrase(home)) {
      passphrase = BadInputException.unlessRead(() -> new StoredKeys(home)).passphrase();
      service.environment().put(Keyring.VARIABLE, "/dev/stdin");
    }
    Process process = service.start();
    try (OutputStream input = process.getOutputStream()) {
      passphrase.writeTo(input);
    }
    return process;
  }

  /** Waits until a test passes, and fails with the end of the log if the process ends first. */
  public void await(BooleanSupplier serving, Duration patience)
      throws IOException, InterruptedException {
    long deadline = System.nanoTime() + patience.toNanos();
    while (!serving.getAsBoolean()) {
      boolean ended = child == null ? !isRunning() : !child.isAlive();
      if (ended || System.nanoTime() - deadline > 0) {
        String last = newLog().lines().reduce("", (earlier, later) -> later);
        throw new IOException(
            name
                + (ended ? " stopped" : " does not serve")
                + ": "
                + last
                + " (see "
                + folder.log(name)
                + ")");
      }
      Thread.sleep(POLL_MILLIS);
    }
  }

  /** Returns the first 64 kB that the process has written since {@link #start}. */
  public String newLog() {
    try (InputStream log = Files.newInputStream(folder.log(name))) {
      log.skipNBytes(logStart);
      return new String(log.readNBytes(1 << 16), UTF_8);
    } catch (IOException e) {
      return "";
    }
  }

  /** Returns the last 4 kB of its log. */
  public String lastLog() {
    try (InputStream log = Files.newInputStream(folder.log(name))) {
      log.skipNBytes(Math.max(0, Files.size(folder.log(name)) - (1 << 12)));
      return new String(log.readAllBytes(), UTF_8);
    } catch (IOException e) {
      return "";
    }
  }

  /** Asks the process to stop, and returns at once. */
  public void signal() throws IOException {
    running().ifPresent(ProcessHandle::destroy);
  }

  /** Ends the process as a power cut would. */
  public void kill() throws IOException, InterruptedException {
    running().ifPresent(ProcessHandle::destroyForcibly);
    awaitEnd();
  }

  /** Waits for the end of a process that was asked to stop, and kills it if it takes too long. */
  public void awaitEnd() throws IOException, InterruptedException {
    long deadline = System.nanoTime() + STOP_PATIENCE.toNanos();
    for (Optional<ProcessHandle> process = running(); process.isPresent(); process = running()) {
      if (System.nanoTime() - deadline > 0) {
        process.get().destroyForcibly();
      }
      Thread.sleep(POLL_MILLIS);
    }
    Files.deleteIfExists(folder.processRecord(name));
  }

  /** Stops them all at once. */
  public static void stop(List<ServiceProcess> services) throws IOException, InterruptedException {
    for (ServiceProcess service : services) {
      service.signal();
    }
    for (ServiceProcess service : services) {
      service.awaitEnd();
    }
  }

  private Optional<ProcessHandle> running() throws IOException {
    if (child != null) {
      return Optional.of(child).filter(Process::isAlive).map(Process::toHandle);
    }
    Path file = folder.processRecord(name);
    List<String> record = Files.exists(file) ? Files.readAllLines(file) : List.of();
    if (record.size() != 2
        || !record.get(0).matches("[0-9]{1,18}")
        || !record.get(1).startsWith("-Deve.mark=")) {
      return Optional.empty();
    }
    return ProcessHandle.of(Long.parseLong(record.get(0)))
        .filter(process -> process.info().commandLine().orElse("").contains(record.get(1)));
  }
}
