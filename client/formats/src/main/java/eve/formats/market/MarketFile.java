package eve.formats.market;

import com.fasterxml.jackson.databind.JsonNode;
import eve.aggregator.offline.Market;
import eve.bids.Bid;
import eve.bids.InvalidBidException;
import eve.bids.Terms;
import eve.formats.JsonFile;
import eve.formats.TextFile;
import eve.wire.MarketTerms;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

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
  private static final int MAX_AGGREGATORS = 1000;

  /** Reads a market. A fault in the terms or the syntax refuses the whole file. */
  public static MarketFile read(TextFile file) {
    JsonFile top = JsonFile.read(file).withKeys(KEYS);
    List<JsonFile> entries = top.required("bids").items();
    MarketTerms terms = termsOf(file, top);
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
        Bid bid = BidJson.read(entry.json(), terms);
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
      List<Double> prices = BidJson.series(initial, top.path(initial), terms.getIntervals());
      terms.addAllInitialPricesPerKwh(
          prices.size() == 1 ? Collections.nCopies(terms.getIntervals(), prices.get(0)) : prices);
      Terms.validate(terms.build());
    }
    return terms.build();
  }
}
