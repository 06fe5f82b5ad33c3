package eve.simulator.pricing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import eve.aggregator.offline.LocalClearing;
import eve.aggregator.offline.Market;
import eve.aggregator.pricing.CentralMarket;
import eve.formats.TextFile;
import eve.formats.market.MarketFile;
import eve.numeric.Doubles;
import eve.wire.ClearingResult;
import java.io.IOException;
import java.nio.file.Path;
import java.util.TreeMap;
import java.util.function.Function;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Markets whose optima come from a central solver outside this project. */
class ReferenceMarketsTest {

  @ParameterizedTest
  @ValueSource(
      strings = {
        "budget_bound",
        "day_24",
        "day_96",
        "paper_3900",
        "scarcity",
        "surplus",
        "ties",
        "tiny_appliance",
        "tiny_budget",
        "tiny_ev",
        "tiny_grid",
        "tiny_load",
        "tiny_renewable",
        "tiny_shedding",
        "tiny_storage",
        "tiny_thermostat"
      })
  void newtonFindsTheOptimumInFewRounds(String name) throws IOException {
    assertThat(clearAndJudge(name, LocalClearing::of).getRounds())
        .isBetween(1, name.equals("paper_3900") ? 12 : 25);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ties",
        "tiny_appliance",
        "tiny_budget",
        "tiny_ev",
        "tiny_grid",
        "tiny_load",
        "tiny_renewable",
        "tiny_shedding",
        "tiny_storage",
        "tiny_thermostat"
      })
  void centralFindsTheSameOptimum(String name) throws IOException {
    assertThat(clearAndJudge(name, ReferenceMarketsTest::central).getGap()).isLessThan(1e-3);
  }

  private static LocalClearing central(Market market) {
    CentralMarket.Outcome outcome = new CentralMarket(market.terms(), market.allBids()).clear();
    return new LocalClearing(outcome.result(), outcome.dispatch(), new TreeMap<>());
  }

  private static ClearingResult clearAndJudge(String name, Function<Market, LocalClearing> method)
      throws IOException {
    String folder = System.getenv("EVE_REFERENCE");
    assumeTrue(folder != null || System.getenv("CI") != null, "EVE_REFERENCE is not set");
    Path file = Path.of(folder, "market", name + ".json");
    JsonNode expected =
        new ObjectMapper().readTree(file.resolveSibling(name + ".expected.json").toFile());
    MarketFile read = MarketFile.read(TextFile.read(file));
    assertThat(read.refusals()).isEmpty();
    LocalClearing clearing = method.apply(read.market());
    ClearingResult result = clearing.result();
    assertThat(result.getStatus()).isEqualTo(ClearingResult.Status.CLEARED);
    double[] prices = Doubles.array(result.getPricesList());
    double cost =
        DispatchAudit.costOf(
            read.market(), prices, prosumer -> clearing.dispatch().get(prosumer).clearedKw());
    double optimum = expected.path("cost").doubleValue();
    for (int t = 0; t < prices.length; t++) {
      JsonNode price = expected.path("prices").path(t);
      if (price.isNumber()) {
        assertThat(prices[t]).isCloseTo(price.doubleValue(), within(0.002));
        // Budgets buy less at higher prices, so the optimum moves with them.
        optimum +=
            expected.path("cost_per_price").path(t).doubleValue()
                * (prices[t] - price.doubleValue());
      }
    }
    double tolerance = 1e-5 * Math.max(1, Math.abs(cost));
    assertThat(cost)
        .isCloseTo(optimum, within(tolerance))
        .isCloseTo(result.getCost(), within(tolerance));
    return result;
  }
}
