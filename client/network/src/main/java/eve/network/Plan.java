package eve.network;

import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.wire.ClockKind;
import eve.wire.Rules;
import eve.wire.SensorSpec;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;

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

  /** Plans the sensors that the grid's zones need. */
  public Plan(Feeder grid, Rules rules, ClockKind clock, Instant start, List<Integer> ports) {
    this(grid, Sensors.plan(grid), rules, clock, start, ports);
  }

  /** Returns ports for so many replicas that are free now. */
  public static List<Integer> freePorts(int replicas) {
    int first = ThreadLocalRandom.current().nextInt(FREE_PORTS);
    return IntStream.range(0, FREE_PORTS)
        .map(offset -> FIRST_FREE_PORT + (first + offset) % FREE_PORTS)
        .filter(Plan::isFree)
        .limit(2L * replicas)
        .boxed()
        .toList();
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
