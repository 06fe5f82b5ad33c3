package eve.simulator.demo;

import eve.aggregator.AggregatorService;
import eve.aggregator.Outbox;
import eve.crypto.Identity;
import eve.genesis.Charter;
import eve.network.Consortium;
import eve.sdk.EveClient;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/**
 * Every aggregator's service in this process, each with connections of its own and nothing shared.
 */
public final class Aggregators implements AutoCloseable {
  private record Running(EveClient client, AggregatorService service) {}

  private final Consortium consortium;
  private final Function<Identity, EveClient> connector;
  private final Map<String, Running> running = new ConcurrentHashMap<>();

  public Aggregators(Consortium consortium) {
    this(consortium, member -> EveClient.connect(consortium.network(), member));
  }

  public Aggregators(Consortium consortium, Function<Identity, EveClient> connector) {
    this.connector = connector;
    this.consortium = consortium;
  }

  /** Starts one, with what it posts passing through the outbox that is made for its client. */
  public void start(String name, Function<EveClient, Outbox> outbox) {
    EveClient client = connector.apply(consortium.member(name));
    try {
      running.put(name, new Running(client, new AggregatorService(client, outbox.apply(client))));
    } catch (RuntimeException e) {
      client.close();
      throw e;
    }
  }

  /** Starts them all, with the scenario's cheats. */
  public void start(Scenario scenario) {
    Charter charter = new Charter(consortium.network());
    charter.aggregators().parallelStream()
        .forEach(
            name ->
                start(
                    name,
                    client ->
                        new CheatingOutbox(client, charter, scenario.cheats(), scenario.seed())));
  }

  /** Stops one wherever it is. All that it knew is lost. */
  public void stop(String name) {
    Running stopped = running.remove(name);
    if (stopped != null) {
      stopped.service().close();
      stopped.client().close();
    }
  }

  @Override
  public void close() {
    List.copyOf(running.keySet()).forEach(this::stop);
  }
}
