package eve.bids;

import eve.numeric.Doubles;
import eve.wire.MarketTerms;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/** Internal. Puts measured states into a household's bid, in place of those that were reckoned. */
public final class Measured {
  private static final double MOST_OVER_CAPACITY = 1.2;

  private Measured() {}

  /**
   * The bid, starting from these states and what the assets do between then and its window.
   *
   * @param states by asset: a battery's kWh, a room's degrees, or the kWh that a car still needs
   * @param stepsAhead how many intervals before the window they were measured
   * @param aheadKw by asset, its power in the intervals before the window, back to that moment
   * @return empty if nothing is left to bid for
   * @throws InvalidBidException if an asset is not there, has no state, or cannot have this one
   */
  public static Optional<Household> into(
      Household home,
      MarketTerms terms,
      Map<String, Double> states,
      double stepsAhead,
      Map<String, double[]> aheadKw) {
    SortedMap<String, Double> left = new TreeMap<>(states);
    List<Household.Asset> assets = new ArrayList<>();
    for (Household.Asset asset : home.assets()) {
      Double state = left.remove(asset.name());
      if (state == null) {
        assets.add(asset);
        continue;
      }
      double[] powerKw = aheadKw.getOrDefault(asset.name(), new double[0]);
      Household.Asset.naming(
              asset.name(), () -> measured(asset.bid(), terms, state, stepsAhead, powerKw))
          .ifPresent(bid -> assets.add(new Household.Asset(asset.name(), bid)));
    }
    // A car that is full has dropped out, and may well say so again.
    left.values().removeIf(state -> state == 0);
    Fields.require(
        left.isEmpty(),
        "assets",
        "has none called "
            + (left.isEmpty() ? "" : left.firstKey())
            + ", or its job is done; bid again to add it");
    return assets.isEmpty() ? Optional.empty() : Optional.of(home.withAssets(assets));
  }

  private static Optional<Bid> measured(
      Bid bid, MarketTerms terms, double state, double stepsAhead, double[] powerKw) {
    double[] hours = new double[powerKw.length];
    for (int t = 0; t < hours.length; t++) {
      hours[t] = Terms.hours(terms) * Doubles.clip(stepsAhead - (hours.length - 1 - t), 0, 1);
    }
    if (bid instanceof Storage battery) {
      Fields.notNegative("initial_kwh", state);
      Fields.require(
          state <= MOST_OVER_CAPACITY * battery.capacityKwh(),
          "initial_kwh",
          "is far above the capacity; give kWh, not percent");
      double heldKwh = state;
      for (int t = 0; t < hours.length; t++) {
        heldKwh =
            hours[t] > 0 ? CarryOver.heldAfter(battery, heldKwh, powerKw[t], hours[t]) : heldKwh;
      }
      return Optional.of(battery.toBuilder().initialKwh(heldKwh).build());
    }
    if (bid instanceof Vehicle car) {
      Fields.notNegative("energy_kwh", state);
      double neededKwh = state + Doubles.dot(hours, powerKw);
      return neededKwh < Fields.DONE_KWH
          ? Optional.empty()
          : Optional.of(car.toBuilder().energyKwh(neededKwh).build());
    }
    if (bid instanceof Thermostat room) {
      Fields.temperature("initial_temp_c", state);
      double tempC = state;
      // The bid no longer has that time's weather, so the window's first interval stands in.
      for (int t = 0; t < hours.length; t++) {
        tempC = hours[t] > 0 ? room.tempAfter(0, tempC, powerKw[t], hours[t]) : tempC;
      }
      return Optional.of(room.toBuilder().initialTempC(tempC).build());
    }
    throw new InvalidBidException(
        "kind", "is " + bid.kind().label() + ", which has no state to measure");
  }
}
