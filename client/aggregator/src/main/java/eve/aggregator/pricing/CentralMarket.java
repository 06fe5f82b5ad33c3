package eve.aggregator.pricing;

import eve.bids.Bid;
import eve.bids.Horizon;
import eve.numeric.Doubles;
import eve.pricing.BusPrices;
import eve.pricing.Clearing;
import eve.wire.ClearingResult;
import eve.wire.MarketTerms;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Method central: a small market solved by a general solver that sees every bid. It is a check on
 * the rounds, and never runs on a network.
 */
public final class CentralMarket {
  /** The largest market that {@link #clear} is meant for. */
  public static final int MAX_VARIABLES = 5000;

  private static final int MOST_SOLVES = 60;
  private static final double RELATIVE_GAP = 1e-5;
  private static final double SETTLED_PRICE_OVER_SHED = 2e-7;
  private static final double BOUND_SMOOTHING_OVER_SHED = 1e-12;
  private static final double MOST_VIOLATION = 1e-4;
  private static final double BILL_SLACK = 5e-7;

  private final MarketTerms terms;
  private final List<Holding> holdings = new ArrayList<>();

  /** A result, whose rounds count the solves, and each prosumer's dispatch if it cleared. */
  public record Outcome(ClearingResult result, SortedMap<String, Dispatch> dispatch) {}

  /** Takes valid bids by prosumer. */
  public CentralMarket(MarketTerms terms, Map<String, ? extends Bid> bids) {
    this.terms = terms;
    new TreeMap<String, Bid>(bids)
        .forEach((prosumer, bid) -> holdings.add(new Holding(prosumer, 0, bid, terms)));
  }

  public int variables() {
    return holdings.stream().mapToInt(holding -> holding.program.size).sum();
  }

  /**
   * The least cost of a balanced dispatch whose bills at these prices are within budget, if the
   * solver finds it.
   */
  public OptionalDouble optimumAt(double[] prices) {
    return new CentralModel(holdings, prices)
        .dispatch().stream()
            .filter(solution -> isFeasible(solution.values(), prices))
            .mapToDouble(CentralModel.Solution::objective)
            .findFirst();
  }

  /** ojAlgo now and then calls a point optimal that breaks the constraints. */
  private boolean isFeasible(double[] values, double[] prices) {
    double[] totalKwh = new double[prices.length];
    double violation = 0;
    int next = 0;
    for (Holding holding : holdings) {
      Program program = holding.program;
      double[] x = Arrays.copyOfRange(values, next, next + program.size);
      next += program.size;
      for (int j = 0; j < x.length; j++) {
        violation = Math.max(violation, Math.max(-x[j], x[j] - program.upper[j]));
      }
      double[] rows = Arrays.copyOf(program.rows.target(), program.rowCount + 2);
      program.rows.add(-1, x, rows);
      double[] energyKwh = new double[prices.length];
      program.addEnergy(x, energyKwh);
      Doubles.addTo(totalKwh, 1, energyKwh);
      double overspent = BidCompiler.bill(terms, prices, energyKwh) - holding.budget;
      violation = Math.max(violation, Math.max(Doubles.maxAbs(rows), overspent));
    }
    return Math.max(violation, Doubles.maxAbs(totalKwh)) <= MOST_VIOLATION;
  }

  /** Solves the market, and again if a battery has to be steered. */
  public Outcome clear() {
    for (int steerings = 0; ; steerings++) {
      Outcome outcome = solve();
      double[] prices = Doubles.array(BusPrices.ahead(outcome.result(), 0));
      if (!outcome.result().getDispatchable()
          || !Batteries.steer(holdings, terms, bus -> prices, 0, steerings)) {
        return outcome;
      }
    }
  }

  /** Solves the market again and again, until the prices charged to the budgets are its own. */
  private Outcome solve() {
    double[] charged = new double[Horizon.of(terms).intervals()];
    // Where a range of prices clears it may be endless, so each solve looks only this far.
    double range = 4 * terms.getShedPricePerKwh();
    ClearingResult.Builder result =
        ClearingResult.newBuilder().setStatus(ClearingResult.Status.NOT_CONVERGED);
    double damping = 1;
    double lastChange = Double.POSITIVE_INFINITY;
    while (result.getRounds() < MOST_SOLVES) {
      result.setRounds(result.getRounds() + 1);
      CentralModel model = new CentralModel(holdings, charged);
      Optional<CentralModel.Solution> primal = model.dispatch();
      Optional<double[]> prices = primal.flatMap(dispatch -> model.prices(dispatch, range));
      if (prices.isEmpty()) {
        break;
      }
      double[] change = Doubles.plus(prices.get(), -1, charged);
      Optional<Outcome> outcome = Optional.empty();
      if (result.getRounds() == 1) {
        // No budget was charged, and perhaps none needs to be.
        outcome = accept(primal.orElseThrow(), prices.get(), result);
      } else if (damping * Doubles.maxAbs(change)
              <= SETTLED_PRICE_OVER_SHED * terms.getShedPricePerKwh()
          || result.getRounds() == MOST_SOLVES) {
        outcome = accept(primal.orElseThrow(), charged, result);
      }
      if (outcome.isPresent()) {
        return outcome.get();
      }
      // Dearer prices make budgets buy less, which makes prices cheaper: whole steps can swing for
      // ever.
      damping /= Doubles.maxAbs(change) > 0.9 * lastChange ? 2 : 1;
      lastChange = Doubles.maxAbs(change);
      charged = Doubles.plus(charged, damping, change);
    }
    return new Outcome(result.build(), new TreeMap<>());
  }

  /** The same proven lower bound that the rounds use. */
  private double boundAt(double[] prices) {
    BidSolver solver =
        new BidSolver(new StepSystem(holdings.stream().map(holding -> holding.program).toList()));
    double smoothing = BOUND_SMOOTHING_OVER_SHED * terms.getShedPricePerKwh();
    return Doubles.sum(
        holdings.stream()
            .mapToDouble(
                holding ->
                    solver.answer(
                        holding.program, holding.budget, prices, smoothing, holding.answer(0)))
            .toArray());
  }

  /** The outcome, if the dispatch meets the bound and keeps every budget at these prices. */
  private Optional<Outcome> accept(
      CentralModel.Solution primal, double[] prices, ClearingResult.Builder result) {
    double gap = Math.abs(primal.objective() - boundAt(prices));
    if (!(gap <= RELATIVE_GAP * Math.max(1, Math.abs(primal.objective())))) {
      return Optional.empty();
    }
    Dispatcher dispatcher = new Dispatcher(terms, bus -> prices);
    SortedMap<String, Dispatch> dispatches = new TreeMap<>();
    double[] imbalanceKw = new double[prices.length];
    int next = 0;
    for (Holding holding : holdings) {
      Position position = holding.answer(0);
      System.arraycopy(primal.values(), next, position.x, 0, position.x.length);
      next += position.x.length;
      double[] energyKwh = holding.energyKwh(position);
      double moneyLeft = holding.budget - BidCompiler.bill(terms, prices, energyKwh);
      if (moneyLeft < -BILL_SLACK) {
        return Optional.empty();
      }
      position.held = moneyLeft < BILL_SLACK && Doubles.maxAbs(energyKwh) > BILL_SLACK;
      dispatches.put(holding.prosumer, dispatcher.dispatch(holding, position));
      Doubles.addTo(imbalanceKw, 1, Horizon.of(terms).kilowatts(energyKwh));
    }
    return Optional.of(
        new Outcome(
            Clearing.bound(
                terms,
                result
                    .setStatus(ClearingResult.Status.CLEARED)
                    .setDispatchable(true)
                    .addAllPrices(Clearing.pricesPaid(terms, prices))
                    .setCost(primal.objective())
                    .setGap(gap)
                    .addAllImbalanceKw(Doubles.list(imbalanceKw))
                    .build()),
            dispatches));
  }
}
