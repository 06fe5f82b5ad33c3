package eve.aggregator.pricing;

import eve.bids.Bid;
import eve.wire.MarketTerms;
import java.util.List;

/**
 * One valid bid at fixed prices, as a round of the paper's method gives it to a general solver. It
 * is the baseline of the benchmark, and never runs on a network.
 */
public final class SingleBid {
  private static final double SMOOTHING = 1e-10;

  private final Holding holding;
  private final double[] prices;

  public SingleBid(MarketTerms terms, Bid bid, double[] prices) {
    holding = new Holding("", 0, bid, terms);
    this.prices = prices.clone();
  }

  /** Its least cost plus bill, by building and solving an ojAlgo model; NaN if that fails. */
  public double byGeneralSolver() {
    return new CentralModel(List.of(holding), prices)
        .answer()
        .map(CentralModel.Solution::objective)
        .orElse(Double.NaN);
  }

  /** The same, as the bound that the rounds would prove. */
  public double byOwnSolver() {
    Program program = holding.program;
    return new BidSolver(new StepSystem(List.of(program)))
        .answer(program, holding.budget, prices, SMOOTHING, new Position(program.size));
  }
}
