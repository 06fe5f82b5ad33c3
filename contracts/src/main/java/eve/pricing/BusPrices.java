package eve.pricing;

import eve.wire.BusEnergy;
import eve.wire.ClearingResult;
import eve.wire.GridResult;
import eve.wire.WindowRecord;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The prices that hold at a bus: its own if the market gave it any, and otherwise the source's. */
public final class BusPrices {
  /** Members are told if a bus's price may be further than this share from the final flow's own. */
  public static final double MOST_ERROR = 0.02;

  private BusPrices() {}

  /** For each interval of the window. */
  public static List<Double> paid(WindowRecord window, int bus) {
    return of(window.getClearing(), bus)
        .map(own -> own.getPricesList().subList(0, window.getPricesCount()))
        .orElse(window.getPricesList());
  }

  /** What a table earns in the window at its buses' prices, beyond the source's. */
  public static double premium(ClearingResult result, List<BusEnergy> table) {
    double premium = 0;
    for (BusEnergy bus : table) {
      List<Double> own = ahead(result, bus.getBus());
      for (int t = 0; t < result.getPricesCount(); t++) {
        premium += bus.getKwh(t) * (own.get(t) - result.getPrices(t));
      }
    }
    return premium;
  }

  /** The largest magnitude of any price in one of the window's intervals. */
  public static double widest(WindowRecord window, int interval) {
    double widest = Math.abs(window.getPrices(interval));
    for (GridResult.Bus bus : window.getClearing().getGrid().getBusesList()) {
      widest = Math.max(widest, Math.abs(bus.getPrices(interval)));
    }
    return widest;
  }

  /** For each interval of the horizon, as far as there is advice. */
  public static List<Double> ahead(WindowRecord window, int bus) {
    return window.getFellBack() ? window.getPricesList() : ahead(window.getClearing(), bus);
  }

  public static List<Double> ahead(ClearingResult result, int bus) {
    return of(result, bus)
        .map(GridResult.Bus::getPricesList)
        .orElseGet(
            () ->
                Stream.concat(result.getPricesList().stream(), result.getLaterPricesList().stream())
                    .toList());
  }

  public static Optional<GridResult.Bus> of(ClearingResult result, int bus) {
    return result.getGrid().getBusesList().stream().filter(own -> own.getBus() == bus).findFirst();
  }

  /** The part of a bus's price that is neither the source's nor for a limit. */
  public static double ofLosses(ClearingResult result, GridResult.Bus bus, int interval) {
    return bus.getPrices(interval)
        - result.getPrices(interval)
        - part(bus.getCongestionList(), interval)
        - part(bus.getVoltageList(), interval);
  }

  /** One value of a part that may have been left empty. */
  public static double part(List<Double> values, int interval) {
    return values.isEmpty() ? 0 : values.get(interval);
  }
}
