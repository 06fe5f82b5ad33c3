package eve.simulator.pricing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.aggregator.offline.LocalClearing;
import eve.aggregator.offline.Market;
import eve.aggregator.pricing.CentralMarket;
import eve.aggregator.pricing.Dispatch;
import eve.bids.Bid;
import eve.bids.Household;
import eve.bids.Storage;
import eve.bids.Terms;
import eve.billing.PowerRange;
import eve.numeric.Doubles;
import eve.pricing.BusPrices;
import eve.wire.ClearingResult;
import eve.wire.DispatchBody;
import eve.wire.Fees;
import eve.wire.MarketTerms;
import java.util.Arrays;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.SortedMap;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** Awkward markets of households. -Deve.seeds=N tries more of them. */
class HouseholdPropertiesTest {
  private static final int SEEDS = Integer.getInteger("eve.seeds", 400);

  private static LocalClearing cleared(Market market, int seed) {
    LocalClearing clearing = LocalClearing.of(market);
    assertThat(clearing.result().getStatus())
        .as("seed %d", seed)
        .isEqualTo(ClearingResult.Status.CLEARED);
    assertThat(clearing.result().getLeftOutList()).as("seed %d", seed).isEmpty();
    assertThat(clearing.refusals()).as("seed %d", seed).isEmpty();
    return clearing;
  }

  private static boolean isPlain(LocalClearing clearing) {
    return clearing.result().getDispatchable()
        && !clearing.result().getRationed()
        && clearing.result().getWithdrawalsCount() == 0;
  }

  @Test
  void everyScheduleKeepsItsAssetsItsConnectionAndItsBudget() {
    int cleared = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
      Market market = RandomMarkets.drawHomes(seed);
      LocalClearing clearing = LocalClearing.of(market);
      assertThat(clearing.result().getLeftOutList()).as("seed %d", seed).isEmpty();
      if (!clearing.result().getDispatchable()) {
        // Sellers without money can stall an island, with or without households.
        assertThat(market.allBids()).as("seed %d", seed).doesNotContainKey("grid");
        continue;
      }
      cleared++;
      for (Map.Entry<String, Bid> bid : market.allBids().entrySet()) {
        if (bid.getValue() instanceof Household home
            && !clearing.refusals().containsKey(bid.getKey())) {
          check(
              seed, home, market.terms(), clearing.result(), clearing.dispatch().get(bid.getKey()));
        }
      }
      assertThat(clearing.refusals().values())
          .as("seed %d", seed)
          .allMatch(reason -> reason.contains("beyond the size of this market"));
    }
    assertThat(cleared).isGreaterThanOrEqualTo(SEEDS - SEEDS / 400);
  }

  private static void check(
      int seed, Household home, MarketTerms terms, ClearingResult result, Dispatch dispatch) {
    DispatchBody.Builder told =
        DispatchBody.newBuilder().addAllPowerKw(Doubles.list(dispatch.scheduleKw()));
    dispatch
        .assetsKw()
        .forEach(
            (name, kw) -> told.addAssetsBuilder().setName(name).addAllPowerKw(Doubles.list(kw)));
    assertThat(told.getAssetsCount()).isEqualTo(home.assets().size());
    assertThat(PowerRange.allows(home, told.build(), 1e-4))
        .as("seed %d: %s", seed, Arrays.toString(dispatch.scheduleKw()))
        .isTrue();

    double hours = Terms.hours(terms);
    Fees fees = terms.getFees();
    double bill = dispatch.bill(terms, result.getPricesList());
    for (double kw : dispatch.scheduleKw()) {
      bill += hours * Math.abs(kw) * (kw < 0 ? fees.getBuyPerKwh() : fees.getSellPerKwh());
    }
    assertThat(bill)
        .as("seed %d", seed)
        .isLessThanOrEqualTo(
            home.budget().orElse(1e300)
                + 1e-4
                    * Math.max(
                        1,
                        home.assets().stream().mapToDouble(asset -> asset.bid().peakKw()).sum()));

    for (Household.Asset asset : home.assets()) {
      if (asset.bid() instanceof Storage battery) {
        double heldKwh = battery.initialKwh();
        for (double kw :
            Arrays.copyOf(dispatch.assetsKw().get(asset.name()), terms.getIntervals())) {
          heldKwh -=
              hours
                  * (kw > 0 ? kw / battery.dischargeEfficiency() : kw * battery.chargeEfficiency());
          assertThat(heldKwh)
              .as("seed %d", seed)
              .isBetween(battery.minKwh() - 1e-6, battery.capacityKwh() + 1e-6);
        }
      }
    }
  }

  @Test
  void theyCostWhatTheCentralSolverFinds() {
    int compared = 0;
    for (int seed = 0; seed < SEEDS / 2; seed++) {
      Market market = RandomMarkets.drawHomes(seed);
      LocalClearing clearing = LocalClearing.of(market);

      OptionalDouble optimum =
          isPlain(clearing)
              ? new CentralMarket(market.terms(), market.allBids())
                  .optimumAt(Doubles.array(BusPrices.ahead(clearing.result(), 0)))
              : OptionalDouble.empty();
      if (optimum.isPresent()) {
        compared++;
        double cost = optimum.getAsDouble();
        assertThat(clearing.result().getCost())
            .as("seed %d", seed)
            .isCloseTo(cost, within(1e-5 * Math.max(1, Math.abs(cost))));
      }
    }
    assertThat(compared).isGreaterThan(SEEDS * 2 / 5);
  }

  /** The central solver shares the household's program with the rounds. Single bids do not. */
  @Test
  void withoutLimitsOrFeesAHouseholdCostsWhatItsAssetsDoAlone() {
    int compared = 0;
    for (int seed = 0; seed < SEEDS / 2; seed++) {
      Market drawn = RandomMarkets.drawHomes(seed);
      SortedMap<String, Bid> whole = new TreeMap<>();
      SortedMap<String, Bid> apart = new TreeMap<>();
      drawn
          .allBids()
          .forEach(
              (id, bid) -> {
                if (bid instanceof Household home) {
                  OptionalDouble none = OptionalDouble.empty();
                  whole.put(id, new Household(home.assets(), none, none, none));
                  home.assets().forEach(asset -> apart.put(id + asset.name(), asset.bid()));
                } else if (bid.budget().isEmpty()) {
                  whole.put(id, bid);
                  apart.put(id, bid);
                }
              });
      MarketTerms terms = drawn.terms().toBuilder().clearFees().build();
      LocalClearing one = cleared(new Market(terms, new TreeMap<>(Map.of("agg0", whole))), seed);
      LocalClearing other = cleared(new Market(terms, new TreeMap<>(Map.of("agg0", apart))), seed);
      if (isPlain(one) && isPlain(other)) {
        compared++;
        double cost = other.result().getCost();
        assertThat(one.result().getCost())
            .as("seed %d", seed)
            .isCloseTo(cost, within(1e-5 * Math.max(1, Math.abs(cost))));
      }
    }
    assertThat(compared).isGreaterThan(SEEDS * 2 / 5);
  }
}
