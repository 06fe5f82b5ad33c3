package eve.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import eve.cli.files.MarketFile;
import eve.cli.files.TextFile;
import eve.simulator.pricing.DispatchAudit;
import java.io.IOException;
import java.nio.file.Path;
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
    assertThat(clearAndJudge(name, "newton").path("rounds").intValue())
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
    assertThat(clearAndJudge(name, "central").path("gap").doubleValue()).isLessThan(1e-3);
  }

  private static JsonNode clearAndJudge(String name, String method) throws IOException {
    Path file = OfflineRun.reference("market/" + name + ".json");
    JsonNode expected =
        new ObjectMapper().readTree(file.resolveSibling(name + ".expected.json").toFile());
    JsonNode result = OfflineRun.eve("clear", file, "--method", method, "--json").json();
    assertThat(result.path("status").asText()).isEqualTo("cleared");
    double[] prices = OfflineRun.numbers(result.path("prices"));
    double cost =
        DispatchAudit.costOf(
            MarketFile.read(TextFile.read(file)).market(),
            prices,
            prosumer -> OfflineRun.numbers(result.path("dispatch_kw").path(prosumer)));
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
        .isCloseTo(result.path("cost").doubleValue(), within(tolerance));
    return result;
  }
}
