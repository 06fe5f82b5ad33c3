package eve.billing;

import eve.bids.Appliance;
import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.bids.Thermostat;
import eve.bids.Vehicle;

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
    };
  }

  public boolean allows(double powerKw, double toleranceKw) {
    return powerKw >= leastKw - toleranceKw && powerKw <= mostKw + toleranceKw;
  }
}
