package eve.aggregator.pricing;

import eve.numeric.Doubles;
import eve.pricing.Clearing;
import eve.pricing.SelfCheck;
import eve.wire.PricingRequest;
import java.util.List;
import java.util.stream.Stream;

/** Some of a portfolio's bids, with a solver of their own. Belongs to one thread at a time. */
final class Slice {
  private final List<Holding> holdings;
  private final int intervals;
  private final StepSystem system;
  private final BidSolver solver;
  private final Slopes slopes;
  private final double[] earned;

  Slice(List<Holding> holdings, int intervals) {
    this.holdings = List.copyOf(holdings);
    this.intervals = intervals;
    system = new StepSystem(holdings.stream().map(holding -> holding.program).toList());
    solver = new BidSolver(system);
    slopes = new Slopes(system, intervals);
    earned = new double[system.give.length];
  }

  OfferMaker offerMaker() {
    return new OfferMaker(holdings, system, slopes);
  }

  /** Solves every bid at every probe, and returns each probe's sums. */
  List<ProbeSums> answer(PricingRequest last, PricingRequest request, boolean newton) {
    boolean opening = request.getRoundInAttempt() == 1;
    double[][] prices =
        request.getProbesList().stream()
            .map(probe -> Doubles.array(probe.getPricesList()))
            .toArray(double[][]::new);
    List<ProbeSums> sums =
        Stream.generate(() -> new ProbeSums(intervals, newton)).limit(prices.length).toList();
    boolean aims = newton && !opening;
    double[] basePrices =
        Doubles.array(aims ? last.getProbes(request.getBase()).getPricesList() : List.of());
    double[] priceStep = Doubles.array(request.getPriceStepList());
    for (Holding holding : holdings) {
      if (aims) {
        takeAim(holding, last, request, basePrices, priceStep);
      }
      // Each answer sets out from its neighbour's: the opening round's probes grow sharper, and a
      // later round's lead back to the base.
      Position neighbour = aims ? holding.answer(request.getBase()) : null;
      for (int k = 0; k < prices.length; k++) {
        int probe = aims ? prices.length - 1 - k : k;
        Position answer = holding.answer(probe);
        double smoothing = request.getProbes(probe).getSmoothing();
        Program program = holding.program;
        ProbeSums sum = sums.get(probe);
        double bound;
        if (neighbour == null) {
          bound = solver.answer(program, holding.budget, prices[probe], smoothing, answer);
        } else {
          answer.copyFrom(neighbour);
          bound = solver.answerFrom(program, holding.budget, prices[probe], smoothing, answer);
        }
        double cost = program.cost(answer.x);
        sum.bound += bound;
        sum.cost += cost;
        double slack = cost - earnings(program, prices[probe], answer) - bound;
        holding.unsolvedBy =
            Math.max(
                k == 0 ? 0 : holding.unsolvedBy,
                SelfCheck.excess(slack, smoothing, program.totalWeight));
        sum.lever += answer.moneyValue * program.reachKwh;
        program.addEnergy(answer.x, sum.energyKwh);
        if (newton) {
          slopes.linearise(
              program, answer, usesTangents(request) ? answer : holding.aim, smoothing);
          slopes.addSlopes(program, answer, sum.slope, sum.drift);
        }
        neighbour = answer;
      }
    }
    return sums;
  }

  private double earnings(Program program, double[] prices, Position answer) {
    program.earnings(prices, earned);
    return program.dot(earned, answer.x);
  }

  private static boolean usesTangents(PricingRequest request) {
    return request.getRoundInAttempt() == 1 || request.getChecked();
  }

  /** Moves a bid's aim to where its slope at the base probe takes it in a full step. */
  private void takeAim(
      Holding holding,
      PricingRequest last,
      PricingRequest request,
      double[] basePrices,
      double[] priceStep) {
    Position at = holding.answer(request.getBase());
    // A budget that binds just beyond the base is what keeps the steps short.
    holding.heldLate |=
        request.getRoundInAttempt() > Clearing.LATE_ROUND
            && (at.held || holding.answer(Math.max(0, request.getBase() - 1)).held);
    system.charge(holding.program, basePrices);
    slopes.linearise(holding.program, at, usesTangents(last) ? at : holding.aim, at.smoothing);
    slopes.predict(holding.program, at, priceStep, request.getSmoothingStep(), holding.aim);
  }
}
