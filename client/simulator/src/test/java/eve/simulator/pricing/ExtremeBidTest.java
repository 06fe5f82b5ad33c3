package eve.simulator.pricing;

import static eve.simulator.pricing.ExtremeBids.ODD;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.aggregator.offline.LocalClearing;
import eve.aggregator.offline.Market;
import eve.aggregator.pricing.Dispatch;
import eve.aggregator.pricing.SingleBid;
import eve.bids.Appliance;
import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Storage;
import eve.bids.Terms;
import eve.numeric.Doubles;
import eve.wire.ClearingResult;
import eve.wire.MarketTerms;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Test;

/** One odd but legal bid harms nobody else. {@code -Deve.seeds=N} tries more markets. */
class ExtremeBidTest {
  private static final int SEEDS = Integer.getInteger("eve.seeds", 200);

  /** What a bid may lose against its own best answer to the prices. */
  private static final double MOST_REGRET = 0.01;

  @Test
  void oneExtremeFieldIsServedOrRefusedAlone() {
    SoftAssertions.assertSoftly(
        all -> IntStream.range(0, SEEDS).forEach(seed -> all.check(() -> judge(seed, 1))));
  }

  @Test
  void soIsABidWithSeveral() {
    SoftAssertions.assertSoftly(
        all -> IntStream.range(0, SEEDS / 2).forEach(seed -> all.check(() -> judge(seed, 3))));
  }

  private static void judge(int seed, int fields) {
    ExtremeBids draws = new ExtremeBids(seed);
    Market market = draws.ordinaryMarket();
    Bid odd = draws.extreme(fields);
    market.bids().get("agg2").put(ODD, odd);
    LocalClearing clearing = LocalClearing.of(market);
    ClearingResult result = clearing.result();
    String what = "seed " + seed + ", " + odd;
    assertThat(result.getStatus()).as(what).isEqualTo(ClearingResult.Status.CLEARED);
    assertThat(result.getLeftOutList()).as(what).isEmpty();
    assertThat(result.getPricesList()).as(what).allMatch(price -> price >= -1 && price <= 5);
    assertThat(clearing.refusals().keySet()).as(what).isSubsetOf(ODD);
    market.bids().get("agg2").keySet().removeAll(clearing.refusals().keySet());
    assertThat(clearing.dispatch().keySet()).as(what).isEqualTo(market.allBids().keySet());

    double[] prices = Doubles.array(result.getPricesList());
    double[] sumKw = new double[prices.length];
    clearing.dispatch().values().forEach(own -> Doubles.addTo(sumKw, 1, own.clearedKw()));
    assertThat(Doubles.maxAbs(sumKw)).as(what).isLessThan(0.01);
    market
        .allBids()
        .forEach(
            (prosumer, bid) -> {
              Dispatch dispatch = clearing.dispatch().get(prosumer);
              // The audit cannot take apart a blend of runs whose powers differ a millionfold.
              if (!(prosumer.equals(ODD) && bid instanceof Appliance)) {
                double cost = DispatchAudit.costOf(market.terms(), bid, dispatch.clearedKw());
                if (!prosumer.equals(ODD) && !result.getRationed()) {
                  assertGetsItsBest(what, market.terms(), bid, dispatch, cost, prices);
                }
              }
              if (bid instanceof Storage && !prosumer.equals(ODD)) {
                assertThat(dispatch.scheduleKw())
                    .as(what)
                    .containsExactly(dispatch.clearedKw(), within(0.002));
              }
            });
  }

  private static void assertGetsItsBest(
      String what, MarketTerms terms, Bid bid, Dispatch dispatch, double cost, double[] prices) {
    // At a bound the price no longer says who is served, and near zero a battery's bound burns.
    double lowest = bid instanceof Storage ? 0.001 : terms.getSpillPricePerKwh();
    if (bid instanceof GridSupply
        || Arrays.stream(prices)
            .anyMatch(price -> price <= lowest || price >= terms.getShedPricePerKwh())) {
      return;
    }
    double bill = -Terms.hours(terms) * Doubles.dot(prices, dispatch.clearedKw());
    assertThat(cost + bill - new SingleBid(terms, bid, prices).byOwnSolver())
        .as("%s: regret of %s", what, bid)
        .isLessThan(MOST_REGRET);
  }
}
