package eve.simulator.bench;

import eve.aggregator.offline.LocalClearing;
import eve.aggregator.offline.Market;
import eve.aggregator.pricing.SingleBid;
import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Terms;
import eve.grid.Feeder;
import eve.grid.Zoning;
import eve.numeric.Doubles;
import eve.simulator.demo.Scenario;
import eve.simulator.grid.FeederGenerator;
import eve.simulator.population.Population;
import eve.wire.ClearingResult;
import eve.wire.GridSpec;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** A generated market under seven aggregators and the utility, cleared in this process. */
public final class MarketBench {
  private static final int ZONES = 7;
  private static final long SEED = 1;
  private static final double RELATIVE_AGREEMENT = 1e-3;

  private final Market market;
  private final double leastSeconds;
  private Lap lastLap = new Lap(0, 0);
  private double lastMegabytes;

  /** A whole clearing, from bids to dispatch. The memory is what it adds to that of the bids. */
  public record Cleared(ClearingResult result, Lap lap, double liveMegabytes) {}

  /**
   * One general solve for every prosumer, scaled from a sample.
   *
   * @param agreeing how many of the sample reached the optimum that the rounds' own solver proves
   */
  public record Baseline(Lap lap, int sample, int agreeing) {}

  /**
   * Draws the bids. Windows of up to 6 intervals have ten minutes to each, and longer ones fifteen.
   *
   * @param leastSeconds for how long each measurement is repeated
   */
  public MarketBench(int prosumers, int intervals, double leastSeconds) {
    this(
        new Population(feederFor(prosumers), prosumers, SEED)
            .market(
                Terms.defaults(intervals, intervals <= 6 ? 10 : 15, prosumers + 1),
                Scenario.USUAL_START),
        leastSeconds);
  }

  /** The same market of 6 intervals with a price for each bus, and {@link BindingLimits}. */
  public static MarketBench onGrid(int prosumers, double leastSeconds) {
    Feeder feeder = feederFor(prosumers);
    Population population = new Population(feeder, prosumers, SEED);
    Market market = population.market(Terms.defaults(6, 10, prosumers + 1), Scenario.USUAL_START);
    Map<String, Integer> buses = population.buses(feeder);
    return new MarketBench(
        market.on(feeder, BindingLimits.of(market, feeder, buses), buses), leastSeconds);
  }

  private MarketBench(Market market, double leastSeconds) {
    this.market = market;
    this.leastSeconds = leastSeconds;
  }

  /** Draws a {@link HouseholdMarket}. */
  public static MarketBench ofHouseholds(int households, double leastSeconds) {
    return new MarketBench(
        HouseholdMarket.of(
            feederFor(HouseholdMarket.ASSETS * households), households, SEED, Scenario.USUAL_START),
        leastSeconds);
  }

  /** The demo's feeder, made as strong as it must be for assets of the same size at any number. */
  private static Feeder feederFor(int prosumers) {
    Feeder usual = Zoning.assign(FeederGenerator.generate(SEED), ZONES);
    GridSpec.Builder grid = usual.spec().toBuilder();
    double factor = (double) prosumers / Population.defaultCount(usual);
    grid.getBusesBuilderList()
        .forEach(
            bus ->
                bus.setLoadKw(bus.getLoadKw() * factor)
                    .setLoadKvar(bus.getLoadKvar() * factor)
                    .setBranchLimitKva(bus.getBranchLimitKva() * factor)
                    .setR(bus.getR() / factor)
                    .setX(bus.getX() / factor));
    return usual.with(grid.build());
  }

  /** Clears it from cold prices. The first run is weighed, and counts only if it is a long one. */
  public Cleared clear() {
    double before = Stopwatch.liveMegabytes();
    Stopwatch watch = new Stopwatch();
    ClearingResult result =
        LocalClearing.of(
                market,
                Map.of(),
                () -> {
                  lastLap = watch.lap();
                  lastMegabytes = Stopwatch.liveMegabytes();
                })
            .result();
    return new Cleared(
        result,
        lastLap.seconds() >= leastSeconds
            ? lastLap
            : Stopwatch.mean(leastSeconds, () -> LocalClearing.of(market)),
        lastMegabytes - before);
  }

  /** Solves a random sample at these prices on all cores, first for as long again to warm up. */
  public Baseline baseline(List<Double> prices, int sampleSize) {
    List<Bid> bids = new ArrayList<>(market.allBids().values());
    bids.removeIf(GridSupply.class::isInstance);
    Collections.shuffle(bids, new Random(SEED));
    List<SingleBid> sample =
        bids.stream()
            .limit(sampleSize)
            .map(bid -> new SingleBid(market.terms(), bid, Doubles.array(prices)))
            .toList();
    // On one thread: ojAlgo's classes deadlock if two threads are the first to use them.
    long agreeing = sample.stream().filter(MarketBench::agrees).count();
    Runnable round = () -> sample.parallelStream().forEach(SingleBid::byGeneralSolver);
    Stopwatch.mean(leastSeconds, round);
    return new Baseline(
        Stopwatch.mean(leastSeconds, round).times((double) bids.size() / sample.size()),
        sample.size(),
        (int) agreeing);
  }

  private static boolean agrees(SingleBid bid) {
    double own = bid.byOwnSolver();
    return Math.abs(bid.byGeneralSolver() - own) <= RELATIVE_AGREEMENT * Math.max(1, Math.abs(own));
  }
}
