package eve.simulator.population;

import static java.util.Objects.requireNonNull;

import eve.bids.Bid;
import eve.bids.Household;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.numeric.Doubles;
import eve.simulator.population.Conditions.Quantity;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.LongStream;

/**
 * Real homes, each a household that bids its forecasts, and then uses and makes what its table
 * says.
 *
 * @param battery that of each home with solar power
 * @param valuesEnd whether it has an end value of its own
 * @param forecastError the standard deviation of a forecast, as a share of what comes true
 */
public record Homes(
    List<Home> homes, Optional<Storage> battery, boolean valuesEnd, double forecastError, long seed)
    implements OwnProsumers {
  private static final String BATTERY = "battery";
  private static final long HOUR_SECONDS = 3600;

  /** Solar power below zero is what an inverter draws at night. */
  public record Home(SimulatedAsset prosumer, TimeSeries loadKw, Optional<TimeSeries> solarKw) {
    double sunKw(Day day, int t) {
      return solarKw.map(series -> day.mean(series, t)).orElse(0.0);
    }

    double usedKw(Day day, int t) {
      return day.mean(loadKw, t) + Math.max(0, -sunKw(day, t));
    }

    double madeKw(Day day, int t) {
      return Math.max(0, sunKw(day, t));
    }
  }

  @Override
  public List<SimulatedAsset> prosumers() {
    return homes.stream().map(Home::prosumer).toList();
  }

  @Override
  public Bid bid(SimulatedAsset prosumer, Day day) {
    Home home = of(prosumer);
    Household.Builder bid =
        Household.builder()
            .asset(
                "load",
                Load.of(day.series(t -> home.usedKw(day, t) * miss(prosumer.number(), day, t))));
    if (home.solarKw().isPresent()) {
      // Neighbours share their weather, and so the error of its forecast.
      bid.asset("solar", Renewable.of(day.series(t -> home.madeKw(day, t) * miss(0, day, t))));
      battery.ifPresent(own -> bid.asset(BATTERY, valuesEnd ? own : withEndValue(own, day)));
    }
    return bid.build();
  }

  /** The battery keeps to its schedule, and the grid makes up for the forecasts' errors. */
  Flow flow(SimulatedAsset prosumer, Day day, Map<String, double[]> schedulesKw, double storedKwh) {
    Home home = of(prosumer);
    double[] batteryKw = schedulesKw.getOrDefault(BATTERY, new double[day.intervals()]);
    double[] usedKw = day.inWindow(t -> home.usedKw(day, t));
    return new Flow(
        day.inWindow(t -> home.madeKw(day, t) - usedKw[t] + batteryKw[t]),
        Doubles.sum(usedKw) * day.hours(),
        storedKwh);
  }

  private Home of(SimulatedAsset prosumer) {
    return homes.get(prosumer.number() - 1);
  }

  /** One draw for each hour, so that short intervals do not average it away. */
  private double miss(int source, Day day, int t) {
    if (forecastError == 0) {
      return 1;
    }
    long hour = Math.floorDiv(day.startOf(t).getEpochSecond(), HOUR_SECONDS);
    return Doubles.clip(1 + forecastError * new Draws(seed, source, hour, -3).normal(), 0, 2);
  }

  /**
   * A kWh that is left is worth more than the sale that it took, and less than the cheapest
   * purchase that it could spare. Halfway between, over the coming day, a battery that sees no
   * further stores any surplus, covers any lack, and neither fills nor empties itself against the
   * supplier.
   */
  private static Storage withEndValue(Storage battery, Day day) {
    Instant from = day.windowStart();
    TimeSeries retail = requireNonNull(day.conditions().series().get(Quantity.RETAIL));
    TimeSeries wholesale = requireNonNull(day.conditions().series().get(Quantity.WHOLESALE));
    double cheapest =
        LongStream.range(0, 24)
            .mapToDouble(
                hour ->
                    retail.mean(
                        from.plusSeconds(hour * HOUR_SECONDS),
                        from.plusSeconds((hour + 1) * HOUR_SECONDS)))
            .min()
            .orElseThrow();
    double sale = wholesale.mean(from, from.plus(Duration.ofDays(1)));
    return battery.toBuilder()
        .endValuePerKwh(
            Math.max(
                0,
                (cheapest * battery.dischargeEfficiency() + sale / battery.chargeEfficiency()) / 2))
        .build();
  }
}
