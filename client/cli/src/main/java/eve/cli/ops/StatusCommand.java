package eve.cli.ops;

import static eve.formats.Labels.hex;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Output;
import eve.genesis.Charter;
import eve.ledger.Epoch;
import eve.ledger.Network;
import eve.network.NetworkFolder;
import eve.network.Partners;
import eve.network.consortium.ReplicaAddress;
import eve.network.health.HealthCheck;
import eve.network.health.MarketHealth;
import eve.network.health.NetworkHealth;
import eve.network.health.Turnout;
import eve.sdk.EveClient;
import eve.wire.Progress;
import eve.wire.ReplicaStatus;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve status}. */
@Command(
    name = "status",
    description =
        "Show which replicas vote, how many more faults the network can take, the window and its stage, and any aggregator that is silent or behind with its bills. For a community, also missing prices and overdue readings. Exits with 1 unless a block can be decided.",
    footer = "%nExample:%n  eve status my-network")
final class StatusCommand implements Callable<Integer> {
  private static final Duration PATIENCE = Duration.ofSeconds(5);

  @Parameters(paramLabel = "DIR", description = "The network's folder, or any member's.")
  private Path dir = Path.of("");

  @Option(
      names = "--via",
      paramLabel = "HOST:PORT",
      description =
          "A present replica, if none that this folder knows is left. The folder then knows them all.")
  private @Nullable String via;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() {
    Network network = NetworkFolder.network(dir);
    try (EveClient client = new NetworkFolder(dir).connect(network)) {
      if (via != null) {
        ReplicaAddress address = ReplicaAddress.parse("--via", via);
        EveClient asking = client.withTimeout(PATIENCE);
        // People know a replica by either of its ports.
        asking
            .findReplicas(address.host(), address.port() + 1)
            .exceptionallyCompose(none -> asking.findReplicas(address.host(), address.port()))
            .join();
      }
      return report(new HealthCheck(client.withTimeout(PATIENCE)));
    }
  }

  private int report(HealthCheck check) {
    NetworkHealth health = check.all();
    Network network = check.client().network();
    Turnout turnout = health.turnout();
    ObjectNode json = Output.object();
    ArrayNode replicas = json.putArray("replicas");
    output.line(
        "%-8s %-5s %-7s %10s  %-16s  %-6s  %s",
        "replica", "up", "votes", "height", "head", "leader", "protocol");
    for (int seat = 0; seat < turnout.replicas().size(); seat++) {
      describe(seat, turnout, replicas.addObject());
    }
    describeEpoch(network, json);
    health.market().map(MarketHealth::progress).ifPresent(progress -> describe(progress, json));
    describePartners(check, health, json);
    if (turnout.decides()) {
      output.line("%s", turnout.summary());
    }
    health.warnings().forEach(warning -> output.line("Warning: %s", warning));
    health.addTo(json);
    output.json(json);
    if (!turnout.decides()) {
      output.progress("%s", turnout.summary());
      if (turnout.answering() == 0 && via == null && !turnout.isRefused()) {
        output.progress(
            "If a vote has replaced these replicas, name a present one with --via HOST:PORT.");
      }
      return ExitCode.SOFTWARE;
    }
    return 0;
  }

  private void describeEpoch(Network network, ObjectNode json) {
    Epoch epoch = network.epoch();
    json.put("epoch", epoch.number());
    List<String> words = new ArrayList<>();
    ArrayNode roster = json.putArray("roster");
    for (Network.Node node : epoch.listed()) {
      ReplicaAddress address = new ReplicaAddress(node.host(), node.peerPort());
      boolean joining = epoch.joining().contains(node);
      String operator = node.certificate().attributes().aggregator();
      roster
          .addObject()
          .put("id", node.id())
          .put("organisation", operator)
          .put("address", address.toString())
          .put("joining", joining);
      words.add(
          "%d of %s at %s%s".formatted(node.id(), operator, address, joining ? " (joining)" : ""));
    }
    output.line(
        "Replicas%s: %s.",
        epoch.number() == 0
            ? ""
            : " in epoch " + epoch.number() + ", since block " + epoch.firstHeight(),
        String.join(", ", words));
  }

  private void describe(int seat, Turnout turnout, ObjectNode json) {
    int id = turnout.replicas().get(seat);
    Optional<ReplicaStatus> answer = turnout.answers().get(seat);
    String votes = turnout.findings().get(seat).vote().name().toLowerCase(Locale.ROOT);
    json.put("id", id).put("up", answer.isPresent());
    if (answer.isEmpty()) {
      json.putNull("height").putNull("head").putNull("leader");
      output.line("%-8d %-5s %s", id, turnout.isRefused() ? "?" : "no", votes);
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
        .put("oldest", Math.max(1, status.getOldest()))
        .put("keep_days", status.getKeepDays() == 0 ? null : (Integer) status.getKeepDays())
        .put("protocol_version", protocol)
        .put("newest_protocol_version", newest);
    output.line(
        "%-8d %-5s %-7s %10d  %-16.16s  %-6d  %s%s",
        id,
        "yes",
        votes,
        status.getHeight(),
        head,
        status.getLeader(),
        newest > protocol ? protocol + ", ready for " + newest : protocol,
        (status.getKeepDays() == 0
                ? ""
                : "  keeps " + status.getKeepDays() + " d, from block " + status.getOldest())
            + (status.getTrouble().isEmpty() ? "" : "  " + status.getTrouble()));
  }

  private void describe(Progress progress, ObjectNode json) {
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

  private void describePartners(HealthCheck check, NetworkHealth health, ObjectNode json) {
    Charter charter = new Charter(check.client().network());
    try {
      if (health.market().isPresent()) {
        charter = check.client().charter(Long.MAX_VALUE).join();
        check
            .community(health.market().get().progress())
            .ifPresent(
                community -> {
                  output.line("%s", community.summary());
                  json.put("community", community.summary());
                });
      }
    } catch (CompletionException e) {
      output.progress("The ledger stopped answering, so these are the partners of the genesis.");
    }
    Partners partners = new Partners(charter.genesis());
    ArrayNode listed = json.putArray("organisations");
    List<String> words = new ArrayList<>();
    Map<String, String> successors = Partners.successors(check.client().network());
    for (String name : charter.organisations()) {
      listed
          .addObject()
          .put("name", name)
          .put("title", partners.title(name))
          .put("has_zone", charter.zoneOf(name) > 0)
          .put("run_by", successors.getOrDefault(name, name));
      words.add(
          partners.label(name)
              + (charter.zoneOf(name) < 0 ? " without a zone" : "")
              + (successors.containsKey(name)
                  ? " (has left; run by " + successors.get(name) + ")"
                  : ""));
    }
    output.line("Partners: %s.", String.join(", ", words));
    partners
        .trust(check.client().network())
        .ifPresent(
            trust -> {
              output.line("Trust: %s", trust);
              json.put("trust", trust);
            });
  }
}
