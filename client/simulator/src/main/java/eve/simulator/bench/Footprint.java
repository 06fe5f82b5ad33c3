package eve.simulator.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import eve.network.NetworkFolder;
import eve.network.ServiceProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** What one replica takes after so many transactions. Memory is NaN where the system has no ps. */
public record Footprint(
    long transactions, double residentMegabytes, double restartSeconds, long diskBytes) {
  /** Notes the last replica's memory, then stops it, weighs its store and times its start. */
  public static Footprint measure(BenchNetwork network, long transactions)
      throws IOException, InterruptedException {
    int id = network.consortium.network().size() - 1;
    ServiceProcess replica = network.replicas.process(id);
    double resident = residentMegabytes(replica.pid());
    ServiceProcess.stop(List.of(replica));
    long bytes = bytesIn(network.folder.replica(id).resolve(NetworkFolder.DATA));
    long start = System.nanoTime();
    replica.start(false);
    replica.await(
        () -> network.client.replicaStatus(id).join().isPresent(), Duration.ofMinutes(10));
    return new Footprint(transactions, resident, (System.nanoTime() - start) / 1e9, bytes);
  }

  static double residentMegabytes(long pid) {
    try {
      String kilobytes =
          new String(
                  new ProcessBuilder("ps", "-o", "rss=", "-p", Long.toString(pid))
                      .start()
                      .getInputStream()
                      .readAllBytes(),
                  UTF_8)
              .strip();
      return Long.parseLong(kilobytes) / 1024.0;
    } catch (IOException | NumberFormatException e) {
      return Double.NaN;
    }
  }

  static long bytesIn(Path folder) throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      return files.filter(Files::isRegularFile).mapToLong(file -> file.toFile().length()).sum();
    }
  }
}
