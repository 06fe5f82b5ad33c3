package eve.aggregator.pricing;

import eve.numeric.Doubles;
import eve.numeric.SquareMatrix;
import eve.wire.PriceProbe;
import eve.wire.PricingOffer;
import eve.wire.PricingRequest;
import java.util.Arrays;
import java.util.List;

/**
 * Nudges the answers to one probe until they total the aggregator's quota. Each bid moves as far as
 * it is indifferent, and none leaves its bounds, its rows or its budget. Belongs to one thread.
 */
final class OfferMaker {
  private static final int MOST_PASSES = 20;
  private static final double RELATIVE_MISS = 1e-11;
  private static final double TO_BOUNDARY = 0.9;
  private static final double MOST_VIOLATION = 1e-7;

  private final StepSystem system;
  private final Slopes slopes;
  private final double[] firstStep;

  OfferMaker(StepSystem system, Slopes slopes) {
    this.system = system;
    this.slopes = slopes;
    firstStep = new double[system.step.length];
  }

  /** Leaves each bid's part in its {@code offer}. */
  PricingOffer make(List<Holding> holdings, PricingRequest request, double[] quotaKwh) {
    PriceProbe probe = request.getProbes(request.getOfferProbe());
    double[] prices = Doubles.array(probe.getPricesList());
    startFromAnswers(holdings, request);
    double firstMissKwh =
        Doubles.maxAbs(Doubles.plus(quotaKwh, -1, totalKwh(holdings, prices.length)));
    for (int pass = 0; pass < MOST_PASSES; pass++) {
      double[] missKwh = Doubles.plus(quotaKwh, -1, totalKwh(holdings, prices.length));
      if (Doubles.maxAbs(missKwh) <= RELATIVE_MISS * Doubles.maxAbs(quotaKwh)) {
        break;
      }
      double[] give = new double[prices.length * prices.length];
      for (Holding holding : holdings) {
        linearise(holding, prices, probe.getSmoothing());
        slopes.addGive(holding.program, holding.offer, give);
      }
      double[] push = SquareMatrix.solve(give, 0, missKwh)[0];
      for (Holding holding : holdings) {
        linearise(holding, prices, probe.getSmoothing());
        nudge(holding, push);
      }
    }
    // Where the bids cannot move at all, the nudges are rounding error, blown up.
    if (!(Doubles.maxAbs(Doubles.plus(quotaKwh, -1, totalKwh(holdings, prices.length)))
            <= firstMissKwh
        && holdings.stream().allMatch(holding -> isFeasible(holding, prices)))) {
      startFromAnswers(holdings, request);
    }
    double cost = 0;
    for (Holding holding : holdings) {
      cost += holding.program.cost(holding.offer.x);
    }
    return PricingOffer.newBuilder()
        .addAllEnergyKwh(Doubles.list(totalKwh(holdings, prices.length)))
        .setCost(cost)
        .build();
  }

  private static void startFromAnswers(List<Holding> holdings, PricingRequest request) {
    holdings.forEach(holding -> holding.offer.copyFrom(holding.answer(request.getOfferProbe())));
  }

  private static double[] totalKwh(List<Holding> holdings, int intervals) {
    double[] totalKwh = new double[intervals];
    holdings.forEach(holding -> holding.program.addEnergy(holding.offer.x, totalKwh));
    return totalKwh;
  }

  private void linearise(Holding holding, double[] prices, double smoothing) {
    holding.program.earnings(-1, prices, system.billRate);
    slopes.linearise(holding.program, holding.offer, holding.offer, smoothing);
  }

  private void nudge(Holding holding, double[] push) {
    Program program = holding.program;
    Position offer = holding.offer;
    program.earnings(1, push, system.force);
    system.solve(program, 0);
    // A second solve takes back what rounding added to the rows and to the bill.
    System.arraycopy(system.step, 0, firstStep, 0, program.size);
    Arrays.fill(system.force, 0, program.size, 0);
    program.addRows(-1, firstStep, system.rowChange);
    system.solve(program, -program.dot(system.billRate, firstStep));
    double longest = 0;
    for (int j = 0; j < program.size; j++) {
      system.step[j] += firstStep[j];
      longest =
          Math.max(longest, Math.max(-system.step[j] / offer.x[j], system.step[j] / offer.room[j]));
    }
    double share = longest > TO_BOUNDARY ? TO_BOUNDARY / longest : 1;
    double moneyLeft = Math.max(0, holding.budget - program.dot(system.billRate, offer.x));
    double extraBill = program.dot(system.billRate, system.step);
    if (!offer.held && share * extraBill > moneyLeft) {
      share = moneyLeft / extraBill;
      offer.held = true;
    }
    offer.move(share, system.step);
  }

  private boolean isFeasible(Holding holding, double[] prices) {
    Program program = holding.program;
    double[] rows = Arrays.copyOf(program.target, program.rows + 2);
    program.addRows(-1, holding.offer.x, rows);
    program.earnings(-1, prices, system.billRate);
    return Doubles.maxAbs(rows) <= MOST_VIOLATION
        && program.dot(system.billRate, holding.offer.x) <= holding.budget + MOST_VIOLATION;
  }
}
