package eve.aggregator.pricing;

import eve.pricing.Clearing;
import eve.pricing.Probes;
import eve.pricing.SelfCheck;
import eve.wire.PricingRequest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Some of a portfolio's bids, with a solver of their own. Belongs to one thread at a time. */
final class Slice {
  /** The bids, in runs that share a bus. */
  private final List<List<Holding>> runs = new ArrayList<>();

  private final int intervals;
  private final StepSystem system;
  private final BidSolver solver;
  private final Slopes slopes;
  private final double[] earned;

  Slice(List<Holding> holdings, int intervals) {
    for (int first = 0, end = 1; end <= holdings.size(); end++) {
      if (end == holdings.size() || holdings.get(end).bus != holdings.get(first).bus) {
        runs.add(List.copyOf(holdings.subList(first, end)));
        first = end;
      }
    }
    this.intervals = intervals;
    system = new StepSystem(holdings.stream().map(holding -> holding.program).toList());
    solver = new BidSolver(system);
    slopes = new Slopes(system, intervals);
    earned = new double[system.give.length];
  }

  OfferMaker offerMaker() {
    return new OfferMaker(runs, system, slopes);
  }

  /** Solves every bid at every probe, and returns each probe's sums. */
  List<RowSums> answer(Probes last, Probes probes, boolean newton) {
    List<RowSums> sums = new ArrayList<>();
    for (int probe = 0; probe < probes.request().getProbesCount(); probe++) {
      // On a feeder the rows change, and a test is of the slopes along the last ones.
      boolean alongLast = probes.areByBus() && probes.isTest(probe);
      sums.add(
          new RowSums(probes, probe, (alongLast ? last : probes).rows(), newton && !alongLast));
    }
    boolean aims = newton && probes.request().getRoundInAttempt() > 1;
    for (List<Holding> run : runs) {
      int bus = run.get(0).bus;
      double[][] prices = new double[sums.size()][];
      Arrays.setAll(prices, probe -> probes.prices(probe, bus));
      List<ProbeSums> own =
          sums.stream().map(sum -> new ProbeSums(intervals, sum.hasSlopes())).toList();
      double[] basePrices = aims ? last.prices(probes.request().getBase(), bus) : new double[0];
      double[] priceStep = probes.step(bus);
      for (Holding holding : run) {
        if (aims) {
          takeAim(holding, last.request(), probes.request(), basePrices, priceStep);
        }
        answer(holding, probes.request(), aims, prices, own);
      }
      for (int probe = 0; probe < prices.length; probe++) {
        sums.get(probe).add(bus, own.get(probe));
      }
    }
    return sums;
  }

  /**
   * Each answer sets out from its neighbour's: the opening round's probes grow sharper, and a later
   * round's lead back to the base.
   */
  private void answer(
      Holding holding,
      PricingRequest request,
      boolean aims,
      double[][] prices,
      List<ProbeSums> sums) {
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
      if (sum.drift.length > 0) {
        slopes.linearise(program, answer, usesTangents(request) ? answer : holding.aim, smoothing);
        slopes.addSlopes(program, answer, sum.slope, sum.drift);
      }
      neighbour = answer;
    }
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
