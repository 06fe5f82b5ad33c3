package eve.simulator.population;

import eve.numeric.Doubles;
import eve.wire.SupplierPrices;
import java.util.stream.IntStream;

/**
 * What the supplier asks and pays for a kWh, in each interval of a window.
 *
 * @param risePerKw what both prices rise by, for each kW that all prosumers draw together
 */
public record Tariff(double[] buy, double[] sell, double[] risePerKw) {
  /** The prices while all prosumers together draw this power. */
  public Tariff drawing(double[] drawnKw) {
    return new Tariff(risen(buy, drawnKw), risen(sell, drawnKw), new double[buy.length]);
  }

  private double[] risen(double[] prices, double[] drawnKw) {
    return IntStream.range(0, prices.length)
        .mapToDouble(t -> prices[t] + risePerKw[t] * drawnKw[t])
        .toArray();
  }

  /** What the supplier is paid for one connection's energy, which is positive into the grid. */
  public double cost(int t, double kwh) {
    return -kwh * (kwh < 0 ? buy[t] : sell[t]);
  }

  public SupplierPrices toWire(long window) {
    return SupplierPrices.newBuilder()
        .setWindow(window)
        .addAllBuyPerKwh(Doubles.list(buy))
        .addAllSellPerKwh(Doubles.list(sell))
        .build();
  }
}
