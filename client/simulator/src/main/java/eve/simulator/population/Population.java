package eve.simulator.population;

import eve.aggregator.offline.LocalClearing;
import eve.aggregator.offline.Market;
import eve.aggregator.pricing.Dispatch;
import eve.bids.Bid;
import eve.bids.BidKind;
import eve.bids.GridSupply;
import eve.bids.Terms;
import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.numeric.Doubles;
import eve.wire.BusSpec;
import eve.wire.MarketTerms;
import eve.wire.SensorSpec;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.PriorityQueue;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Prosumers on a feeder, drawn from a seed or listed by a user. Each keeps its kind, bus and asset,
 * and has a bid for any window. Immutable; the same arguments give the same bids.
 */
public final class Population {
  /** The most prosumers that can be generated. */
  public static final int MAX_PROSUMERS = 1_000_000;

  /** The paper's feeder has 3,900 prosumers on 12 MW. */
  private static final double LOAD_KW_EACH = 12_000.0 / 3_900;

  private static final double PEAK_OVER_MEAN = 2;
  private static final double LIMIT_KW = 25;
  private static final double LEAST_SCALE = 1e-4;

  private final long seed;
  private final double scale;
  private final Conditions conditions;
  private final Optional<OwnProsumers> listed;
  private final OptionalDouble purse;
  private final List<SimulatedAsset> prosumers = new ArrayList<>();

  /** The usual mix of assets, on a summer's day. */
  public Population(Feeder feeder, int count, long seed) {
    this(feeder, count, seed, Mix.USUAL, Conditions.SUMMER, OptionalDouble.empty());
  }

  /** The prosumers that a user has listed. */
  public Population(OwnProsumers bids, long seed, Conditions conditions) {
    this.seed = seed;
    this.conditions = conditions;
    listed = Optional.of(bids);
    purse = OptionalDouble.empty();
    prosumers.addAll(bids.prosumers());
    scale =
        prosumers.stream().mapToDouble(SimulatedAsset::limitKw).average().orElse(LIMIT_KW)
            / LIMIT_KW;
  }

  /**
   * Places {@code count} prosumers on the load buses in proportion to their ratings, and at least
   * one on each if there are enough. Assets shrink where the feeder could not carry so many.
   *
   * @param purse each buyer's budget for the whole run; without it, every window brings new money
   */
  public Population(
      Feeder feeder, int count, long seed, Mix mix, Conditions conditions, OptionalDouble purse) {
    if (count < 0 || count > MAX_PROSUMERS) {
      throw new IllegalArgumentException(
          "the number of prosumers must be from 0 to " + MAX_PROSUMERS);
    }
    List<BusSpec> buses = loadBuses(feeder);
    this.seed = seed;
    this.conditions = conditions;
    this.purse = purse;
    listed = Optional.empty();
    int[] counts = apportion(buses, count);
    scale = scaleFor(feeder, buses, counts, LOAD_KW_EACH * mix.weight());
    List<BidKind> kinds = mix.deal(count);
    for (int k = 0; k < counts.length; k++) {
      for (int placed = 0; placed < counts[k]; placed++) {
        int number = prosumers.size() + 1;
        prosumers.add(
            new SimulatedAsset(
                number,
                "p" + number,
                buses.get(k).getId(),
                buses.get(k).getZone(),
                kinds.get(number - 1),
                LIMIT_KW * scale));
      }
    }
  }

  private static List<BusSpec> loadBuses(Feeder feeder) {
    List<BusSpec> buses =
        feeder.spec().getBusesList().stream().filter(bus -> bus.getRatingKva() > 0).toList();
    if (buses.isEmpty()) {
      throw new IllegalArgumentException("the feeder has no load bus");
    }
    return buses;
  }

  /** A bus for each of so many prosumers, shared out as for generated ones. */
  public static List<Integer> busesFor(Feeder feeder, int count) {
    List<BusSpec> buses = loadBuses(feeder);
    int[] counts = apportion(buses, count);
    return IntStream.range(0, counts.length)
        .boxed()
        .flatMap(k -> Collections.nCopies(counts[k], buses.get(k).getId()).stream())
        .toList();
  }

  /** How many prosumers suit a feeder: 3,900 for 12 MW, and one for each load bus at least. */
  public static int defaultCount(Feeder feeder) {
    long loadBuses =
        feeder.spec().getBusesList().stream().filter(bus -> bus.getRatingKva() > 0).count();
    return (int)
        Math.min(MAX_PROSUMERS, Math.max(loadBuses, Math.round(loadKw(feeder) / LOAD_KW_EACH)));
  }

  private static double loadKw(Feeder feeder) {
    return Doubles.sum(
        feeder.spec().getBusesList().stream()
            .mapToDouble(bus -> Math.abs(bus.getLoadKw()))
            .toArray());
  }

  /**
   * Fits the mean demand to the feeder's load, and then shrinks it until the peak has a power flow.
   */
  private static double scaleFor(Feeder feeder, List<BusSpec> buses, int[] counts, double eachKw) {
    double[] peakKw = new double[feeder.size()];
    double[] peakKvar = new double[feeder.size()];
    for (int k = 0; k < counts.length; k++) {
      int index = feeder.indexOf(buses.get(k).getId());
      // A few prosumers stray further from their mean than many do.
      peakKw[index] = -eachKw * (PEAK_OVER_MEAN * counts[k] + Math.sqrt(counts[k]));
      peakKvar[index] = feeder.usualKvar(index, peakKw[index]);
    }
    double scale =
        Math.min(1, loadKw(feeder) / (eachKw * Math.max(1, Arrays.stream(counts).sum())));
    while (scale > LEAST_SCALE
        && feeder
            .network()
            .solve(
                feeder.spec().getSourceVoltagePu(),
                Doubles.times(scale, peakKw),
                Doubles.times(scale, peakKvar))
            .isEmpty()) {
      scale *= 0.8;
    }
    return Math.max(scale, LEAST_SCALE);
  }

  /** Gives each next prosumer to the bus that is furthest below its share. */
  private static int[] apportion(List<BusSpec> buses, int count) {
    int[] counts = new int[buses.size()];
    PriorityQueue<Integer> neediest =
        new PriorityQueue<>(
            Comparator.<Integer, Boolean>comparing(k -> counts[k] > 0)
                .thenComparingDouble(k -> (counts[k] + 0.5) / buses.get(k).getRatingKva())
                .thenComparingInt(k -> k));
    IntStream.range(0, counts.length).forEach(neediest::add);
    for (int placed = 0; placed < count; placed++) {
      int bus = neediest.remove();
      counts[bus]++;
      neediest.add(bus);
    }
    return counts;
  }

  /** All of them, by number. */
  public List<SimulatedAsset> prosumers() {
    return Collections.unmodifiableList(prosumers);
  }

  /**
   * Each prosumer's meter, in the order of {@link #prosumers}; that of {@code p17} is {@code m17}.
   */
  public List<SensorSpec> meters(Feeder feeder) {
    Map<Integer, Integer> sharing = new TreeMap<>();
    prosumers.forEach(prosumer -> sharing.merge(prosumer.bus(), 1, Integer::sum));
    return prosumers.stream()
        .map(
            prosumer ->
                Sensors.meter(
                        feeder,
                        prosumer.meterId(),
                        prosumer.bus(),
                        sharing.getOrDefault(prosumer.bus(), 1))
                    .toBuilder()
                    .setProsumer(prosumer.id())
                    .setLimitKw(prosumer.limitKw())
                    .build())
        .toList();
  }

  /** A prosumer's bid for the window that starts at this time, as if it had no past. */
  public Bid bid(SimulatedAsset prosumer, MarketTerms terms, Instant windowStart) {
    Day day = day(terms, windowStart);
    if (listed.isPresent()) {
      return listed.get().bid(prosumer, day);
    }
    Draws today = new Draws(seed, prosumer.number(), windowStart.getEpochSecond());
    return new AssetBids(day, scale, new Draws(seed, prosumer.number()), today)
        .draw(prosumer.kind());
  }

  /** A prosumer as it goes from window to window. */
  public Bidder bidder(SimulatedAsset prosumer) {
    return new Bidder(this, prosumer, listed.isPresent(), purse);
  }

  Day day(MarketTerms terms, Instant windowStart) {
    return new Day(terms, windowStart, conditions);
  }

  Optional<Homes> homes() {
    return listed.filter(Homes.class::isInstance).map(Homes.class::cast);
  }

  long seed() {
    return seed;
  }

  /**
   * The grid's bid: the listed one, or a daily price curve that rises a little with the power
   * drawn.
   */
  public GridSupply gridBid(MarketTerms terms, Instant windowStart) {
    Day day = day(terms, windowStart);
    Optional<GridSupply> given = listed.flatMap(bids -> bids.gridBid(day));
    if (given.isPresent()) {
      return given.get();
    }
    double noise = day.has(Conditions.Quantity.WHOLESALE) ? 0 : 0.005;
    Draws today = new Draws(seed, 0, windowStart.getEpochSecond());
    double sizeKw = scale * Math.max(1, prosumers.size());
    double limitKw = Math.max(100_000, LIMIT_KW * sizeKw);
    double[] stray = day.series(t -> today.between(-noise, noise));
    double[] asked =
        day.series(t -> Math.min(terms.getShedPricePerKwh(), day.retailPrice(t) + stray[t]));
    return GridSupply.builder()
        .upPricePerKwh(asked)
        .downPricePerKwh(day.series(t -> Math.min(asked[t], day.wholesalePrice(t) + stray[t])))
        .quadraticPerKw2H(conditions.supplied() ? 0 : 0.006 / sizeKw)
        .importLimitKw(limitKw)
        .exportLimitKw(limitKw)
        .build();
  }

  /** The supplier's prices in a window, or else those of the grid's bid. */
  public Tariff tariff(MarketTerms terms, Instant windowStart) {
    Day day = day(terms, windowStart);
    if (conditions.supplied()) {
      return new Tariff(
          day.inWindow(day::retailPrice), day.inWindow(day::wholesalePrice), day.inWindow(t -> 0));
    }
    GridSupply grid = gridBid(terms, windowStart);
    return new Tariff(
        day.inWindow(grid.upPricePerKwh()::at),
        day.inWindow(grid.downPricePerKwh()::at),
        day.inWindow(t -> 2 * grid.quadraticPerKw2H().at(t)));
  }

  /**
   * One window's market, with the grid's bid under {@code agg0} and each zone K under {@code aggK}.
   */
  public Market market(MarketTerms terms, Instant windowStart) {
    SortedMap<String, SortedMap<String, Bid>> bids = new TreeMap<>();
    bids.put("agg0", new TreeMap<>(Map.of("grid", gridBid(terms, windowStart))));
    for (SimulatedAsset prosumer : prosumers) {
      bids.computeIfAbsent("agg" + prosumer.zone(), name -> new TreeMap<>())
          .put(prosumer.id(), bid(prosumer, terms, windowStart));
    }
    return new Market(terms, bids);
  }

  /** Each bidder's bus in such a market, by id. */
  public Map<String, Integer> buses(Feeder feeder) {
    Map<String, Integer> buses = new TreeMap<>(Map.of("grid", feeder.id(0)));
    prosumers.forEach(prosumer -> buses.put(prosumer.id(), prosumer.bus()));
    return buses;
  }

  /**
   * The market that follows one of this population that was cleared and carried out, from its
   * prices.
   */
  public Market marketAfter(Market last, LocalClearing cleared, Instant windowStart) {
    Market next = market(Terms.warm(last.terms(), cleared.result().getPricesList()), windowStart);
    Map<String, Bid> lastBids = last.allBids();
    for (SimulatedAsset prosumer : prosumers) {
      Bid bid = lastBids.get(prosumer.id());
      Dispatch dispatch = cleared.dispatch().get(prosumer.id());
      if (bid != null && dispatch != null) {
        Objects.requireNonNull(next.bids().get("agg" + prosumer.zone()))
            .computeIfPresent(
                prosumer.id(),
                (id, fresh) ->
                    Bidder.carry(bid, dispatch.scheduleKw(), fresh, next.terms()).orElse(fresh));
      }
    }
    return new Market(next.terms(), next.bids(), last.sites(), cleared.result().getResumed());
  }
}
