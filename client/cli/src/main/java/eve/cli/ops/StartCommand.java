package eve.cli.ops;

import eve.cli.console.Output;
import eve.ledger.Network;
import eve.network.Cleanup;
import eve.network.NetworkFolder;
import eve.network.ServiceProcess;
import eve.network.health.HealthCheck;
import eve.network.health.Turnout;
import eve.sdk.EveClient;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code eve start}, which {@code scripts/start.sh} runs. */
@Command(
    name = "start",
    description = "Start a network folder's replicas and aggregators, and return when they serve.",
    footer = "%nExample:%n  eve start my-network")
final class StartCommand implements Callable<Integer> {
  private static final Duration PATIENCE = Duration.ofMinutes(2);
  private static final Duration LINKING_PATIENCE = Duration.ofSeconds(20);
  private static final long POLL_MILLIS = 100;

  @Mixin private final ServiceChoice choice = new ServiceChoice();
  @Mixin private final KeepDaysOption keep = new KeepDaysOption();
  @Mixin private final Output output = new Output();

  private final List<ServiceProcess> started = new CopyOnWriteArrayList<>();

  @Override
  public Integer call() throws IOException, InterruptedException {
    Network network = choice.network(true);
    // After a failure or a Ctrl-C, nothing that this command started is left behind.
    try (Cleanup undo = new Cleanup(() -> ServiceProcess.stop(started))) {
      String sign =
          startReplicas(network) ? AggregatorCommand.SERVING : AggregatorCommand.CONNECTING;
      for (ServiceProcess aggregator : launch(aggregators(network))) {
        aggregator.await(() -> aggregator.newLog().contains(sign), PATIENCE);
      }
      undo.cancel();
    }
    List<String> names = started.stream().map(ServiceProcess::name).toList();
    output.line(
        names.isEmpty() ? "Everything was running already." : "Started %s.",
        String.join(", ", names));
    output.json(Output.object().putPOJO("started", names));
    return 0;
  }

  private List<ServiceProcess> aggregators(Network network) {
    List<ServiceProcess> current = new ArrayList<>();
    for (ServiceProcess aggregator : choice.aggregators()) {
      if (NetworkFolder.isSuperseded(network, choice.folder().aggregator(aggregator.name()))) {
        output.progress(
            "A vote has given %s other keys than those here, so it is not started.",
            aggregator.name());
      } else {
        current.add(aggregator);
      }
    }
    return current;
  }

  /** Tells whether the ledger then answers, which for one member of a consortium it may not yet. */
  private boolean startReplicas(Network network) throws IOException, InterruptedException {
    SortedMap<Integer, ServiceProcess> replicas = choice.replicas(network);
    choice.folder().replicas().stream()
        .filter(NetworkFolder::isUnnumbered)
        .forEach(
            home ->
                output.progress(
                    "%s is not started: no replica that answers knows of a vote that adds it.",
                    home));
    for (int id : List.copyOf(replicas.keySet())) {
      Network.Node own = network.replica(id);
      if (!network.epoch().listed().contains(own)) {
        output.progress("Replica %d has been removed from the network, and is not started.", id);
        replicas.remove(id);
      } else if (network.epoch().joining().stream()
          .anyMatch(
              other ->
                  other.id() != id
                      && other.host().equals(own.host())
                      && other.peerPort() == own.peerPort())) {
        output.progress(
            "Replica %d makes way for a new one at its address. Stop it, if it still runs.", id);
        replicas.remove(id);
      }
    }
    keep.days()
        .ifPresent(
            days ->
                replicas
                    .values()
                    .forEach(replica -> replica.addOption(KeepDaysOption.NAME + "=" + days)));
    if (launch(List.copyOf(replicas.values())).size() < replicas.size()
        && keep.days().isPresent()) {
      output.progress(
          "%s does not reach a replica that was running already. Stop that first.",
          KeepDaysOption.NAME);
    }
    try (EveClient client = choice.folder().connect(network)) {
      for (Map.Entry<Integer, ServiceProcess> replica : replicas.entrySet()) {
        replica
            .getValue()
            .await(() -> serves(client, replica.getKey(), replica.getValue()), PATIENCE);
      }
      HealthCheck check = new HealthCheck(client.withTimeout(Duration.ofSeconds(2)));
      long deadline = System.nanoTime() + LINKING_PATIENCE.toNanos();
      Turnout turnout = check.quorum();
      // Replicas answer a moment before they have found each other.
      while (Math.max(replicas.size(), turnout.answering()) >= network.quorum()
          && !turnout.decides()
          && System.nanoTime() - deadline < 0) {
        Thread.sleep(POLL_MILLIS);
        turnout = check.quorum();
      }
      if (Math.max(replicas.size(), turnout.answering()) < network.quorum()) {
        output.progress(
            "%d of %d replicas answer so far. The market runs once %d do.",
            turnout.answering(), network.size(), network.quorum());
        return false;
      }
      if (!turnout.decides()) {
        output.progress("%s 'eve status' says why.", turnout.summary());
      }
      return true;
    }
  }

  /** One that has just learnt that it was moved or removed is not where this client looks. */
  private static boolean serves(EveClient client, int id, ServiceProcess process) {
    return client.replicaStatus(id).join().isPresent()
        || (process.newLog().contains(" begins at block ")
            && process.newLog().contains(" serves on "));
  }

  private List<ServiceProcess> launch(List<ServiceProcess> services) throws IOException {
    List<ServiceProcess> launched = new ArrayList<>();
    for (ServiceProcess service : services) {
      if (!service.isRunning()) {
        started.add(service);
        service.start(true);
        launched.add(service);
      }
    }
    return launched;
  }
}
