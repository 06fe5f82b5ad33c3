package eve.formats.market;

import com.fasterxml.jackson.databind.JsonNode;
import eve.aggregator.offline.Market;
import eve.bids.Bid;
import eve.bids.Horizon;
import eve.bids.InvalidBidException;
import eve.bids.Terms;
import eve.formats.JsonFile;
import eve.formats.TextFile;
import eve.formats.table.Stamp;
import eve.formats.table.Zones;
import eve.wire.Fees;
import eve.wire.MarketTerms;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/**
 * A market file: terms and bids as JSON.
 *
 * @param market the terms, and the bids that are valid
 * @param refusals why each of the other bids was refused, with its line and prosumer
 */
public record MarketFile(Market market, List<String> refusals) {
  public static final List<String> KEYS =
      List.of(
          "bids",
          "intervals",
          "interval_minutes",
          "shed_price_per_kwh",
          "spill_price_per_kwh",
          "size_kw",
          "initial_prices_per_kwh");

  /** Those that a scenario has itself, and its file of bids may not. */
  private static final List<String> OWN_KEYS =
      List.of("horizon_hours", "fees", "start", "time_zone");

  private static final List<String> FEES =
      List.of(
          "buy_per_kwh",
          "sell_per_kwh",
          "import_per_kwh",
          "export_per_kwh",
          "vat_rate",
          "vat_base_per_kwh");
  private static final long MAX_FEE_PER_KWH = 100_000;
  private static final int MAX_AGGREGATORS = 1000;

  /** Reads a market. A fault in the terms or the syntax refuses the whole file. */
  public static MarketFile read(TextFile file) {
    JsonFile top =
        JsonFile.read(file).withKeys(Stream.concat(KEYS.stream(), OWN_KEYS.stream()).toList());
    List<JsonFile> entries = top.required("bids").items();
    MarketTerms plain = termsOf(file, top);
    MarketTerms levied =
        top.get("fees").map(fees -> withFees(plain, fees.withKeys(FEES))).orElse(plain);
    MarketTerms terms =
        top.get("horizon_hours")
            .map(hours -> Horizon.lookingAhead(levied, (int) hours.whole(0, Horizon.MAX_HOURS)))
            .orElse(levied);
    Optional<ClockTimes> clock = clockOf(top);
    SortedMap<String, SortedMap<String, Bid>> bids = new TreeMap<>();
    Map<String, Integer> firstLines = new HashMap<>();
    List<String> refusals = new ArrayList<>();
    for (JsonFile entry : entries) {
      String who = "a bid";
      try {
        String prosumer = BidJson.name(entry.json(), "prosumer");
        who = "prosumer " + TextFile.quote(prosumer);
        Integer first = firstLines.putIfAbsent(prosumer, entry.line());
        if (first != null) {
          throw new InvalidBidException("prosumer", "is repeated: it already bid on line " + first);
        }
        String aggregator = BidJson.name(entry.json(), "aggregator");
        Bid bid = BidJson.read(entry.json(), terms, clock);
        bids.computeIfAbsent(aggregator, name -> new TreeMap<>()).put(prosumer, bid);
      } catch (InvalidBidException e) {
        refusals.add(file.name() + " line " + entry.line() + ", " + who + ": " + e.getMessage());
      }
    }
    if (bids.size() > MAX_AGGREGATORS) {
      throw file.refuse("has more than " + MAX_AGGREGATORS + " aggregators");
    }
    return new MarketFile(new Market(terms, bids), refusals);
  }

  private static MarketTerms withFees(MarketTerms terms, JsonFile fees) {
    ToDoubleFunction<String> perKwh =
        key -> fees.get(key).map(fee -> fee.number(0, MAX_FEE_PER_KWH)).orElse(0.0);
    return terms.toBuilder()
        .setFees(
            Fees.newBuilder()
                .setBuyPerKwh(perKwh.applyAsDouble("buy_per_kwh"))
                .setSellPerKwh(perKwh.applyAsDouble("sell_per_kwh"))
                .setImportPerKwh(perKwh.applyAsDouble("import_per_kwh"))
                .setExportPerKwh(perKwh.applyAsDouble("export_per_kwh"))
                .setVatRate(fees.get("vat_rate").map(rate -> rate.number(0, 1)).orElse(0.0)))
        .setVatBasePerKwh(perKwh.applyAsDouble("vat_base_per_kwh"))
        .build();
  }

  private static Optional<ClockTimes> clockOf(JsonFile top) {
    ZoneId zone =
        top.get("time_zone")
            .map(name -> Zones.named(name.text(), cause -> name.refuse("is unknown: " + cause)))
            .orElse(ZoneOffset.UTC);
    return top.get("start")
        .map(
            start ->
                Stamp.parse(start.text(), Stamp.DateOrder.DMY)
                    .filter(stamp -> start.text().matches("\\d{4}-.*"))
                    .map(stamp -> new ClockTimes(stamp.instant(zone), zone))
                    .orElseThrow(() -> start.refuse("must be a time such as 2027-03-01 07:00")));
  }

  public static MarketTerms termsOf(TextFile file, JsonFile top) {
    try {
      return termsOf(top.json(), top.required("bids").json().size());
    } catch (InvalidBidException e) {
      throw file.refuse(String.valueOf(e.getMessage()));
    }
  }

  private static MarketTerms termsOf(JsonNode top, int bids) {
    MarketTerms.Builder terms =
        Terms.defaults(
            BidJson.whole("intervals", top.path("intervals")),
            BidJson.number("interval_minutes", top.path("interval_minutes")),
            bids)
            .toBuilder();
    for (String field : List.of("shed_price_per_kwh", "spill_price_per_kwh", "size_kw")) {
      if (top.hasNonNull(field)) {
        terms.setField(
            MarketTerms.getDescriptor().findFieldByName(field),
            BidJson.number(field, top.path(field)));
      }
    }
    Terms.validate(terms.build());
    String initial = "initial_prices_per_kwh";
    if (top.hasNonNull(initial)) {
      List<Double> prices = BidJson.series(initial, top.path(initial), terms.build());
      terms.addAllInitialPricesPerKwh(
          prices.size() == 1 ? Collections.nCopies(terms.getIntervals(), prices.get(0)) : prices);
      Terms.validate(terms.build());
    }
    return terms.build();
  }
}
