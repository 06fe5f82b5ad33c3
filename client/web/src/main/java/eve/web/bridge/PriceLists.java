package eve.web.bridge;

import static eve.formats.Labels.label;
import static eve.network.device.SetPoint.rounded;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.network.device.Tariff.Rate;
import java.time.Instant;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;

/** A member's rates as the bridge's own document, and as evcc's custom tariff. */
final class PriceLists {
  /** evcc takes any slot for a whole number of these, so one of ten minutes would overlap. */
  private static final long SLOT_SECONDS = 900;

  private record Sum(double priceSeconds, long seconds) {
    Sum plus(Sum other) {
      return new Sum(priceSeconds + other.priceSeconds, seconds + other.seconds);
    }
  }

  private PriceLists() {}

  static ObjectNode own(
      List<Rate> rates, Optional<String> currency, List<String> reasons, Instant now) {
    Optional<Rate> present = rates.stream().findFirst().filter(rate -> !rate.start().isAfter(now));
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("currency", currency.orElse(null))
            .put("buy_per_kwh", present.map(rate -> rounded(rate.buyPerKwh())).orElse(null))
            .put("sell_per_kwh", present.map(rate -> rounded(rate.sellPerKwh())).orElse(null));
    reasons.forEach(json.putArray("reasons")::add);
    ArrayNode list = json.putArray("rates");
    for (Rate rate : rates) {
      list.addObject()
          .put("start", rate.start().toString())
          .put("end", rate.end().toString())
          .put("basis", label(rate.basis()))
          .put("buy_per_kwh", rounded(rate.buyPerKwh()))
          .put("sell_per_kwh", rounded(rate.sellPerKwh()));
    }
    return json;
  }

  /** Gives each quarter of an hour that is not over the mean of the rates that are known in it. */
  static ArrayNode evcc(List<Rate> rates, ToDoubleFunction<Rate> price, Instant now) {
    NavigableMap<Long, Sum> slots = new TreeMap<>();
    for (Rate rate : rates) {
      long from = rate.start().getEpochSecond();
      long to = rate.end().getEpochSecond();
      for (long slot = from - from % SLOT_SECONDS; slot < to; slot += SLOT_SECONDS) {
        long seconds = Math.min(to, slot + SLOT_SECONDS) - Math.max(from, slot);
        slots.merge(
            slot, new Sum(price.applyAsDouble(rate) * (double) seconds, seconds), Sum::plus);
      }
    }
    ArrayNode list = JsonNodeFactory.instance.arrayNode();
    slots
        .tailMap(now.getEpochSecond() - SLOT_SECONDS, false)
        .forEach(
            (slot, sum) ->
                list.addObject()
                    .put("start", Instant.ofEpochSecond(slot).toString())
                    .put("end", Instant.ofEpochSecond(slot + SLOT_SECONDS).toString())
                    .put("value", rounded(sum.priceSeconds() / (double) sum.seconds())));
    return list;
  }
}
