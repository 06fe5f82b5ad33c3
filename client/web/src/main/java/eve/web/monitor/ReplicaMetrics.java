package eve.web.monitor;

import static eve.formats.Labels.label;
import static java.util.Objects.requireNonNull;

import eve.crypto.PublicSigningKey;
import eve.ledger.ContractFault;
import eve.ledger.Network;
import eve.replica.Replica;
import eve.replica.ReplicaHooks;
import eve.wire.Code;
import eve.wire.Rejection;
import eve.wire.Reply;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Timer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The hooks of a replica in service: the real ones, measured. */
public final class ReplicaMetrics implements ReplicaHooks {
  private static final Logger LOG = LoggerFactory.getLogger(ReplicaMetrics.class);

  private final PublicSigningKey self;
  private final Optional<InetAddress> listen;
  private final Timer blocks;
  private final Timer votes;
  private final Counter accepted;
  private final Counter refused;
  private final Counter answers;
  private final Counter faults;
  private final AtomicLong lastLoggedSecond = new AtomicLong();
  private final Map<Rejection.Reason, Counter> rejections = new EnumMap<>(Rejection.Reason.class);

  // These belong to the ordering thread.
  private long blockNanos;
  private long voteNanos;

  public ReplicaMetrics(Monitor monitor, PublicSigningKey self, Optional<InetAddress> listen) {
    this.self = self;
    this.listen = listen;
    blocks =
        Timer.builder("eve.block.commit")
            .description("Executing a block and syncing it")
            .register(monitor.registry());
    votes =
        Timer.builder("eve.vote.sync").description("Syncing a vote").register(monitor.registry());
    accepted =
        Counter.builder("eve.receipts")
            .description("Receipts sent to clients")
            .tag("result", "accepted")
            .register(monitor.registry());
    refused =
        Counter.builder("eve.receipts")
            .description("Receipts sent to clients")
            .tag("result", "refused")
            .register(monitor.registry());
    answers =
        Counter.builder("eve.answers").description("Queries answered").register(monitor.registry());
    faults =
        Counter.builder("eve.contract.faults")
            .description("Exceptions that the contracts did not mean")
            .register(monitor.registry());
    for (Rejection.Reason reason :
        List.of(
            Rejection.Reason.BUSY,
            Rejection.Reason.TOO_LARGE,
            Rejection.Reason.INVALID,
            Rejection.Reason.UNAVAILABLE)) {
      rejections.put(
          reason,
          Counter.builder("eve.rejections")
              .description("Requests not taken")
              .tag("reason", label(reason))
              .register(monitor.registry()));
    }
  }

  public static void watch(Monitor monitor, Replica replica, Path data) throws IOException {
    monitor.gauge("eve.height", "The last block stored", () -> replica.status().getHeight());
    monitor.gauge(
        "eve.leader",
        "The replica that it takes for the leader",
        () -> replica.status().getLeader());
    monitor.gauge(
        "eve.block.timestamp.seconds",
        "The last block's time",
        () -> replica.status().getTimeMillis() / 1000.0);
    monitor.gauge(
        "eve.disk.free.bytes", "Room on the store's disk", () -> data.toFile().getUsableSpace());
    monitor.gauge(
        "eve.oldest.height", "The first block stored", () -> replica.status().getOldest());
    monitor.gauge(
        "eve.history.trouble",
        "1 while it lacks old blocks, or its archive fails or has a gap",
        () -> replica.status().getHistoryTrouble().isEmpty() ? 0 : 1);
    monitor.serving(() -> replica.status().getTrouble());
  }

  /**
   * Counts and logs a fault. Of those in reads, which a member can repeat at will, one a second is
   * logged.
   */
  public void fault(ContractFault fault) {
    faults.increment();
    long second = TimeUnit.NANOSECONDS.toSeconds(System.nanoTime());
    if (fault.height() > 0 || lastLoggedSecond.getAndSet(second) != second) {
      LOG.error("A fault in the contracts: {}", fault.describe(), fault.cause());
    }
    // The tests set this, so that none of them passes over a fault.
    if (Boolean.getBoolean("eve.haltOnFault")) {
      Runtime.getRuntime().halt(1);
    }
  }

  @Override
  public InetSocketAddress peerAddress(Network.Node replica) {
    return address(replica, replica.peerPort());
  }

  @Override
  public InetSocketAddress clientAddress(Network.Node replica) {
    return address(replica, replica.clientPort());
  }

  private InetSocketAddress address(Network.Node replica, int port) {
    return replica.key().equals(self) && listen.isPresent()
        ? new InetSocketAddress(listen.get(), port)
        : new InetSocketAddress(replica.host(), port);
  }

  @Override
  public Reply outbound(Reply reply) {
    switch (reply.getKindCase()) {
      case RECEIPT ->
          (reply.getReceipt().getReceipt().getEntry().getResult().getCode() == Code.OK
                  ? accepted
                  : refused)
              .increment();
      case ANSWER -> answers.increment();
      case REJECTION ->
          requireNonNull(rejections.get(reply.getRejection().getReason())).increment();
      default -> {}
    }
    return reply;
  }

  @Override
  public void reached(Step step) {
    switch (step) {
      case BEFORE_VOTE_SYNC -> voteNanos = System.nanoTime();
      case AFTER_VOTE_SYNC -> votes.record(Duration.ofNanos(System.nanoTime() - voteNanos));
      case BEFORE_BLOCK_WRITE -> blockNanos = System.nanoTime();
      case AFTER_BLOCK_WRITE -> blocks.record(Duration.ofNanos(System.nanoTime() - blockNanos));
      default -> {}
    }
  }
}
