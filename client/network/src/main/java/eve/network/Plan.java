package eve.network;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.wire.ClockKind;
import eve.wire.Rules;
import eve.wire.SensorSpec;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What a network on this machine is to be.
 *
 * @param grid with its zones
 * @param sensors the boundary meters and section sensors
 * @param ports two for each replica: the one for its peers, then the one for clients
 */
public record Plan(
    Feeder grid,
    List<SensorSpec> sensors,
    Rules rules,
    ClockKind clock,
    Instant start,
    List<Integer> ports) {
  public static final String HOST = "127.0.0.1";

  /** Below the ports that systems hand to outgoing connections, which could take one meanwhile. */
  private static final int FIRST_FREE_PORT = 10_000;

  private static final int FREE_PORTS = 22_000;

  private static @Nullable AsynchronousFileChannel claims;

  /** Plans the sensors that the grid's zones need. */
  public Plan(Feeder grid, Rules rules, ClockKind clock, Instant start, List<Integer> ports) {
    this(grid, Sensors.plan(grid), rules, clock, start, ports);
  }

  /** Returns ports for so many replicas that are free now. */
  public static List<Integer> freePorts(int replicas) {
    int first = ThreadLocalRandom.current().nextInt(FREE_PORTS);
    return IntStream.range(0, FREE_PORTS)
        .map(offset -> FIRST_FREE_PORT + (first + offset) % FREE_PORTS)
        .filter(port -> claim(port) && isFree(port))
        .limit(2L * replicas)
        .boxed()
        .toList();
  }

  /**
   * A port stays free for a while after it is chosen. So until this process ends, it holds that
   * byte of a file that all of this user's processes lock.
   */
  private static synchronized boolean claim(int port) {
    try {
      if (claims == null) {
        Path file =
            Path.of(
                System.getProperty("java.io.tmpdir"),
                "eve-ports-" + System.getProperty("user.name"));
        claims = AsynchronousFileChannel.open(file, CREATE, WRITE, NOFOLLOW_LINKS);
      }
      return claims.tryLock(port, 1, false) != null;
    } catch (OverlappingFileLockException claimedHere) {
      return false;
    } catch (IOException noSuchLocks) {
      return true;
    }
  }

  public static boolean isFree(int port) {
    try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
      return socket.isBound();
    } catch (IOException taken) {
      return false;
    }
  }

  int zones() {
    return grid.zoneCount();
  }
}
