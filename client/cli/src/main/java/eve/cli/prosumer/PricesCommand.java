package eve.cli.prosumer;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.IdentityOptions;
import eve.cli.console.LocalTimes;
import eve.cli.console.Output;
import eve.formats.Ranges;
import eve.pricing.BusPrices;
import eve.sdk.EveClient;
import eve.sdk.Price;
import eve.wire.Progress;
import eve.wire.WindowRecord;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve prices}. */
@Command(
    name = "prices",
    description =
        "Show a window's prices per kWh at your bus, why they differ from others', and its advice for later, or follow them as they clear.",
    footer = "%nExample:%n  eve prices --as home --follow")
public final class PricesCommand implements Callable<Integer> {
  @Mixin private final IdentityOptions as = new IdentityOptions();

  @Option(
      names = "--window",
      paramLabel = "N",
      description = "Default: the latest that has prices.")
  private @Nullable Long chosen;

  @Option(
      names = "--follow",
      description =
          "Go on with each later window. With --json, each is a document on a line of its own.")
  private boolean follow;

  @Option(
      names = "--until",
      paramLabel = "N",
      description = "With --follow, stop after this window.")
  private long until = Long.MAX_VALUE;

  @Mixin private final LocalTimes times = new LocalTimes();

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() {
    try (EveClient client = as.connect()) {
      Progress progress = client.progress().join();
      long priced = progress.getDispatchedThrough() + (progress.getDispatching() ? 1 : 0);
      long window =
          Ranges.within(
              "--window", chosen != null ? chosen : Math.max(1, priced), 1, Integer.MAX_VALUE);
      if (window > priced && !follow) {
        throw new IllegalStateException(
            "Window " + window + " has no prices yet. Add --follow to wait for them.");
      }
      ZoneId zone = times.zone(client);
      do {
        describe(client, zone, client.awaitStage(window, WindowRecord.Stage.DISPATCH).join());
      } while (follow && window++ < until);
    }
    return 0;
  }

  private void describe(EveClient client, ZoneId zone, WindowRecord record) {
    Instant begins = client.startOf(record.getWindow());
    List<Double> own = BusPrices.paid(record, client.identity().certificate().attributes().bus());
    output.line(
        "Window %d from %s: %s%s",
        record.getWindow(),
        LocalTimes.text(begins, zone),
        row(own),
        record.getFellBack() ? " (no result, so the prices before it stand)" : "");
    ObjectNode json =
        Output.object()
            .put("window", record.getWindow())
            .put("begins", begins.toString())
            .put("begins_local", LocalTimes.text(begins, zone))
            .putPOJO("prices", List.copyOf(own))
            .putPOJO("source_prices", List.copyOf(record.getPricesList()))
            .put("fell_back", record.getFellBack());
    advise(client, zone, record.getWindow(), json.putArray("advice"));
    List<String> reasons = client.priceReasons(record.getWindow(), zone).join();
    json.putPOJO("reasons", reasons);
    if (!own.equals(record.getPricesList())) {
      output.line("  Those are your bus's. At the source: %s", row(record.getPricesList()));
    } else if (record.getClearing().hasGrid()) {
      output.line("  Those are the source's. Each bus has its own.");
    }
    reasons.forEach(reason -> output.line("  %s", reason));
    if (record.hasCommunity()) {
      CommunityPrices prices = CommunityPrices.of(client, record);
      output.line(
          "  Those are for schedules. By the meters, in %s a kWh before fees and VAT:",
          record.getCommunity().getCurrency());
      output.line(
          "  the supplier asks %s",
          prices.buy().isEmpty() ? "(not yet posted)" : row(prices.buy()));
      output.line(
          "  the supplier pays %s",
          prices.sell().isEmpty() ? "(not yet posted)" : row(prices.sell()));
      output.line(
          "  among members     %s",
          prices.local().isEmpty() ? "(not yet settled)" : row(prices.local()));
      json.put("currency", record.getCommunity().getCurrency())
          .putPOJO("supplier_buy_per_kwh", prices.buy())
          .putPOJO("supplier_sell_per_kwh", prices.sell())
          .putPOJO("local_per_kwh", prices.local());
    }
    output.json(json);
  }

  private void advise(EveClient client, ZoneId zone, long window, ArrayNode json) {
    List<Price> later =
        client.outlook(window).join().stream().filter(price -> !price.binding()).toList();
    for (Price price : later) {
      json.addObject()
          .put("start", price.start().toString())
          .put("end", price.end().toString())
          .put("price_per_kwh", price.perKwh());
    }
    if (!later.isEmpty()) {
      output.line(
          "  Advice, which binds nobody, for each %d minutes from %s: %s",
          Duration.between(later.get(0).start(), later.get(0).end()).toMinutes(),
          LocalTimes.text(later.get(0).start(), zone),
          row(later.stream().map(Price::perKwh).toList()));
    }
  }

  private static String row(List<Double> prices) {
    return prices.stream()
        .map(price -> String.format(Locale.ROOT, "%.4f", price))
        .collect(Collectors.joining(" "));
  }
}
