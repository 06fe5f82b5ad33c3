package eve.simulator.scenario;

import eve.bids.Horizon;
import eve.formats.BadInputException;
import eve.formats.JsonFile;
import eve.formats.community.PriceFile;
import eve.formats.community.PriceKeys;
import eve.formats.community.PriceScale;
import eve.genesis.CommunityRules;
import eve.simulator.population.Conditions.Quantity;
import eve.simulator.population.TimeSeries;
import eve.wire.CommunityTerms;
import eve.wire.Rules;
import java.nio.file.Path;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** What a scenario says of its supplier and fees. With any of it, the run settles by the meters. */
final class SupplyKeys {
  static final List<String> KEYS =
      List.of("supplier_prices", "fees", "local_price_share", "passive_share", "currency");

  private static final String USUAL_CURRENCY = "EUR";

  private final JsonFile top;
  private final CommunityTerms terms;
  private final Optional<PriceFile> prices;
  private final boolean metered;

  SupplyKeys(JsonFile top, String fileName, Function<JsonFile, Path> paths, ZoneId zone) {
    this.top = top;
    String currency = top.get("currency").map(PriceKeys::currency).orElse(USUAL_CURRENCY);
    CommunityTerms.Builder given =
        CommunityRules.defaults().toBuilder()
            .setName("Scenario")
            .setCurrency(currency)
            .setTimeZone(zone.getId());
    top.get("fees").ifPresent(fees -> given.setFees(PriceKeys.fees(fees, currency)));
    top.get("local_price_share").ifPresent(share -> given.setLocalPriceShare(share.number(0, 1)));
    prices =
        top.get("supplier_prices")
            .map(value -> PriceKeys.supplier(value, fileName, paths, zone, given));
    terms = given.build();
    if (top.get("currency").isPresent()) {
      prices.ifPresent(file -> file.requireCurrency(currency));
    }
    Optional<JsonFile> cause =
        Stream.concat(Stream.of("homes"), KEYS.stream())
            .flatMap(key -> top.get(key).stream())
            .findFirst();
    metered = cause.isPresent();
    if (prices.isPresent() && top.get("wholesale").isPresent()) {
      throw top.required("wholesale").refuse("cannot go with supplier_prices. Keep one of them.");
    }
    if (cause.isPresent() && prices.isEmpty() && top.get("wholesale").isEmpty()) {
      throw cause
          .get()
          .refuse(
              "needs wholesale or supplier_prices, such as {\"buy_per_kwh\": 0.25, \"sell_per_kwh\": 0.08}");
    }
  }

  boolean isMetered() {
    return metered;
  }

  double passiveShare() {
    return top.get("passive_share").map(share -> share.number(0, 1)).orElse(0.0);
  }

  /** A community has fees in place of the tariff, room for its supplier's prices, and a horizon. */
  Rules fit(Rules given) {
    if (!metered) {
      return given;
    }
    Rules.Builder rules =
        prices
            .map(file -> PriceScale.of(terms.getCurrency(), file).fit(given))
            .orElse(given.toBuilder());
    rules.setCommunity(terms).getRatesBuilder().setTariffPerKwh(0);
    return rules
        .setHorizonHours(given.hasHorizonHours() ? given.getHorizonHours() : Horizon.DEFAULT_HOURS)
        .build();
  }

  /** Returns the supplier's two prices as series; none if the scenario has none. */
  Map<Quantity, TimeSeries> series(Span span) {
    return prices
        .map(
            file ->
                Map.of(
                    Quantity.RETAIL, series(file, PriceFile.Period::buyPerKwh, span),
                    Quantity.WHOLESALE, series(file, PriceFile.Period::sellPerKwh, span)))
        .orElse(Map.of());
  }

  private static TimeSeries series(
      PriceFile file, ToDoubleFunction<PriceFile.Period> price, Span span) {
    return span.seriesOf(
        file.periods().stream()
            .map(
                period -> new Span.Piece(period.start(), period.end(), price.applyAsDouble(period)))
            .toList(),
        time ->
            new BadInputException(
                file.name()
                    + ": has no price for "
                    + time
                    + ", and the scenario runs from "
                    + span.from()
                    + " to "
                    + span.to()
                    + ". Change start or windows."));
  }
}
