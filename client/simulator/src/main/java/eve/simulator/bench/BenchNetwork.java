package eve.simulator.bench;

import eve.bids.BidKind;
import eve.billing.Micros;
import eve.crypto.Attributes;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.genesis.Charter;
import eve.grid.Feeder;
import eve.grid.Zoning;
import eve.ledger.Limits;
import eve.network.Cleanup;
import eve.network.Consortium;
import eve.network.NetworkFolder;
import eve.network.Plan;
import eve.replica.store.DataFolder;
import eve.sdk.Admin;
import eve.sdk.Aggregator;
import eve.sdk.EveClient;
import eve.simulator.demo.ReplicaSet;
import eve.simulator.grid.FeederGenerator;
import eve.wire.ClockKind;
import eve.wire.Enrolee;
import eve.wire.Rules;
import eve.wire.SensorSpec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** A stepped network in a temporary folder, with its replicas as processes. */
public final class BenchNetwork implements AutoCloseable {
  final Consortium consortium;
  final NetworkFolder folder;
  final Charter charter;
  final EveClient client;
  final ReplicaSet replicas;

  private final Cleanup removal;

  /** Makes it, and starts nothing yet. */
  public BenchNetwork(int replicaCount, int zones, Rules rules) throws IOException {
    Path dir = Files.createTempDirectory("eve-bench");
    Feeder grid = Zoning.assign(FeederGenerator.generate(1), zones);
    consortium =
        new Consortium(
            new Plan(grid, rules, ClockKind.STEPPED, Instant.now(), Plan.freePorts(replicaCount)));
    folder = new NetworkFolder(dir);
    consortium.save(folder);
    charter = new Charter(consortium.network());
    client =
        EveClient.connect(consortium.network(), consortium.admin(Charter.UTILITY))
            .withTimeout(Duration.ofMinutes(2));
    replicas = new ReplicaSet(folder, client);

    removal =
        new Cleanup(
            () -> {
              replicas.close();
              DataFolder.deleteTree(dir);
            });
  }

  public Path dir() {
    return folder.root();
  }

  /** Gives the replicas, before their start, a state of at least so many keys. */
  public void age(long keys) throws IOException, InterruptedException {
    AgedState.found(folder, consortium.network(), charter, keys);
  }

  public void start() throws IOException, InterruptedException {
    replicas.start();
    replicas.awaitServing();
  }

  /** Enrols so many prosumers of one kind, round the zones, each with a meter and with money. */
  List<Identity> enrol(int count, BidKind kind) {
    List<Identity> all = new ArrayList<>();
    Admin treasurer = new Admin(client);
    for (int zone = 1; zone <= charter.zones(); zone++) {
      String aggregator = Charter.nameOf(zone);
      List<Integer> buses = charter.loadBuses(aggregator);
      List<Integer> numbers =
          IntStream.iterate(zone - 1, number -> number < count, number -> number + charter.zones())
              .boxed()
              .toList();
      treasurer.credit(aggregator, Micros.of(1e8)).join();
      for (int first = 0; first < numbers.size(); first += Limits.MAX_ITEMS / 2) {
        List<Enrolee> enrolees = new ArrayList<>();
        Map<String, Long> funds = new TreeMap<>();
        for (int number :
            numbers.subList(first, Math.min(numbers.size(), first + Limits.MAX_ITEMS / 2))) {
          int bus = buses.get(number / charter.zones() % buses.size());
          Identity prosumer =
              consortium.issue(
                  new Attributes(
                      Role.PROSUMER, kind.label() + number, aggregator, bus, kind.label()));
          enrolees.add(Admin.member(prosumer.certificate()));
          enrolees.add(
              Admin.meter(
                  consortium
                      .issue(
                          new Attributes(Role.METER, prosumer.id() + "-meter", aggregator, bus, ""))
                      .certificate(),
                  SensorSpec.newBuilder()
                      .setProsumer(prosumer.id())
                      .setLimitKw(100)
                      .setSigmaKw(0.1)
                      .setSigmaVPu(0.002)
                      .build()));
          funds.put(prosumer.id(), Micros.of(1000));
          all.add(prosumer);
        }
        new Admin(client.as(consortium.admin(aggregator))).enrol(enrolees).join();
        new Aggregator(client.as(consortium.member(aggregator))).fund(funds).join();
      }
    }
    return all;
  }

  @Override
  public void close() throws IOException, InterruptedException {
    client.close();
    removal.close();
  }
}
