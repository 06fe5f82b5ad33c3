package eve.simulator.population;

import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Thermostat;
import eve.simulator.population.Conditions.Quantity;
import java.util.List;
import java.util.Optional;

/**
 * A user's own prosumers, each with its bid for one window.
 *
 * @param bids in the order of the prosumers
 */
public record ListedBids(
    List<SimulatedAsset> prosumers, List<Bid> bids, Optional<GridSupply> grid) {
  /**
   * The bid under the day's series: shares multiply its power, and the weather replaces its own.
   */
  Bid bid(SimulatedAsset prosumer, Day day) {
    Bid bid = bids.get(prosumer.number() - 1);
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

  Optional<GridSupply> gridBid(Day day) {
    return day.has(Quantity.WHOLESALE)
        ? grid.map(
            supply ->
                supply.toBuilder()
                    .upPricePerKwh(day.series(day::retailPrice))
                    .downPricePerKwh(
                        day.series(t -> Math.min(day.retailPrice(t), day.wholesalePrice(t))))
                    .build())
        : grid;
  }
}
