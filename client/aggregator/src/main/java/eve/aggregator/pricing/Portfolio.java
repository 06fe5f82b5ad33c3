package eve.aggregator.pricing;

import eve.bids.Bid;
import eve.bids.BidKind;
import eve.bids.Terms;
import eve.numeric.Doubles;
import eve.pricing.Clearing;
import eve.pricing.Quota;
import eve.pricing.SelfCheck;
import eve.wire.ClearedEnergy;
import eve.wire.ClearingResult;
import eve.wire.MarketTerms;
import eve.wire.PriceProbe;
import eve.wire.PricingMessage;
import eve.wire.PricingOffer;
import eve.wire.PricingRequest;
import eve.wire.ProbeAnswer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * One aggregator's bids for one window, and its side of the pricing rounds.
 *
 * <p>Give {@link #answer} every request of the window, in order, and then call {@link #dispatch}.
 * The answers depend only on the terms, the bids and the requests, to the last bit, so a new
 * portfolio that replays the requests takes the place of one that was lost. It belongs to one
 * thread at a time and starts none.
 */
public final class Portfolio {

  private final MarketTerms terms;
  private final List<Holding> holdings = new ArrayList<>();
  private final StepSystem system;
  private final BidSolver solver;
  private final Slopes slopes;
  private final SelfCheck selfCheck;
  private PricingRequest lastRequest = PricingRequest.getDefaultInstance();
  private PricingMessage lastMessage = PricingMessage.getDefaultInstance();

  /**
   * Takes the bids by prosumer id.
   *
   * @throws eve.bids.InvalidBidException if one fails {@link Bid#validate}; refuse those beforehand
   */
  public Portfolio(MarketTerms terms, Map<String, ? extends Bid> bids) {
    Terms.validate(terms);
    this.terms = terms;
    new TreeMap<String, Bid>(bids)
        .forEach(
            (prosumer, bid) -> {
              bid.validate(terms);
              holdings.add(new Holding(prosumer, bid, terms, false));
            });
    system =
        new StepSystem(
            holdings.stream().mapToInt(holding -> holding.program.size).max().orElse(0),
            terms.getIntervals());
    selfCheck = new SelfCheck(terms);
    solver = new BidSolver(system);
    slopes = new Slopes(system, terms.getIntervals());
  }

  /**
   * The message for a round. Asking again for the latest round gives the same message.
   *
   * @throws IllegalStateException if a round was skipped
   */
  public PricingMessage answer(PricingRequest request) {
    if (request.getRound() == lastRequest.getRound() || lastMessage.getWithdrawn()) {
      return lastMessage;
    }
    if (request.getRound() != lastRequest.getRound() + 1) {
      throw new IllegalStateException(
          "round " + request.getRound() + " cannot follow round " + lastRequest.getRound());
    }
    boolean newton = terms.getMethod() == MarketTerms.Method.NEWTON;
    if (request.getRoundInAttempt() == 1) {
      restart(request);
    } else if (newton) {
      takeAim(request);
    }
    PricingMessage.Builder message =
        PricingMessage.newBuilder()
            .setWeight(
                Doubles.sum(
                    holdings.stream()
                        .mapToDouble(holding -> holding.program.totalWeight)
                        .toArray()));
    for (int probe = 0; probe < request.getProbesCount(); probe++) {
      message.addAnswers(answerProbe(request, probe, newton));
    }
    if (!newton) {
      message.setOffer(updateMeans(request.getRoundInAttempt()));
    } else if (request.getWantsOffer()) {
      double[] quotaKwh = Quota.of(lastMessage.getAnswers(request.getBase()), request);
      message.setOffer(new OfferMaker(system, slopes).make(holdings, request, quotaKwh));
    }
    lastRequest = request;
    lastMessage =
        selfCheck.passes(request, message.build())
            ? message.build()
            : PricingMessage.newBuilder().setWithdrawn(true).build();
    return lastMessage;
  }

  /**
   * Each prosumer's dispatch, by id.
   *
   * @param aggregator the name under which this portfolio posted
   * @throws IllegalStateException if the result holds no energy for it, or is of another round
   */
  public SortedMap<String, Dispatch> dispatch(ClearingResult result, String aggregator) {
    ClearedEnergy own =
        result.getClearedList().stream()
            .filter(cleared -> cleared.getAggregator().equals(aggregator))
            .findFirst()
            .orElseThrow(() -> new IllegalStateException("nothing was cleared for " + aggregator));
    if (result.getRounds() != lastRequest.getRound()) {
      throw new IllegalStateException("round " + result.getRounds() + " has not been answered");
    }
    Dispatcher dispatcher = new Dispatcher(terms, Doubles.array(result.getPricesList()));
    SortedMap<String, Dispatch> dispatches = new TreeMap<>();
    boolean owesImbalance = own.getTakesImbalance();
    for (Holding holding : holdings) {
      Dispatch dispatch =
          dispatcher.dispatch(
              holding,
              own.getFromOffer() ? holding.offer : holding.answer(lastRequest.getOfferProbe()));
      if (owesImbalance && holding.bid.kind() == BidKind.GRID) {
        double[] suppliedKw =
            Doubles.plus(dispatch.clearedKw(), -1, Doubles.array(result.getImbalanceKwList()));
        dispatch = new Dispatch(suppliedKw, suppliedKw, OptionalInt.empty(), false);
        owesImbalance = false;
      }
      dispatches.put(holding.prosumer, dispatch);
    }
    return dispatches;
  }

  private void restart(PricingRequest request) {
    MarketTerms sized =
        request.getSizeKw() > 0 ? terms.toBuilder().setSizeKw(request.getSizeKw()).build() : terms;
    holdings.replaceAll(
        holding -> {
          holding.heldLate &= request.getRation() || request.getChecked();
          boolean rationed = request.getRation() && (holding.rationed || holding.heldLate);
          return rationed == holding.rationed && holding.bid.kind() != BidKind.GRID
              ? holding
              : new Holding(holding.prosumer, holding.bid, sized, rationed);
        });
  }

  private static boolean usesTangents(PricingRequest request) {
    return request.getRoundInAttempt() == 1 || request.getChecked();
  }

  /** Moves each bid's aim to where its slope at the base probe takes it in a full step. */
  private void takeAim(PricingRequest request) {
    PriceProbe base = lastRequest.getProbes(request.getBase());
    double[] prices = Doubles.array(base.getPricesList());
    double[] priceStep = Doubles.array(request.getPriceStepList());
    for (Holding holding : holdings) {
      Position at = holding.answer(request.getBase());
      // A budget that binds just beyond the base is what keeps the steps short.
      holding.heldLate |=
          request.getRoundInAttempt() > Clearing.LATE_ROUND
              && (at.held || holding.answer(Math.max(0, request.getBase() - 1)).held);
      holding.program.earnings(-1, prices, system.billRate);
      slopes.linearise(
          holding.program, at, usesTangents(lastRequest) ? at : holding.aim, base.getSmoothing());
      slopes.predict(holding.program, at, priceStep, request.getSmoothingStep(), holding.aim);
    }
  }

  private ProbeAnswer answerProbe(PricingRequest request, int probe, boolean withSlopes) {
    int intervals = terms.getIntervals();
    double[] prices = Doubles.array(request.getProbes(probe).getPricesList());
    double smoothing = request.getProbes(probe).getSmoothing();
    double[] energyKwh = new double[intervals];
    double[] slope = new double[withSlopes ? intervals * intervals : 0];
    double[] drift = new double[withSlopes ? intervals : 0];
    double cost = 0;
    double bound = 0;
    double lever = 0;
    for (Holding holding : holdings) {
      Program program = holding.program;
      Position answer = holding.answer(probe);
      bound += solver.answer(program, holding.budget, prices, smoothing, answer);
      cost += program.cost(answer.x);
      lever += answer.moneyValue * program.reachKwh;
      program.addEnergy(answer.x, energyKwh);
      if (withSlopes) {
        slopes.linearise(program, answer, usesTangents(request) ? answer : holding.aim, smoothing);
        slopes.addSlopes(program, answer, slope, drift);
      }
    }
    return ProbeAnswer.newBuilder()
        .addAllEnergyKwh(Doubles.list(energyKwh))
        .setCost(cost)
        .setBound(bound)
        .setLever(lever)
        .addAllSlope(Doubles.list(slope))
        .addAllDrift(Doubles.list(drift))
        .build();
  }

  /** Folds the latest answers into running means that weigh round k by k. */
  private PricingOffer updateMeans(int round) {
    double[] totalKwh = new double[terms.getIntervals()];
    double[] tradedKwh = new double[totalKwh.length];
    double[] ownKwh = new double[totalKwh.length];
    double cost = 0;
    double share = 2.0 / (round + 1);
    for (Holding holding : holdings) {
      Position answer = holding.answer(0);
      double[] mean = holding.offer.x;
      for (int j = 0; j < mean.length; j++) {
        mean[j] = (1 - share) * mean[j] + share * answer.x[j];
      }
      holding.offer.held = answer.held;
      cost += holding.program.cost(mean);
      Arrays.fill(ownKwh, 0);
      holding.program.addEnergy(mean, ownKwh);
      for (int t = 0; t < ownKwh.length; t++) {
        totalKwh[t] += ownKwh[t];
        tradedKwh[t] += Math.abs(ownKwh[t]);
      }
    }
    return PricingOffer.newBuilder()
        .addAllEnergyKwh(Doubles.list(totalKwh))
        .addAllTradedKwh(Doubles.list(tradedKwh))
        .setCost(cost)
        .build();
  }
}
