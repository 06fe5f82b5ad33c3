package eve.simulator.demo;

import static java.util.Objects.requireNonNull;

import eve.bids.Bid;
import eve.cli.network.Consortium;
import eve.crypto.Identity;
import eve.genesis.Charter;
import eve.genesis.MarketRules;
import eve.sdk.Admin;
import eve.sdk.Aggregator;
import eve.sdk.EveClient;
import eve.sdk.Meter;
import eve.sdk.Prosumer;
import eve.simulator.grid.GridSimulator;
import eve.simulator.population.Draws;
import eve.simulator.pricing.Market;
import eve.wire.Enrolee;
import eve.wire.MarketTerms;
import eve.wire.Readings;
import eve.wire.Receipt;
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
  /** Enough that no bid's own budget is cut. */
  private static final long FUNDS_MICROS = 1_000_000_000;

  private static final int PROSUMERS_PER_ENROLMENT = 100;

  private final Scenario scenario;
  private final Consortium consortium;
  private final Charter charter;
  private final EveClient shared;
  private final List<Household> households;
  private final Map<String, List<Household>> byAggregator;
  private final GridSimulator grid;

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
            scenario.feeder().spec(),
            Stream.concat(charter.genesis().getSensorsList().stream(), meters.stream()).toList(),
            charter.intervals());
  }

  /** Returns the identities of all prosumers and their meters. */
  public List<Identity> identities() {
    return households.stream().flatMap(household -> household.identities().stream()).toList();
  }

  /** Enrols them all, and brings their money in through the treasurer and their aggregators. */
  public void enrol() {
    Admin treasurer = new Admin(shared.as(consortium.admin(Charter.UTILITY)));
    List<CompletableFuture<?>> steps = new ArrayList<>();
    byAggregator.forEach(
        (aggregator, own) -> {
          Admin admin = new Admin(shared.as(consortium.admin(aggregator)));
          Aggregator bank = new Aggregator(shared.as(consortium.member(aggregator)));
          CompletableFuture<Receipt> last =
              treasurer.credit(aggregator, FUNDS_MICROS * (own.size() + 1));
          for (int first = 0; first < own.size(); first += PROSUMERS_PER_ENROLMENT) {
            List<Household> group =
                own.subList(first, Math.min(own.size(), first + PROSUMERS_PER_ENROLMENT));
            List<Enrolee> members =
                group.stream().flatMap(household -> household.enrolees().stream()).toList();
            Map<String, Long> funds =
                group.stream().collect(Collectors.toMap(Household::id, household -> FUNDS_MICROS));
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
      Bid bid = household.nextBid(scenario.population(), terms, start);
      bids.computeIfAbsent(household.aggregator(), name -> new TreeMap<>())
          .put(household.id(), bid);
      placed.add(household.trader().bid(window, bid));
    }
    awaitAll(placed.stream());
    return new Market(terms, bids);
  }

  /** Follows the dispatch, and submits what the sensors make of it. */
  public void deliver(long window) {
    Map<String, Statement> statements = statements(window, StatementsQuery.Part.MARKET);
    Cheats cheats = scenario.cheats();
    Map<String, double[]> powerKw = new HashMap<>();
    for (Household household : households) {
      household.follow(window, requireNonNull(statements.get(household.id())));
      powerKw.put(
          household.meterId(),
          household.powerKw(scenario.seed(), window, cheats.ignorers.contains(household.id())));
    }
    Map<String, Readings> readings =
        grid.read(
            powerKw, new Draws(scenario.seed(), window).below(Integer.MAX_VALUE), cheats.readings);
    awaitAll(
        Stream.concat(
            charter.genesis().getSensorsList().stream()
                .map(
                    sensor ->
                        new Meter(shared.as(consortium.member(sensor.getId())))
                            .submit(window, requireNonNull(readings.get(sensor.getId())))),
            households.stream()
                .filter(household -> !cheats.deadMeters.contains(household.meterId()))
                .map(
                    household -> {
                      Readings honest = requireNonNull(readings.get(household.meterId()));
                      return household
                          .meter()
                          .submit(
                              window,
                              cheats.overstaters.contains(household.id())
                                  ? household.overstate(honest)
                                  : honest);
                    })));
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
