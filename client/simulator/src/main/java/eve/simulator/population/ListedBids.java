package eve.simulator.population;

import eve.bids.Bid;
import eve.bids.CarryOver;
import eve.bids.GridSupply;
import eve.bids.Household;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Thermostat;
import eve.simulator.population.Conditions.Quantity;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * A user's own prosumers, each with its bid for one window.
 *
 * @param bids in the order of the prosumers
 * @param start of that window
 */
public record ListedBids(
    List<SimulatedAsset> prosumers, List<Bid> bids, Optional<GridSupply> grid, Instant start)
    implements OwnProsumers {
  /**
   * The bid under the day's series: shares multiply its power, and the weather replaces its own.
   */
  @Override
  public Bid bid(SimulatedAsset prosumer, Day day) {
    return under(day, movedOn(bids.get(prosumer.number() - 1), day));
  }

  /** A series of several windows goes on where the last window left it. */
  private Bid movedOn(Bid bid, Day day) {
    Duration window = Duration.between(day.windowStart(), day.startOf(day.intervals()));
    return CarryOver.later(
        bid, day.terms(), Duration.between(start, day.windowStart()).dividedBy(window));
  }

  private static Bid under(Day day, Bid bid) {
    if (bid instanceof Household home) {
      return new Household(
          home.assets().stream()
              .map(asset -> new Household.Asset(asset.name(), under(day, asset.bid())))
              .toList(),
          home.importLimitKw(),
          home.exportLimitKw(),
          home.budget());
    }
    if (bid instanceof Load load && day.has(Quantity.LOAD)) {
      return load.toBuilder()
          .loadKw(day.series(t -> load.loadKw().at(t) * day.given(Quantity.LOAD, t)))
          .build();
    }
    if (bid instanceof Renewable panel && day.has(Quantity.SOLAR)) {
      return panel.toBuilder()
          .forecastKw(day.series(t -> panel.forecastKw().at(t) * day.sun(t)))
          .build();
    }
    if (bid instanceof Thermostat room && day.has(Quantity.WEATHER)) {
      return room.toBuilder().outdoorTempC(day.series(day::outdoorTempC)).build();
    }
    return bid;
  }

  @Override
  public Optional<GridSupply> gridBid(Day day) {
    Optional<GridSupply> now = grid.map(supply -> (GridSupply) movedOn(supply, day));
    return day.has(Quantity.WHOLESALE)
        ? now.map(
            supply ->
                supply.toBuilder()
                    .upPricePerKwh(day.series(day::retailPrice))
                    .downPricePerKwh(
                        day.series(t -> Math.min(day.retailPrice(t), day.wholesalePrice(t))))
                    .build())
        : now;
  }
}
