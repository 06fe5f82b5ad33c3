package eve.simulator.pricing;

import eve.aggregator.offline.Market;
import eve.bids.Appliance;
import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Household;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.bids.Terms;
import eve.bids.Thermostat;
import eve.bids.Vehicle;
import eve.grid.Feeder;
import eve.simulator.population.Draws;
import eve.wire.GridPricing;
import eve.wire.GridSpec;
import eve.wire.MarketTerms;
import eve.wire.Taps;
import java.util.Arrays;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Small markets drawn to be awkward: ties, no grid, tight budgets, negative prices, watts and
 * megawatts.
 */
public final class RandomMarkets {
  private final Draws draws;
  private final int intervals;
  private final double hours;
  private final double scale;

  private RandomMarkets(long seed) {
    draws = new Draws(seed);
    intervals = 1 + draws.below(6);
    hours = oneOf(1 / 6.0, 0.25, 1);
    scale = oneOf(1, 1, 1, 0.01, 1000);
  }

  public static Market draw(long seed) {
    return new RandomMarkets(seed).market();
  }

  /** Households and single assets, half the time with a horizon, and half the time with fees. */
  static Market drawHomes(long seed) {
    return new RandomMarkets(seed).homes();
  }

  /** Either of those, on a small feeder whose limits are often too tight for it. */
  public static Market drawOnFeeder(long seed) {
    RandomMarkets random = new RandomMarkets(seed);
    return random.onFeeder(seed % 3 == 0 ? random.homes() : random.market());
  }

  private Market onFeeder(Market market) {
    int size = 2 + draws.below(8);
    double ohms = oneOf(1e-6, 3e-4, 1e-3) / scale;
    GridSpec.Builder grid = GridSpec.newBuilder().setSourceVoltagePu(oneOf(1, 1.03));
    Taps.Builder taps = Taps.newBuilder();
    grid.addBusesBuilder().setId(1);
    for (int id = 2; id <= size; id++) {
      grid.addBusesBuilder()
          .setId(id)
          .setParent(1 + draws.below(id - 1))
          .setR(ohms * oneOf(0, 0.5, 1, 2))
          .setX(ohms * oneOf(0, 0.5, 1))
          .setShuntKw(scale * oneOf(0, 0, 0, 0.02))
          .setLoadKw(5 * scale)
          .setLoadKvar(scale * oneOf(0, 2))
          .setBranchLimitKva(scale * oneOf(0, 0, 3, 10, 30));
      if (draws.chance(0.05)) {
        taps.addTapsBuilder().setBus(id).setRatio(oneOf(0.98, 1.02));
      }
    }
    Map<String, Integer> buses = new TreeMap<>();
    market
        .allBids()
        .keySet()
        .forEach(id -> buses.put(id, id.equals("grid") ? 1 : 1 + draws.below(size)));
    return market.on(
        Feeder.of(grid.build(), taps.build()),
        GridPricing.newBuilder()
            .setMinVoltagePu(oneOf(0.9, 0.98))
            .setMaxVoltagePu(oneOf(1.04, 1.1))
            .setHeadroom(oneOf(0, 0.05))
            .build(),
        buses);
  }

  private Market homes() {
    SortedMap<String, SortedMap<String, Bid>> bids = new TreeMap<>();
    IntStream.range(0, 3).forEach(k -> bids.put("agg" + k, new TreeMap<>()));
    if (draws.chance(0.85)) {
      bids.get("agg0").put("grid", grid());
    }
    int count = 1 + draws.below(4);
    for (int k = 0; k < count; k++) {
      Bid bid = draws.chance(0.2) ? bid() : household();
      if (draws.chance(0.25)) {
        bid = bid.withBudget(scale * oneOf(0, 0.05, 0.3, 1, 10) * draws.between(0.5, 1));
      }
      bids.get("agg" + (1 + draws.below(2))).put("p" + k, bid);
    }
    MarketTerms.Builder terms = Terms.defaults(intervals, 60 * hours, 4 * count).toBuilder();
    if (draws.chance(0.5)) {
      terms.setLaterIntervals(1 + draws.below(4));
    }
    if (draws.chance(0.5)) {
      terms.getFeesBuilder().setBuyPerKwh(0.04).setSellPerKwh(oneOf(0, 0.01)).setImportPerKwh(0.03);
    }
    return new Market(terms.build(), bids);
  }

  private Bid household() {
    Household.Builder home = Household.builder();
    for (int k = draws.below(5); k >= 0; k--) {
      home.asset("a" + k, bid());
    }
    if (draws.chance(0.6)) {
      home.importLimitKw(scale * oneOf(0, 2, 6, 11));
    }
    if (draws.chance(0.6)) {
      home.exportLimitKw(scale * oneOf(0, 2, 7));
    }
    return home.build();
  }

  private Market market() {
    SortedMap<String, SortedMap<String, Bid>> bids = new TreeMap<>();
    IntStream.range(0, 4).forEach(k -> bids.put("agg" + k, new TreeMap<>()));
    if (draws.chance(0.75)) {
      bids.get("agg0").put("grid", grid());
    }
    int count = draws.below(9);
    for (int k = 0; k < count; k++) {
      Bid bid = bid();
      if (draws.chance(0.25)) {
        bid = bid.withBudget(scale * oneOf(0, 0.05, 0.3, 1, 10) * draws.between(0.5, 1));
      }
      String aggregator = "agg" + (1 + draws.below(3));
      bids.get(aggregator).put("p" + k, bid);
      if (draws.chance(0.2)) {
        bids.get(aggregator).put("p" + k + "-twin", bid);
      }
    }
    return new Market(Terms.defaults(intervals, 60 * hours, count + 1), bids);
  }

  private double oneOf(double... values) {
    return values[draws.below(values.length)];
  }

  /** Round numbers half the time, since they make ties. */
  private double[] series(double low, double high) {
    boolean round = draws.chance(0.5);
    return DoubleStream.generate(
            () -> round ? oneOf(low, (low + high) / 2, high) : draws.between(low, high))
        .limit(draws.chance(0.3) ? 1 : intervals)
        .toArray();
  }

  private Bid grid() {
    double[] prices = draws.chance(0.2) ? series(-0.3, 0.3) : series(0.1, 0.3);
    double spread = oneOf(0, 0.05);
    double limitKw = scale * oneOf(3, 10, 100);
    return GridSupply.builder()
        .upPricePerKwh(prices)
        .downPricePerKwh(Arrays.stream(prices).map(price -> price - spread).toArray())
        .quadraticPerKw2H(oneOf(0, 0.002) / scale)
        .importLimitKw(draws.chance(0.5) ? limitKw : 100_000)
        .exportLimitKw(oneOf(0, limitKw, 100_000))
        .scheduleKw(draws.chance(0.5) ? new double[1] : series(0, limitKw))
        .build();
  }

  private Bid bid() {
    int first = draws.below(intervals);
    int stay = 1 + draws.below(8);
    return switch (draws.below(7)) {
      case 0, 1 -> Load.of(series(0, 8 * scale));
      case 2 ->
          Renewable.builder()
              .forecastKw(series(0, 12 * scale))
              .curtailable(draws.chance(0.5))
              .build();
      case 3 ->
          Vehicle.builder()
              .maxChargeKw(7 * scale)
              .arrivalInterval(first)
              .departureInterval(first + stay)
              .energyKwh(7 * scale * hours * stay * oneOf(0.2, 0.5, 0.999))
              .valuePerKwh(series(0.2, 0.4))
              .laterValuePerKwh(oneOf(0, 0.1, 0.2))
              .build();
      case 4 ->
          Appliance.builder()
              .profileKw(series(scale, 2 * scale))
              .earliestStart(first)
              .latestStart(first + stay - 1)
              .delayCostPerH(scale * oneOf(0, 0.05))
              .runValue(scale * oneOf(0, 1))
              .laterPricePerKwh(oneOf(0, 0.2))
              .build();
      case 5 -> storage();
      default ->
          Thermostat.builder()
              .mode(draws.chance(0.5) ? Thermostat.Mode.COOL : Thermostat.Mode.HEAT)
              .ratedKw(4 * scale)
              .cop(3)
              .resistanceCPerKw(2 / scale)
              .capacitanceKwhPerC(scale * draws.between(0.5, 4))
              .initialTempC(draws.between(17, 27))
              .setpointC(series(20, 24))
              .outdoorTempC(series(5, 35))
              .minTempC(20)
              .maxTempC(24)
              .discomfortPerC2H(scale * oneOf(0, 0.1))
              .bandCostPerCH(scale * oneOf(0, 2))
              .build();
    };
  }

  private Bid storage() {
    double initialKwh = scale * oneOf(1, 5, 10);
    return Storage.builder()
        .capacityKwh(10 * scale)
        .minKwh(scale * oneOf(0, 1))
        .initialKwh(initialKwh)
        .maxChargeKw(scale * oneOf(2, 20))
        .maxDischargeKw(5 * scale)
        .chargeEfficiency(oneOf(1, 0.9))
        .dischargeEfficiency(oneOf(1, 0.9))
        .chargeCostPerKwh(oneOf(0, 0.01))
        .dischargeCostPerKwh(oneOf(0, 0.02))
        .endValuePerKwh(oneOf(0, 0.15))
        .targetKwh(oneOf(0, initialKwh))
        .build();
  }
}
