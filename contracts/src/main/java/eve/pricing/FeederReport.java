package eve.pricing;

import eve.grid.Feeder;
import eve.grid.GridCheck;
import eve.grid.GridLimits;
import eve.grid.PlannedLimits;
import eve.grid.PowerFlow;
import eve.numeric.Doubles;
import eve.wire.GridResult;
import eve.wire.GridViolations.Violation;
import eve.wire.PriceRow;
import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/** The buses' final prices, taken apart, and the limits that they come from. */
record FeederReport(OnFeeder round, PriceRows rows, double[] rowPrices) {
  /** Less than this is a trace of smoothing. */
  private static final double LEAST_PRICE_OVER_SHED = 2e-5;

  GridResult.Builder of(int probe) {
    Feeder feeder = round.grid.feeder();
    GridResult.Builder result = GridResult.newBuilder().setLimitCost(round.limitCost());
    double[] ofRatings = pricesOf(true);
    double[] ofVoltages = pricesOf(false);
    List<double[]> lossFactors =
        rows.list().stream().limit(round.horizon.intervals()).map(round.flow::tangent).toList();
    List<Double> source = Clearing.pricesPaid(round.terms, round.probes.prices(probe, 0));
    for (int bus = 0; bus < feeder.size(); bus++) {
      double[] prices = round.probes.prices(probe, bus);
      List<Double> paid = Clearing.pricesPaid(round.terms, prices);
      double[] congestion = rows.pricesAt(bus, ofRatings);
      double[] voltage = rows.pricesAt(bus, ofVoltages);
      for (int t = 0; t < prices.length; t++) {
        // The limits' parts take up what the rows' frozen slopes, or the bounds on prices, leave
        // over.
        double both = Math.abs(congestion[t]) + Math.abs(voltage[t]);
        double rest =
            paid.get(t) - source.get(t) * lossFactors.get(t)[bus] - congestion[t] - voltage[t];
        if (both > Math.max(leastPrice(), Math.abs(rest))) {
          congestion[t] += rest * Math.abs(congestion[t]) / both;
          voltage[t] += rest * Math.abs(voltage[t]) / both;
        }
      }
      result
          .addBusesBuilder()
          .setBus(feeder.id(bus))
          .addAllPrices(paid)
          .addAllCongestion(unlessTrace(congestion))
          .addAllVoltage(unlessTrace(voltage));
    }
    SortedMap<Long, Double> byKey = new TreeMap<>();
    for (int k = 0; k < rows.count(); k++) {
      byKey.put(PriceRows.key(rows.row(k)), rowPrices[k]);
    }
    for (int t = 0; t < round.horizon.intervals(); t++) {
      PowerFlow flow = round.flow.at(t).flow();
      result.addLossesKw(flow.lossKw() + flow.shuntKw());
      for (Violation.Kind kind : GridCheck.KINDS) {
        for (int bus = 0; bus < feeder.size(); bus++) {
          note(result, byKey, t, kind, bus);
        }
      }
    }
    return result;
  }

  private void note(
      GridResult.Builder result,
      SortedMap<Long, Double> byKey,
      int t,
      Violation.Kind kind,
      int bus) {
    PowerFlow flow = round.flow.at(t).flow();
    double limit = GridLimits.limit(round.grid.feeder(), kind, bus);
    double value = GridLimits.value(flow, kind, bus);
    boolean broken = GridLimits.excess(kind, value, limit) > GridLimits.tolerance(kind, limit);
    double price = 0;
    for (PriceRow.Kind side : PlannedLimits.KINDS) {
      if (PlannedLimits.violationOf(side) == kind) {
        price += byKey.getOrDefault(PriceRows.key(side, t, bus), 0.0);
      }
    }
    if (broken || price > leastPrice()) {
      result
          .addLimitsBuilder()
          .setKind(kind)
          .setBus(round.grid.feeder().id(bus))
          .setInterval(t)
          .setValue(value)
          .setLimit(limit)
          .setBroken(broken)
          .setPricePerKwh(price > leastPrice() ? price : 0)
          .setByFeeding(
              kind == Violation.Kind.OVERLOAD
                  ? flow.flowKw()[bus] < 0
                  : kind == Violation.Kind.HIGH_VOLTAGE);
    }
  }

  /** The rows' prices with all but the ratings', or all but the voltages', put to 0. */
  private double[] pricesOf(boolean ratings) {
    double[] prices = new double[rowPrices.length];
    Arrays.setAll(
        prices,
        k ->
            PriceRows.isLimit(rows.row(k))
                    && PlannedLimits.isRating(rows.row(k).getKind()) == ratings
                ? rowPrices[k]
                : 0);
    return prices;
  }

  private List<Double> unlessTrace(double[] part) {
    return Doubles.maxAbs(part) > leastPrice() ? Doubles.list(part) : List.of();
  }

  private double leastPrice() {
    return LEAST_PRICE_OVER_SHED * round.terms.getShedPricePerKwh();
  }
}
