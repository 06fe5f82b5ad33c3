package eve.replica;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import eve.crypto.Attributes;
import eve.crypto.Authority;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.crypto.Validity;
import eve.ledger.Network;
import eve.wire.Genesis;
import eve.wire.Organisation;
import eve.wire.ReplicaSpec;
import eve.wire.ReplicaStatus;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;

/** Replicas of {@link Registers} in this JVM, on loopback sockets and real stores. */
public final class LocalCluster implements AutoCloseable {
  private static final Validity VALIDITY = Validity.starting(Instant.now(), Duration.ofDays(2));

  /** Below the range from which the system takes the ports of outgoing connections. */
  private static final AtomicInteger NEXT_PORT =
      new AtomicInteger(10_000 + (int) (ProcessHandle.current().pid() % 100) * 100);

  public final Network network;
  public final List<Identity> identities = new ArrayList<>();
  public final List<Registers> applications = new ArrayList<>();
  public Settings settings = Settings.DEFAULT;

  private final Authority authority = Authority.create("agg0", VALIDITY);
  private final Path folder;
  private final Map<Integer, Replica> running = new TreeMap<>();
  private final List<RawClient> clients = new ArrayList<>();

  public LocalCluster(Path folder, int replicas) {
    this.folder = folder;
    Genesis.Builder genesis =
        Genesis.newBuilder()
            .setFormatVersion(1)
            .setProtocolVersion(1)
            .addOrganisations(
                Organisation.newBuilder()
                    .setName("agg0")
                    .setAuthority(ByteString.copyFrom(authority.certificate().encoded())));
    for (int id = 0; id < replicas; id++) {
      identities.add(
          authority.newIdentity(Attributes.of(Role.REPLICA, "r" + id, "agg0"), VALIDITY));
      applications.add(new Registers());
      genesis.addReplicas(
          ReplicaSpec.newBuilder()
              .setCertificate(ByteString.copyFrom(identities.get(id).certificate().encoded()))
              .setHost("127.0.0.1")
              .setPeerPort(freePort())
              .setClientPort(freePort()));
    }
    network = new Network(genesis.build());
  }

  private static int freePort() {
    while (true) {
      try (var probe =
          new ServerSocket(NEXT_PORT.getAndIncrement(), 1, InetAddress.getLoopbackAddress())) {
        return probe.getLocalPort();
      } catch (IOException taken) {
        assertThat(NEXT_PORT.get()).isLessThan(30_000);
      }
    }
  }

  public LocalCluster enteringProtocolTwoAt(long height) {
    applications.forEach(each -> each.secondProtocolFrom = height);
    return this;
  }

  public Path data(int id) {
    return folder.resolve("data" + id);
  }

  public LocalCluster startAll() throws IOException {
    for (int id = 0; id < network.size(); id++) {
      start(id);
    }
    return this;
  }

  public Replica start(int id) throws IOException {
    return start(id, ReplicaHooks.REAL);
  }

  public Replica start(int id, ReplicaHooks hooks) throws IOException {
    Replica replica =
        Replica.start(network, identities.get(id), data(id), applications.get(id), settings, hooks);
    running.put(id, replica);
    return replica;
  }

  public void stop(int id) {
    running.remove(id).close();
  }

  public void stopAll() {
    List.copyOf(running.keySet()).forEach(this::stop);
  }

  public Identity newMember() {
    return authority.newIdentity(Attributes.of(Role.ADMIN, "member", "agg0"), VALIDITY);
  }

  public RawClient connect(int replica) {
    return connect(replica, newMember());
  }

  public RawClient connect(int replica, Identity identity) {
    RawClient client = new RawClient(network, network.replica(replica).clientPort(), identity);
    clients.add(client);
    return client;
  }

  /** Waits until a replica is untroubled at a height, through any restarts of its gateway. */
  public ReplicaStatus awaitHeight(int replica, long height) {
    return awaitStatus(
        replica, status -> status.getHeight() >= height && status.getTrouble().isEmpty());
  }

  public ReplicaStatus awaitStatus(int replica, Predicate<ReplicaStatus> wanted) {
    return await()
        .atMost(Duration.ofSeconds(60))
        .pollInSameThread()
        .ignoreExceptions()
        .until(
            () -> {
              try (RawClient client = connect(replica)) {
                return client.status();
              }
            },
            wanted);
  }

  @Override
  public void close() {
    clients.forEach(RawClient::close);
    stopAll();
  }
}
