package eve.simulator.demo;

import static java.util.Objects.requireNonNull;

import eve.aggregator.offline.Market;
import eve.bids.Bid;
import eve.billing.Micros;
import eve.crypto.Identity;
import eve.genesis.Charter;
import eve.genesis.MarketRules;
import eve.network.Consortium;
import eve.sdk.Admin;
import eve.sdk.Aggregator;
import eve.sdk.EveClient;
import eve.sdk.Meter;
import eve.sdk.Prosumer;
import eve.simulator.grid.GridSimulator;
import eve.simulator.population.Draws;
import eve.wire.Enrolee;
import eve.wire.MarketTerms;
import eve.wire.Readings;
import eve.wire.Receipt;
import eve.wire.Rules;
import eve.wire.SensorSpec;
import eve.wire.Statement;
import eve.wire.StatementsQuery;
import eve.wire.WindowRecord;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The prosumers, meters and flow sensors of a run. Each signs its own transactions, over one shared
 * connection. Its methods belong to one thread, and return when the ledger has answered them all.
 */
public final class Community {
  /** The least that a prosumer is funded with, and the most for all of them together. */
  private static final double LEAST_FUNDS = 1000;

  private static final double ALL_FUNDS = 4e8;

  private static final int PROSUMERS_PER_ENROLMENT = 100;

  private final Scenario scenario;
  private final Consortium consortium;
  private final Charter charter;
  private final EveClient shared;
  private final List<Household> households;
  private final Map<String, List<Household>> byAggregator;
  private final GridSimulator grid;
  private Delivery lastDelivery = new Delivery(new TreeMap<>(), new TreeMap<>());

  /** Makes every prosumer's and meter's keys and certificate. */
  public Community(Scenario scenario, Consortium consortium, EveClient shared) {
    this.scenario = scenario;
    this.consortium = consortium;
    this.shared = shared;
    charter = new Charter(consortium.network());
    List<SensorSpec> meters = scenario.population().meters(scenario.feeder());
    households =
        IntStream.range(0, meters.size())
            .parallel()
            .mapToObj(
                k ->
                    new Household(
                        scenario.population().prosumers().get(k),
                        scenario.population().bidder(scenario.population().prosumers().get(k)),
                        meters.get(k),
                        consortium,
                        shared))
            .toList();
    byAggregator =
        households.stream()
            .collect(
                Collectors.groupingBy(Household::aggregator, TreeMap::new, Collectors.toList()));
    grid =
        new GridSimulator(
            scenario.feeder(),
            Stream.concat(charter.genesis().getSensorsList().stream(), meters.stream()).toList(),
            charter.intervals());
  }

  /** Returns the identities of all prosumers and their meters. */
  public List<Identity> identities() {
    return households.stream().flatMap(household -> household.identities().stream()).toList();
  }

  /** Enrols them all, and brings their money in through the treasurer and their aggregators. */
  public void enrol() {
    enrol(0);
  }

  /** The same, with enough that no bid's own budget is cut in so many windows at the shed price. */
  void enrol(int windows) {
    Rules rules = scenario.rules();
    double hours = (double) windows * rules.getIntervals() * rules.getIntervalSeconds() / 3600;
    double limitKw = households.stream().mapToDouble(Household::limitKw).max().orElse(0);
    long fundsMicros =
        Micros.of(
            Math.max(
                LEAST_FUNDS,
                Math.min(
                    ALL_FUNDS / (households.size() + 1),
                    Math.ceil(limitKw * hours * rules.getShedPricePerKwh()))));
    Admin treasurer = new Admin(shared.as(consortium.admin(Charter.UTILITY)));
    List<CompletableFuture<?>> steps = new ArrayList<>();
    byAggregator.forEach(
        (aggregator, own) -> {
          Admin admin = new Admin(shared.as(consortium.admin(aggregator)));
          Aggregator bank = new Aggregator(shared.as(consortium.member(aggregator)));
          CompletableFuture<Receipt> last =
              treasurer.credit(aggregator, fundsMicros * (own.size() + 1));
          for (int first = 0; first < own.size(); first += PROSUMERS_PER_ENROLMENT) {
            List<Household> group =
                own.subList(first, Math.min(own.size(), first + PROSUMERS_PER_ENROLMENT));
            List<Enrolee> members =
                group.stream().flatMap(household -> household.enrolees().stream()).toList();
            Map<String, Long> funds =
                group.stream().collect(Collectors.toMap(Household::id, household -> fundsMicros));
            // One group at a time, since a block of thousands of certificates takes seconds.
            last = last.thenCompose(ready -> admin.enrol(members));
            steps.add(last.thenCompose(enrolled -> bank.fund(funds)));
          }
        });
    awaitAll(steps.stream());
  }

  /** Places every bid, and returns the market that they make. */
  public Market bid(long window) {
    MarketTerms terms = MarketRules.terms(scenario.rules(), households.size() + 1);
    Instant start = Instant.ofEpochMilli(charter.calendar().begin(window));
    SortedMap<String, SortedMap<String, Bid>> bids = new TreeMap<>();
    List<CompletableFuture<?>> placed = new ArrayList<>();
    Bid supply = scenario.population().gridBid(terms, start);
    bids.put(Charter.UTILITY, new TreeMap<>(Map.of(Consortium.GRID, supply)));
    placed.add(new Prosumer(shared.as(consortium.member(Consortium.GRID))).bid(window, supply));
    for (Household household : households) {
      household
          .nextBid(terms, start)
          .ifPresent(
              bid -> {
                bids.computeIfAbsent(household.aggregator(), name -> new TreeMap<>())
                    .put(household.id(), bid);
                placed.add(household.trader().bid(window, bid));
              });
    }
    awaitAll(placed.stream());
    return new Market(terms, bids);
  }

  /** Follows the dispatch, and submits what the sensors make of it. */
  public void deliver(long window) {
    Map<String, Statement> statements = statements(window, StatementsQuery.Part.MARKET);
    Cheats cheats = scenario.cheats();
    Map<String, double[]> powerKw = new HashMap<>();
    SortedMap<String, double[]> schedulesKw = new TreeMap<>();
    for (Household household : households) {
      schedulesKw.put(
          household.id(), household.follow(window, requireNonNull(statements.get(household.id()))));
      powerKw.put(
          household.meterId(),
          household.powerKw(scenario.seed(), window, cheats.ignorers.contains(household.id())));
    }
    SortedMap<String, Readings> readings =
        grid.read(
            powerKw, new Draws(scenario.seed(), window).below(Integer.MAX_VALUE), cheats.readings);
    readings.keySet().removeAll(cheats.deadMeters);
    households.stream()
        .filter(household -> cheats.overstaters.contains(household.id()))
        .forEach(
            household ->
                readings.computeIfPresent(
                    household.meterId(), (id, honest) -> household.overstate(honest)));
    lastDelivery = new Delivery(schedulesKw, readings);
    awaitAll(
        Stream.concat(
            charter.genesis().getSensorsList().stream()
                .map(
                    sensor ->
                        new Meter(shared.as(consortium.member(sensor.getId())))
                            .submit(window, requireNonNull(readings.get(sensor.getId())))),
            households.stream()
                .filter(household -> readings.containsKey(household.meterId()))
                .map(
                    household ->
                        household
                            .meter()
                            .submit(window, requireNonNull(readings.get(household.meterId()))))));
  }

  Delivery lastDelivery() {
    return lastDelivery;
  }

  /** Has every prosumer open and check its bill, and dispute an overcharge. In order of number. */
  public List<Billed> checkBills(WindowRecord window) {
    Map<String, Statement> statements = statements(window.getWindow(), StatementsQuery.Part.WHOLE);
    List<Billed> bills = new ArrayList<>();
    List<CompletableFuture<?>> disputes = new ArrayList<>();
    for (Household household : households) {
      household
          .reader()
          .bill(window, requireNonNull(statements.get(household.id())))
          .ifPresent(
              bill -> {
                bills.add(new Billed(household.id(), household.kind(), bill));
                if (bill.overchargeMicros() > 0) {
                  disputes.add(household.trader().dispute(bill));
                }
              });
    }
    awaitAll(disputes.stream());
    return bills;
  }

  /** The sealed records come by the page, through the aggregators' right to them. */
  private Map<String, Statement> statements(long window, StatementsQuery.Part part) {
    List<CompletableFuture<List<Statement>>> zones =
        byAggregator.keySet().stream()
            .map(
                name -> new Aggregator(shared.as(consortium.member(name))).statements(window, part))
            .toList();
    return zones.stream()
        .flatMap(zone -> zone.join().stream())
        .collect(
            Collectors.toMap(statement -> statement.getCustomer().getId(), statement -> statement));
  }

  private static void awaitAll(Stream<? extends CompletableFuture<?>> futures) {
    CompletableFuture.allOf(futures.toArray(CompletableFuture[]::new)).join();
  }
}
