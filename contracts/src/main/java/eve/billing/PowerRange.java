package eve.billing;

import eve.bids.Appliance;
import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Household;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.bids.Thermostat;
import eve.bids.Vehicle;
import eve.wire.DispatchBody;
import java.util.List;
import java.util.SortedMap;

/** The least and the most power that a bid allows in an interval, positive into the grid. */
public record PowerRange(double leastKw, double mostKw) {
  public static PowerRange of(Bid bid, int interval) {
    return switch (bid.kind()) {
      case LOAD -> new PowerRange(-((Load) bid).loadKw().at(interval), 0);
      case RENEWABLE -> new PowerRange(0, ((Renewable) bid).forecastKw().at(interval));
      case GRID ->
          new PowerRange(
              -((GridSupply) bid).exportLimitKw().at(interval),
              ((GridSupply) bid).importLimitKw().at(interval));
      case EV -> new PowerRange(-((Vehicle) bid).maxChargeKw(), 0);
      case APPLIANCE -> new PowerRange(-((Appliance) bid).profileKw().max(), 0);
      case STORAGE ->
          new PowerRange(-((Storage) bid).maxChargeKw(), ((Storage) bid).maxDischargeKw());
      case THERMOSTAT -> new PowerRange(-((Thermostat) bid).ratedKw(), 0);
      case HOUSEHOLD -> of((Household) bid, interval);
    };
  }

  private static PowerRange of(Household home, int interval) {
    double leastKw = 0;
    double mostKw = 0;
    for (Household.Asset asset : home.assets()) {
      PowerRange range = of(asset.bid(), interval);
      leastKw += range.leastKw;
      mostKw += range.mostKw;
    }
    return new PowerRange(
        Math.max(leastKw, -home.importLimitKw().orElse(-leastKw)),
        Math.min(mostKw, home.exportLimitKw().orElse(mostKw)));
  }

  /**
   * Tells whether a dispatch keeps to a bid; a household's assets must also add up to the whole.
   */
  public static boolean allows(Bid bid, DispatchBody told, double toleranceKw) {
    SortedMap<String, double[]> assetsKw = StandingBid.assetsKw(told);
    for (int t = 0; t < told.getPowerKwCount(); t++) {
      double restKw = bid instanceof Household ? told.getPowerKw(t) : 0;
      for (Household.Asset asset :
          bid instanceof Household home ? home.assets() : List.<Household.Asset>of()) {
        double[] powerKw = assetsKw.get(asset.name());
        if (powerKw != null && !of(asset.bid(), t).allows(powerKw[t], toleranceKw)) {
          return false;
        }
        restKw -= powerKw == null ? 0 : powerKw[t];
      }
      if (!of(bid, t).allows(told.getPowerKw(t), toleranceKw) || Math.abs(restKw) > toleranceKw) {
        return false;
      }
    }
    return true;
  }

  public boolean allows(double powerKw, double toleranceKw) {
    return powerKw >= leastKw - toleranceKw && powerKw <= mostKw + toleranceKw;
  }
}
