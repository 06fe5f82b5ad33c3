package eve.simulator.bench;

import eve.crypto.Entropy;
import eve.crypto.PublicSigningKey;
import eve.crypto.SigningKey;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.slf4j.LoggerFactory;

/** What the steps that no ledger can skip cost on this machine, each timed alone and warm. */
public record Baselines(
    int cores, double signMillis, double verifyMillis, double syncMillis, double hopMillis) {
  /** The client's, a replica's on its ACCEPT, and a replica's on the header. */
  public static final int SIGNS = 3;

  /**
   * The transaction at its replica and at the leader; two ACCEPTs; two and then three on the
   * header.
   */
  public static final int VERIFIES = 9;

  /** The leader's proposal, a follower's WRITE, its ACCEPT, and the block. */
  public static final int SYNCS = 4;

  /** Client, leader, PROPOSE, WRITE, ACCEPT, header signatures, client. */
  public static final int HOPS = 7;

  private static final int MESSAGE_BYTES = 512;
  private static final int SIGNATURE_RUNS = 10_000;
  private static final int SYNC_RUNS = 200;
  private static final int HOP_RUNS = 10_000;

  /** Measures them, with its syncs on the disk of a folder. */
  public static Baselines measure(Path folder) throws IOException {
    SigningKey key = SigningKey.generate();
    PublicSigningKey publicKey = key.publicKey();
    byte[] message = Entropy.bytes(MESSAGE_BYTES);
    byte[] signature = key.sign("baseline", message);
    return new Baselines(
        Runtime.getRuntime().availableProcessors(),
        Timings.medianMillis(SIGNATURE_RUNS, () -> key.sign("baseline", message)),
        Timings.medianMillis(
            SIGNATURE_RUNS,
            () -> {
              if (!publicKey.verifies("baseline", message, signature)) {
                throw new IllegalStateException("a good signature was refused");
              }
            }),
        sync(folder.resolve("sync.probe"), message),
        hop(message));
  }

  /** Returns the transactions a second that signatures alone would allow. */
  public double ceilingPerSecond(int replicas) {
    return 1000 * cores / (replicas * verifyMillis + signMillis);
  }

  /** Returns the time of the steps that must follow one another, with four replicas. */
  public double floorMillis() {
    return SIGNS * signMillis + VERIFIES * verifyMillis + SYNCS * syncMillis + HOPS * hopMillis;
  }

  private interface Step {
    void run() throws IOException;
  }

  private static double timed(int runs, Step step) {
    return Timings.medianMillis(
        runs,
        () -> {
          try {
            step.run();
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        });
  }

  private static double sync(Path file, byte[] message) throws IOException {
    try (FileChannel log =
        FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.APPEND)) {
      return timed(
          SYNC_RUNS,
          () -> {
            log.write(ByteBuffer.wrap(message));
            log.force(false);
          });
    } finally {
      Files.deleteIfExists(file);
    }
  }

  /** Half a round trip between two threads over loopback, without TLS. */
  private static double hop(byte[] message) throws IOException {
    try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        Socket near = new Socket(server.getInetAddress(), server.getLocalPort());
        Socket far = server.accept()) {
      near.setTcpNoDelay(true);
      far.setTcpNoDelay(true);
      Thread echo =
          new Thread(
              () -> {
                try {
                  far.getInputStream().transferTo(far.getOutputStream());
                } catch (IOException closed) {
                  LoggerFactory.getLogger(Baselines.class).debug("The echo has ended", closed);
                }
              },
              "echo");
      echo.setDaemon(true);
      echo.start();
      return timed(
              HOP_RUNS,
              () -> {
                near.getOutputStream().write(message);
                near.getInputStream().readNBytes(message.length);
              })
          / 2;
    }
  }
}
