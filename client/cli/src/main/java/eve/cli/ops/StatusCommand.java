package eve.cli.ops;

import static eve.formats.Labels.hex;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Output;
import eve.ledger.Network;
import eve.network.NetworkFolder;
import eve.sdk.EveClient;
import eve.wire.Progress;
import eve.wire.ReplicaStatus;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code eve status}. */
@Command(
    name = "status",
    description =
        "Show each replica's height, head and leader, and the window and its stage. Exits with 1 if too few replicas are up to make a block.",
    footer = "%nExample:%n  eve status my-network")
final class StatusCommand implements Callable<Integer> {
  private static final Duration PATIENCE = Duration.ofSeconds(5);

  @Parameters(paramLabel = "DIR", description = "The network's folder, or any member's.")
  private Path dir = Path.of("");

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() {
    Network network = NetworkFolder.network(dir);
    ObjectNode json = Output.object();
    try (EveClient connected =
        EveClient.connect(network, new NetworkFolder(dir).anyIdentity(network))) {
      EveClient client = connected.withTimeout(PATIENCE);
      List<CompletableFuture<Optional<ReplicaStatus>>> asked =
          IntStream.range(0, network.size()).mapToObj(client::replicaStatus).toList();
      ArrayNode replicas = json.putArray("replicas");
      output.line(
          "%-8s %-5s %10s  %-16s  %-6s  %s",
          "replica", "up", "height", "head", "leader", "protocol");
      for (int id = 0; id < asked.size(); id++) {
        describe(id, asked.get(id).join(), replicas.addObject());
      }
      long up = asked.stream().filter(status -> status.join().isPresent()).count();
      if (up > network.faults()) {
        describe(client, json);
      }
      if (up < network.quorum()) {
        output.progress(
            "%d of %d replicas are up, and a block needs %d.",
            up, network.size(), network.quorum());
      }
      output.json(json);
      return up < network.quorum() ? ExitCode.SOFTWARE : 0;
    }
  }

  private void describe(int id, Optional<ReplicaStatus> answer, ObjectNode json) {
    json.put("id", id).put("up", answer.isPresent());
    if (answer.isEmpty()) {
      json.putNull("height").putNull("head").putNull("leader");
      output.line("%-8d no", id);
      return;
    }
    ReplicaStatus status = answer.get();
    String head = hex(status.getHead());
    int protocol = Math.max(1, status.getProtocolVersion());
    int newest = Math.max(1, status.getNewestProtocolVersion());
    json.put("height", status.getHeight())
        .put("head", head)
        .put("leader", status.getLeader())
        .put("trouble", status.getTrouble())
        .put("protocol_version", protocol)
        .put("newest_protocol_version", newest);
    output.line(
        "%-8d %-5s %10d  %-16.16s  %-6d  %s%s",
        id,
        "yes",
        status.getHeight(),
        head,
        status.getLeader(),
        newest > protocol ? protocol + ", ready for " + newest : protocol,
        status.getTrouble().isEmpty() ? "" : "  " + status.getTrouble());
  }

  private void describe(EveClient client, ObjectNode json) {
    Progress progress;
    try {
      progress = client.progress().join();
    } catch (CompletionException e) {
      output.progress(
          "The window is not known: %s", String.valueOf(requireNonNull(e.getCause()).getMessage()));
      return;
    }
    String stage =
        progress.getDispatching()
            ? "dispatch"
            : progress.getPricingRound() > 0 ? "pricing" : "bidding";
    json.put("window", progress.getCurrentWindow())
        .put("stage", stage)
        .put("bidding_window", progress.getBiddingWindow())
        .put("verified_through", progress.getVerifiedThrough());
    long staged =
        stage.equals("bidding") ? progress.getBiddingWindow() : progress.getDispatchedThrough() + 1;
    output.line(
        "Window %d is under way. Stage: %s for window %d. Windows verified: %d.",
        progress.getCurrentWindow(), stage, staged, progress.getVerifiedThrough());
  }
}
