package eve.simulator.demo;

import static java.util.Objects.requireNonNull;

import eve.aggregator.offline.Market;
import eve.bids.Bid;
import eve.billing.Micros;
import eve.billing.SensorValues;
import eve.crypto.Identity;
import eve.genesis.Charter;
import eve.grid.Feeder;
import eve.network.Consortium;
import eve.numeric.Doubles;
import eve.sdk.Admin;
import eve.sdk.Aggregator;
import eve.sdk.EveClient;
import eve.sdk.Meter;
import eve.simulator.cheats.MeterCheat;
import eve.simulator.grid.FieldSimulator;
import eve.simulator.grid.GridSimulator;
import eve.simulator.grid.SensorNoise;
import eve.simulator.population.Draws;
import eve.simulator.population.Flow;
import eve.verification.FieldTolerances;
import eve.wire.Enrolee;
import eve.wire.Joining;
import eve.wire.MarketTerms;
import eve.wire.Readings;
import eve.wire.Receipt;
import eve.wire.Resolution;
import eve.wire.Rules;
import eve.wire.SensorSpec;
import eve.wire.Statement;
import eve.wire.StatementsQuery;
import eve.wire.WindowRecord;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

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
  private final List<Participant> participants;
  private final Map<String, List<Participant>> byAggregator;
  private final GridSimulator grid;
  private final Optional<FieldSimulator> field;
  private final Alone alone;
  private final Utility utility;
  private CompletableFuture<Alone.Played> playedAlone = new CompletableFuture<>();
  private @Nullable Delivery lastDelivery;

  /** Makes every prosumer's and meter's keys and certificate. */
  public Community(Scenario scenario, Consortium consortium, EveClient shared) {
    this.scenario = scenario;
    this.consortium = consortium;
    this.shared = shared;
    charter = new Charter(consortium.network());
    List<SensorSpec> meters = scenario.meters();
    participants =
        IntStream.range(0, meters.size())
            .parallel()
            .mapToObj(
                k ->
                    new Participant(
                        scenario.population().prosumers().get(k),
                        scenario.population().bidder(scenario.population().prosumers().get(k)),
                        scenario.passive().contains(scenario.population().prosumers().get(k).id()),
                        meters.get(k),
                        consortium,
                        shared))
            .toList();
    byAggregator =
        participants.stream()
            .collect(
                Collectors.groupingBy(Participant::aggregator, TreeMap::new, Collectors.toList()));
    grid =
        new GridSimulator(
            scenario.feeder(),
            Stream.concat(charter.genesis().getSensorsList().stream(), meters.stream()).toList(),
            charter.intervals());
    field = scenario.field() ? Optional.of(new Field(scenario).simulator()) : Optional.empty();
    alone = new Alone(scenario);
    utility = new Utility(scenario, consortium, shared);
  }

  /** Returns the identities of all prosumers and their meters. */
  public List<Identity> identities() {
    return participants.stream().flatMap(participant -> participant.identities().stream()).toList();
  }

  /** Enrols them all, and brings their money in through the treasurer and their aggregators. */
  public void enrol() {
    enrol(0);
  }

  /** The same, with enough that no bid's own budget is cut in so many windows at the shed price. */
  public void enrol(int windows) {
    Rules rules = scenario.rules();
    double hours = (double) windows * rules.getIntervals() * rules.getIntervalSeconds() / 3600;
    double limitKw = participants.stream().mapToDouble(Participant::limitKw).max().orElse(0);
    long fundsMicros =
        Micros.of(
            Math.max(
                LEAST_FUNDS,
                Math.min(
                    ALL_FUNDS / (participants.size() + 1),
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
            List<Participant> group =
                own.subList(first, Math.min(own.size(), first + PROSUMERS_PER_ENROLMENT));
            List<Enrolee> members =
                group.stream()
                    .filter(one -> !one.isPassive())
                    .flatMap(participant -> participant.enrolees().stream())
                    .toList();
            List<Joining> joinings =
                group.stream()
                    .filter(Participant::isPassive)
                    .map(participant -> participant.joining(scenario.start()))
                    .toList();
            Map<String, Long> funds =
                group.stream()
                    .collect(Collectors.toMap(Participant::id, participant -> fundsMicros));
            // One group at a time, since a block of thousands of certificates takes seconds.
            last = members.isEmpty() ? last : last.thenCompose(ready -> admin.enrol(members));
            last = joinings.isEmpty() ? last : last.thenCompose(ready -> admin.join(joinings));
            steps.add(last.thenCompose(enrolled -> bank.fund(funds)));
          }
        });
    commission();
    awaitAll(steps.stream());
  }

  /**
   * In the field the admins accept a baseline, and otherwise they state that the model is exact.
   * That is a vote, since the first release's programs could not read it in genesis.
   */
  private void commission() {
    if (!scenario.hasFeederModel()
        || !consortium.network().foundingProtocol().allowsForTheField()) {
      return;
    }
    Resolution.Builder resolution =
        scenario.field()
            ? Resolution.newBuilder().setBaseline(new Field(scenario).baseline(charter))
            : Resolution.newBuilder().setTolerances(FieldTolerances.NONE);
    Admin utility = new Admin(shared.as(consortium.admin(Charter.UTILITY)));
    long proposal = utility.propose(resolution.build()).join();
    int others = 2 * charter.organisations().size() / 3;
    awaitAll(
        charter.zoneAggregators().stream()
            .limit(others)
            .map(name -> new Admin(shared.as(consortium.admin(name))).approve(proposal)));
  }

  /** Places every bid, and returns the market that they make. */
  public Market bid(long window) {
    scenario.cheats().enter(window);
    playedAlone = CompletableFuture.supplyAsync(() -> alone.play(window));
    MarketTerms terms = scenario.terms();
    Instant start = Instant.ofEpochMilli(charter.calendar().begin(window));
    SortedMap<String, SortedMap<String, Bid>> bids = new TreeMap<>();
    List<CompletableFuture<?>> placed = new ArrayList<>();
    Bid supply = scenario.population().gridBid(terms, start);
    bids.put(Charter.UTILITY, new TreeMap<>(Map.of(Consortium.GRID, supply)));
    placed.add(utility.offer(window, supply));
    for (Participant participant : participants) {
      participant
          .nextBid(terms, start)
          .ifPresent(
              bid -> {
                bids.computeIfAbsent(participant.aggregator(), name -> new TreeMap<>())
                    .put(participant.id(), bid);
                placed.add(participant.trader().bid(window, bid));
              });
    }
    awaitAll(placed.stream());
    return new Market(terms, bids);
  }

  /** Follows the dispatch, and submits what the sensors make of it. */
  public void deliver(long window) {
    Map<String, Statement> statements = statements(window, StatementsQuery.Part.MARKET);
    Cheats cheats = scenario.cheats();
    Alone.Played withoutMarket = playedAlone.join();
    SortedMap<String, Flow> flows = new TreeMap<>();
    SortedMap<String, double[]> schedulesKw = new TreeMap<>();
    for (Participant one : participants) {
      schedulesKw.put(
          one.id(),
          one.isPassive()
              ? new double[charter.intervals()]
              : one.follow(window, requireNonNull(statements.get(one.id()))));
      Flow flow =
          one.isPassive() ? requireNonNull(withoutMarket.flows().get(one.id())) : one.flow(window);
      // One that ignores its dispatch draws a quarter of its limit more.
      flows.put(
          one.id(),
          cheats.ignorers.contains(one.id())
              ? flow.drawing(one.limitKw() / 4, charter.calendar().intervalHours())
              : flow);
    }
    SortedMap<String, Readings> readings = read(window, flows);
    lastDelivery =
        new Delivery(
            schedulesKw,
            readings,
            flows,
            withoutMarket.flows(),
            withoutMarket.unsolved()
                + (int) participants.stream().filter(Participant::wasRefused).count(),
            hiddenKw(flows));
    List<CompletableFuture<?>> sent = new ArrayList<>();
    for (SensorSpec sensor : charter.genesis().getSensorsList()) {
      sent.add(
          new Meter(shared.as(consortium.member(sensor.getId())))
              .submit(window, requireNonNull(readings.get(sensor.getId()))));
    }
    List<Participant> read =
        participants.stream().filter(one -> readings.containsKey(one.meterId())).toList();
    read.stream()
        .filter(one -> !one.isPassive())
        .forEach(
            one ->
                sent.add(one.meter().submit(window, requireNonNull(readings.get(one.meterId())))));
    utility.postReadings(window, read.stream().filter(Participant::isPassive).toList(), readings);
    awaitAll(sent.stream());
  }

  /** The meter operator's readings, and all on one bus, are the power itself and nothing else. */
  private SortedMap<String, Readings> read(long window, Map<String, Flow> flows) {
    Cheats cheats = scenario.cheats();
    Map<String, double[]> powerKw = new HashMap<>();
    participants.forEach(
        one -> powerKw.put(one.meterId(), requireNonNull(flows.get(one.id())).powerKw()));
    SortedMap<String, Readings> readings =
        scenario.hasFeederModel() ? readFeeder(window, powerKw) : new TreeMap<>();
    for (Participant one : participants) {
      if (one.isPassive() || !scenario.hasFeederModel()) {
        readings.put(
            one.meterId(),
            SensorValues.missing(charter.intervals()).toBuilder()
                .clearPKw()
                .addAllPKw(Doubles.list(requireNonNull(powerKw.get(one.meterId()))))
                .build());
      }
      if (cheats.overstaters.contains(one.id())) {
        readings.computeIfPresent(one.meterId(), (id, honest) -> one.overstate(honest));
      }
    }
    readings.keySet().removeAll(cheats.deadMeters);
    return readings;
  }

  private SortedMap<String, Readings> readFeeder(long window, Map<String, double[]> powerKw) {
    GridSimulator.Truth truth =
        new GridSimulator.Truth(
            scenario.feeder().spec().getSourceVoltagePu(), powerKw, reactiveKvar());
    List<MeterCheat> cheats = scenario.cheats().readings;
    return field.isPresent()
        ? field.get().read(charter.calendar().begin(window), truth, cheats)
        : grid.read(
            truth,
            new SensorNoise(new Draws(scenario.seed(), window).below(Integer.MAX_VALUE)),
            cheats);
  }

  /** What each cheat on the readings keeps from the meters of its zone, in the window's mean. */
  private SortedMap<Integer, Double> hiddenKw(Map<String, Flow> flows) {
    SortedMap<Integer, Double> hiddenKw = new TreeMap<>();
    Feeder feeder = scenario.feeder();
    for (MeterCheat cheat : scenario.cheats().readings) {
      if (cheat instanceof MeterCheat.Theft theft) {
        hiddenKw.merge(feeder.zone(feeder.indexOf(theft.bus())), theft.kw(), Double::sum);
      } else if (cheat instanceof MeterCheat.Shade shade) {
        double netKw =
            byAggregator.getOrDefault(Charter.nameOf(shade.zone()), List.of()).stream()
                .mapToDouble(one -> Doubles.mean(requireNonNull(flows.get(one.id())).powerKw()))
                .sum();
        hiddenKw.merge(shade.zone(), -shade.share() * netKw, Double::sum);
      }
    }
    return hiddenKw;
  }

  /** With grid prices only loads draw reactive power, as the market takes it. By meter. */
  private Map<String, double[]> reactiveKvar() {
    Map<String, double[]> kvar = new HashMap<>();
    Feeder feeder = scenario.feeder();
    for (Participant one :
        scenario.rules().hasGridPricing() ? participants : List.<Participant>of()) {
      one.loadKw(charter.intervals())
          .ifPresent(
              loadKw ->
                  kvar.put(
                      one.meterId(),
                      Arrays.stream(loadKw)
                          .map(kw -> feeder.usualKvar(feeder.indexOf(one.bus()), -kw))
                          .toArray()));
    }
    return kvar;
  }

  Delivery lastDelivery() {
    return requireNonNull(lastDelivery);
  }

  /** Has every prosumer open and check its bill, and dispute an overcharge. In order of number. */
  public List<Billed> checkBills(WindowRecord window) {
    Map<String, Statement> statements = statements(window.getWindow(), StatementsQuery.Part.WHOLE);
    List<Billed> bills = new ArrayList<>();
    List<CompletableFuture<?>> disputes = new ArrayList<>();
    for (Participant participant : participants) {
      participant
          .reader()
          .bill(window, requireNonNull(statements.get(participant.id())))
          .ifPresent(
              bill -> {
                bills.add(new Billed(participant.id(), participant.kind(), bill));
                if (bill.overchargeMicros() > 0) {
                  disputes.add(participant.trader().dispute(bill));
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
