package eve.faults;

import com.google.protobuf.ByteString;
import eve.contracts.Contracts;
import eve.crypto.Identity;
import eve.ledger.Network;
import eve.network.FolderDirectory;
import eve.network.NetworkFolder;
import eve.replica.Replica;
import eve.replica.ReplicaHooks;
import eve.replica.Retention;
import eve.replica.Settings;
import eve.replica.ordering.Peers;
import eve.sdk.internal.GenesisFile;
import eve.simulator.faults.Liar;
import eve.simulator.faults.Lie;
import eve.wire.Reply;
import eve.wire.peer.PeerMessage;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/**
 * A real replica process with faults that its test switches on: a command on each line of standard
 * input, and a number in answer. It ends with its input, so it never outlives the test.
 */
public final class FaultyReplica implements ReplicaHooks {
  /** Small, so that a wiped replica of a test's short chain takes a snapshot. */
  static final long SNAPSHOT_GAP = 32;

  /** A day for a replica that keeps one. */
  static final long DAY_MILLIS = 8000;

  private final Liar liar;
  private final Random random = new Random();
  private final Map<Integer, Integer> peerPorts = new ConcurrentHashMap<>();
  private volatile Set<Integer> muteTo = Set.of();
  private volatile Set<Integer> deafTo = Set.of();
  private volatile int maxDelayMillis;
  private volatile long skewMillis;
  private volatile int clientPort;
  private volatile Step fatalStep;
  private volatile long fatalHeight;
  private volatile Replica running;

  private FaultyReplica(Liar liar) {
    this.liar = liar;
  }

  /** Takes the replica's folder, its data folder, and commands to obey before it starts. */
  public static void main(String[] arguments) throws Exception {
    Network network = GenesisFile.load(Path.of(arguments[0]));
    Identity identity = Identity.load(Path.of(arguments[0]));
    FaultyReplica faults = new FaultyReplica(new Liar(network, identity));
    Arrays.stream(arguments).skip(2).forEach(faults::obey);
    Settings settings =
        new Settings(Settings.DEFAULT.timeoutMillis(), SNAPSHOT_GAP, Settings.DEFAULT.scrubMillis())
            .asking(new FolderDirectory(Path.of(arguments[0]), identity));
    if (Boolean.getBoolean("eve.keepOneDay")) {
      settings =
          settings.keeping(
              new Retention(1, Path.of(arguments[0], NetworkFolder.ARCHIVE), DAY_MILLIS));
    }
    Replica replica =
        Replica.start(
            network, identity, Path.of(arguments[1]), new Contracts(network), settings, faults);
    faults.running = replica;
    new Thread(
            () -> {
              new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8))
                  .lines()
                  .forEach(command -> System.out.println(faults.obey(command)));
              replica.close();
            })
        .start();
    System.exit(replica.awaitStop().isPresent() ? 1 : 0);
  }

  private long obey(String command) {
    List<String> words = List.of(command.split(" "));
    List<String> rest = words.subList(1, words.size());
    switch (words.get(0)) {
      case "mute-to" -> muteTo = numbers(rest);
      case "deaf-to" -> deafTo = numbers(rest);
      case "delay" -> maxDelayMillis = Integer.parseInt(rest.get(0));
      case "skew" -> skewMillis = Long.parseLong(rest.get(0));
      case "heap" -> {
        System.gc();
        return (Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory()) >> 20;
      }
      case "lie" -> liar.tell(rest.stream().map(Lie::valueOf).toList());
      case "censor" -> liar.censor(ByteString.fromHex(rest.get(0)));
      case "die-at" -> {
        fatalHeight = rest.size() > 1 ? Long.parseLong(rest.get(1)) : 0;
        fatalStep = Step.valueOf(rest.get(0));
      }
      case "peer-port" -> peerPorts.put(Integer.valueOf(rest.get(0)), Integer.valueOf(rest.get(1)));
      case "client-port" -> clientPort = Integer.parseInt(rest.get(0));
      case "heal" -> List.of("mute-to", "deaf-to", "delay 0", "skew 0", "lie").forEach(this::obey);
      case "told" -> {}
      default -> throw new IllegalArgumentException(command);
    }
    return liar.told();
  }

  private static Set<Integer> numbers(List<String> words) {
    return words.stream().map(Integer::valueOf).collect(Collectors.toSet());
  }

  @Override
  public InstantSource clock() {
    return () -> Instant.now().plusMillis(skewMillis);
  }

  @Override
  public InetSocketAddress peerAddress(Network.Node replica) {
    return new InetSocketAddress(
        replica.host(), peerPorts.getOrDefault(replica.id(), replica.peerPort()));
  }

  @Override
  public InetSocketAddress clientAddress(Network.Node replica) {
    return new InetSocketAddress(
        replica.host(), clientPort == 0 ? replica.clientPort() : clientPort);
  }

  @Override
  public void knows(Network network) {
    liar.knows(network);
  }

  @Override
  public Peers outbound(Peers links) {
    return liar.outbound(
        new Peers() {
          @Override
          public void send(int peer, PeerMessage message) {
            int most = maxDelayMillis;
            if (muteTo.contains(peer)) {
              return;
            } else if (most == 0) {
              links.send(peer, message);
              return;
            }
            for (int copies = random.nextInt(3) == 0 ? 2 : 1; copies > 0; copies--) {
              CompletableFuture.delayedExecutor(
                      random.nextInt(most), TimeUnit.MILLISECONDS, Runnable::run)
                  .execute(() -> links.send(peer, message));
            }
          }

          @Override
          public boolean isConnected(int peer) {
            return links.isConnected(peer);
          }
        });
  }

  @Override
  public Optional<PeerMessage> inbound(int peer, PeerMessage message) {
    return deafTo.contains(peer) ? Optional.empty() : liar.inbound(peer, message);
  }

  @Override
  public boolean hears(eve.wire.Request request) {
    return liar.hears(request);
  }

  @Override
  public Reply outbound(Reply reply) {
    return liar.outbound(reply);
  }

  @Override
  public void reached(Step step) {
    if (step == fatalStep && (fatalHeight == 0 || running.status().getHeight() >= fatalHeight)) {
      Runtime.getRuntime().halt(137);
    }
  }
}
