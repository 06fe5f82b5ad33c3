package eve.aggregator.pricing;

import eve.bids.Terms;
import eve.numeric.Doubles;
import eve.wire.MarketTerms;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;

/**
 * One prosumer's part in a cleared window. Power is in kW and positive into the grid.
 *
 * @param clearedKw what the market cleared for it; these add up to its aggregator's total
 * @param scheduleKw what it is told to do, and should be billed and judged on. It differs from
 *     {@code clearedKw} only for an appliance, which gets one start in place of a blend, and for a
 *     battery that was cleared for more than it can hold or give.
 * @param start an appliance's start interval; empty if it does not start in this window
 * @param heldByBudget whether its budget kept it from buying more
 * @param laterKw what it would do in the horizon's later intervals
 * @param assetsKw a household's schedules over the whole horizon, by name and in its own order
 */
public record Dispatch(
    double[] clearedKw,
    double[] scheduleKw,
    OptionalInt start,
    boolean heldByBudget,
    double[] laterKw,
    Map<String, double[]> assetsKw) {
  /** That of a bid which has nothing to do. */
  public static Dispatch idle(MarketTerms terms) {
    double[] none = new double[terms.getIntervals()];
    return new Dispatch(
        none, none, OptionalInt.empty(), false, new double[terms.getLaterIntervals()], Map.of());
  }

  /** What the schedule costs at these prices; negative for a seller. */
  public double bill(MarketTerms terms, List<Double> prices) {
    return -Terms.hours(terms) * Doubles.dot(scheduleKw, Doubles.array(prices));
  }
}
