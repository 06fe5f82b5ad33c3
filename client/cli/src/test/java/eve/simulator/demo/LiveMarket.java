package eve.simulator.demo;

import static org.assertj.core.api.Assertions.assertThat;

import eve.aggregator.Outbox;
import eve.bids.BidKind;
import eve.genesis.Charter;
import eve.genesis.MarketRules;
import eve.grid.Feeder;
import eve.grid.Zoning;
import eve.network.Consortium;
import eve.network.NetworkFolder;
import eve.network.Plan;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.simulator.grid.FeederGenerator;
import eve.wire.Books;
import eve.wire.GridSpec;
import eve.wire.Operation;
import eve.wire.Rules;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;

/** A market on a real replica process, whose cheats can change from one window to the next. */
final class LiveMarket implements AutoCloseable {
  final Scenario scenario;
  final Consortium consortium;
  final NetworkFolder folder;
  final Charter charter;
  final EveClient client;
  final Admin admin;
  final ReplicaSet replicas;
  final Aggregators aggregators;
  final Community community;

  /** Changes what an aggregator posts, after the scenario's cheats have had their turn. */
  volatile BiFunction<String, Operation, Operation> tamper = (name, operation) -> operation;

  long window;

  LiveMarket(Path dir, int zones, int prosumers, Rules.Builder rules) throws Exception {
    this(dir, zones, prosumers, rules, Consortium::new);
  }

  LiveMarket(
      Path dir, int zones, int prosumers, Rules.Builder rules, Function<Plan, Consortium> founding)
      throws Exception {
    scenario =
        Scenario.of(
            Zoning.assign(feederFor(prosumers), zones), prosumers, rules.build(), 7, List.of());
    consortium = founding.apply(scenario.plan(1));
    folder = new NetworkFolder(dir);
    consortium.save(folder);
    charter = new Charter(consortium.network());
    client =
        EveClient.connect(consortium.network(), consortium.admin(Charter.UTILITY))
            .withTimeout(Duration.ofMinutes(2));
    admin = new Admin(client);
    replicas = new ReplicaSet(folder, client);
    aggregators = new Aggregators(consortium);
    replicas.start();
    community = new Community(scenario, consortium, client);
    replicas.awaitServing();
    community.enrol();
    charter.aggregators().forEach(this::startAggregator);
  }

  /** The demo's feeder, shrunk with its sensors' errors to suit a smaller population. */
  private static Feeder feederFor(int prosumers) {
    double share = prosumers / 3900.0;
    GridSpec.Builder grid = FeederGenerator.generate(1).spec().toBuilder();
    grid.getBusesBuilderList()
        .forEach(
            bus ->
                bus.setLoadKw(bus.getLoadKw() * share)
                    .setLoadKvar(bus.getLoadKvar() * share)
                    .setRatingKva(bus.getRatingKva() * share)
                    .setR(bus.getR() / share)
                    .setX(bus.getX() / share));
    return Feeder.of(grid.build());
  }

  static Rules.Builder rules() {
    return MarketRules.defaults().toBuilder().setAuditOneIn(0).setStrikesToSuspend(1000);
  }

  void startAggregator(String name) {
    aggregators.start(
        name,
        own -> {
          Outbox cheating = new CheatingOutbox(own, charter, scenario.cheats(), scenario.seed());
          return operation -> cheating.post(tamper.apply(name, operation));
        });
  }

  PlayedWindow play(String... cheats) {
    scenario.cheats().replaceWith(List.of(cheats));
    return new Driver(client, community, step -> {}).play(++window);
  }

  EveClient as(String member) {
    return client.as(
        community.identities().stream()
            .filter(identity -> identity.id().equals(member))
            .findAny()
            .orElseGet(() -> consortium.member(member)));
  }

  Prosumer prosumer(String id) {
    return new Prosumer(as(id));
  }

  /** Returns the id of the first prosumer of a kind in a zone. */
  String first(BidKind kind, int zone) {
    return scenario.population().prosumers().stream()
        .filter(prosumer -> prosumer.kind() == kind && prosumer.zone() == zone)
        .findFirst()
        .orElseThrow()
        .id();
  }

  /** Requires that all balances come to what the treasurer brought in, to the millionth. */
  Books assertMoneyAddsUp() {
    Books books = admin.books().join();
    long members =
        books.getAggregatorsList().stream()
            .mapToLong(entry -> entry.getBalanceMicros() + entry.getProsumersMicros())
            .sum();
    assertThat(
            members
                + books.getCommunityMicros()
                + books.getEscrowMicros()
                + books.getGridOwnerMicros()
                + books.getTaxMicros())
        .isEqualTo(books.getIssuedMicros());
    assertThat(books.getClearingMicros()).isZero();
    return books;
  }

  @Override
  public void close() throws Exception {
    aggregators.close();
    replicas.close();
    client.close();
  }
}
