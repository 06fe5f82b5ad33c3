package eve.bids;

import eve.wire.MarketTerms;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Finds the wishes that a bid's own asset cannot meet. Such a bid is valid, and does its best. */
public final class Reach {
  private static final double SLACK_C = 0.01;
  private static final MathContext SHOWN = new MathContext(6);

  private Reach() {}

  /** What a valid bid cannot have at any price, in words for its owner; empty if nothing. */
  public static Optional<String> missed(Bid bid, MarketTerms terms) {
    return switch (bid.kind()) {
      case LOAD, RENEWABLE, GRID, APPLIANCE -> Optional.empty();
      case EV -> vehicle((Vehicle) bid, terms);
      case STORAGE -> storage((Storage) bid, terms);
      case THERMOSTAT -> thermostat((Thermostat) bid, terms);
      case HOUSEHOLD -> household((Household) bid, terms);
    };
  }

  /** The same behind a meter, whose limit holds for a household besides its own. */
  public static Optional<String> missed(Bid bid, MarketTerms terms, Optional<Double> meterKw) {
    return missed(
        bid instanceof Household home ? meterKw.map(home::within).orElse(home) : bid, terms);
  }

  private static Optional<String> household(Household home, MarketTerms terms) {
    List<String> sentences = new ArrayList<>();
    for (Household.Asset asset : home.assets()) {
      missed(asset.bid(), terms).ifPresent(words -> sentences.add(asset.name() + ": " + words));
    }
    for (int t = 0; t < terms.getIntervals(); t++) {
      double neededKw = 0;
      for (Household.Asset asset : home.assets()) {
        neededKw +=
            asset.bid() instanceof Load load ? load.loadKw().at(t) : -mostGivenKw(asset.bid(), t);
      }
      if (neededKw > home.importLimitKw().orElse(neededKw) + Fields.SMALLEST) {
        sentences.add(
            "In interval "
                + t
                + " the load needs "
                + shown(neededKw)
                + " kW from the grid, and the connection gives "
                + shown(home.importLimitKw().orElseThrow())
                + " kW.");
        break;
      }
    }
    return sentences.isEmpty() ? Optional.empty() : Optional.of(String.join(" ", sentences));
  }

  private static double mostGivenKw(Bid asset, int t) {
    return asset instanceof Renewable source
        ? source.forecastKw().at(t)
        : asset instanceof Storage battery ? battery.maxDischargeKw() : 0;
  }

  static boolean fillsInTime(Vehicle car, MarketTerms terms) {
    return car.energyKwh() <= mostKwh(car, terms) + Fields.SLACK_KWH;
  }

  static boolean meetsTarget(Storage battery, MarketTerms terms) {
    return battery.targetKwh() <= mostKwh(battery, terms) + Fields.SLACK_KWH;
  }

  private static double mostKwh(Vehicle car, MarketTerms terms) {
    return car.maxChargeKw()
        * Terms.hours(terms)
        * (car.departureInterval() - car.arrivalInterval());
  }

  private static double mostKwh(Storage battery, MarketTerms terms) {
    return Math.min(
        battery.capacityKwh(),
        battery.initialKwh()
            + battery.chargeEfficiency()
                * battery.maxChargeKw()
                * Terms.hours(terms)
                * terms.getIntervals());
  }

  private static Optional<String> vehicle(Vehicle car, MarketTerms terms) {
    return fillsInTime(car, terms)
        ? Optional.empty()
        : Optional.of(
            "The car needs "
                + shown(car.energyKwh())
                + " kWh, but even flat out it can charge only "
                + shown(mostKwh(car, terms))
                + " kWh before it leaves.");
  }

  private static Optional<String> storage(Storage battery, MarketTerms terms) {
    List<String> sentences = new ArrayList<>();
    String holds = "The battery holds " + shown(battery.initialKwh()) + " kWh, ";
    if (battery.initialKwh() < battery.minKwh() - Fields.DONE_KWH) {
      sentences.add(
          holds
              + "below its reserve of "
              + shown(battery.minKwh())
              + " kWh, so it sells nothing until that is refilled.");
    } else if (battery.initialKwh() > battery.capacityKwh()) {
      sentences.add(
          holds
              + "above its capacity of "
              + shown(battery.capacityKwh())
              + " kWh, so it counts as full.");
    }
    if (!meetsTarget(battery, terms)) {
      sentences.add(
          "The battery's target is "
              + shown(battery.targetKwh())
              + " kWh, but it can hold at most "
              + shown(mostKwh(battery, terms))
              + " kWh when the window ends.");
    }
    return sentences.isEmpty() ? Optional.empty() : Optional.of(String.join(" ", sentences));
  }

  /** Follows the coldest and the warmest that the room can be without having left its band. */
  private static Optional<String> thermostat(Thermostat room, MarketTerms terms) {
    double hours = Terms.hours(terms);
    double coolingKw = room.mode() == Thermostat.Mode.COOL ? -room.ratedKw() : 0;
    double heatingKw = room.mode() == Thermostat.Mode.HEAT ? -room.ratedKw() : 0;
    double coldestC = room.initialTempC();
    double warmestC = coldestC;
    for (int t = 0; t < terms.getIntervals(); t++) {
      coldestC = room.tempAfter(t, coldestC, coolingKw, hours);
      warmestC = room.tempAfter(t, warmestC, heatingKw, hours);
      boolean tooWarm = coldestC > room.maxTempC() + SLACK_C;
      if (tooWarm || warmestC < room.minTempC() - SLACK_C) {
        return Optional.of(
            "The room cannot be kept from "
                + shown(room.minTempC())
                + " to "
                + shown(room.maxTempC())
                + " degrees: after interval "
                + t
                + " it is at best at "
                + shown(Math.rint(100 * (tooWarm ? coldestC : warmestC)) / 100)
                + ".");
      }
      coldestC = Math.max(coldestC, room.minTempC());
      warmestC = Math.min(warmestC, room.maxTempC());
    }
    return Optional.empty();
  }

  private static String shown(double value) {
    return new BigDecimal(value, SHOWN).stripTrailingZeros().toPlainString();
  }
}
