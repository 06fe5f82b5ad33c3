package eve.cli.files;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.bids.Bid;
import eve.bids.InvalidBidException;
import eve.bids.Terms;
import eve.simulator.pricing.Market;
import eve.wire.MarketTerms;
import java.io.IOException;
import java.io.UncheckedIOException;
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
  private static final List<String> TERMS =
      List.of(
          "intervals",
          "interval_minutes",
          "shed_price_per_kwh",
          "spill_price_per_kwh",
          "size_kw",
          "initial_prices_per_kwh");
  private static final int MAX_AGGREGATORS = 1000;
  private static final ObjectMapper JSON =
      JsonMapper.builder()
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .enable(
              JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS,
              JsonReadFeature.ALLOW_TRAILING_COMMA,
              JsonReadFeature.ALLOW_JAVA_COMMENTS)
          .build();

  private record Entry(int line, JsonNode bid) {}

  /** Reads a market. A fault in the terms or the syntax refuses the whole file. */
  public static MarketFile read(TextFile file) {
    ObjectNode top = JSON.createObjectNode();
    List<Entry> entries = new ArrayList<>();
    try (JsonParser parser = JSON.createParser(file.text())) {
      parse(file, parser, top, entries);
    } catch (JsonProcessingException e) {
      JsonLocation at = e.getLocation();
      String cause =
          "is not valid JSON: "
              + e.getOriginalMessage()
                  .replaceAll("(?s) \\((start marker|for \\w+ starting) at.*|: enable `.*", "");
      throw at == null ? file.refuse(cause) : file.refuse(at.getLineNr(), cause);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    MarketTerms terms;
    try {
      terms = termsOf(top, entries.size());
    } catch (InvalidBidException e) {
      throw file.refuse(String.valueOf(e.getMessage()));
    }
    SortedMap<String, SortedMap<String, Bid>> bids = new TreeMap<>();
    Map<String, Integer> firstLines = new HashMap<>();
    List<String> refusals = new ArrayList<>();
    for (Entry entry : entries) {
      String who = "a bid";
      try {
        String prosumer = BidJson.name(entry.bid(), "prosumer");
        who = "prosumer " + TextFile.quote(prosumer);
        Integer first = firstLines.putIfAbsent(prosumer, entry.line());
        if (first != null) {
          throw new InvalidBidException("prosumer", "is repeated: it already bid on line " + first);
        }
        String aggregator = BidJson.name(entry.bid(), "aggregator");
        Bid bid = BidJson.read(entry.bid(), terms);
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

  private static void parse(TextFile file, JsonParser parser, ObjectNode top, List<Entry> entries)
      throws IOException {
    if (parser.nextToken() != JsonToken.START_OBJECT) {
      throw file.refuse("must hold one JSON object with intervals, interval_minutes and bids");
    }
    boolean hasBids = false;
    for (String field = parser.nextFieldName(); field != null; field = parser.nextFieldName()) {
      JsonToken value = parser.nextToken();
      int line = parser.currentTokenLocation().getLineNr();
      if (TERMS.contains(field)) {
        top.set(field, JSON.readTree(parser));
      } else if (!field.equals("bids")) {
        throw file.refuse(
            line,
            TextFile.quote(field)
                + " is an unknown field. A market has bids, "
                + String.join(", ", TERMS)
                + ".");
      } else if (value != JsonToken.START_ARRAY) {
        throw file.refuse(line, "bids must be a list");
      } else {
        hasBids = true;
        while (parser.nextToken() != JsonToken.END_ARRAY) {
          entries.add(new Entry(parser.currentTokenLocation().getLineNr(), JSON.readTree(parser)));
        }
      }
    }
    if (parser.nextToken() != null) {
      throw file.refuse(
          parser.currentTokenLocation().getLineNr(), "there is more text after the market");
    }
    if (!hasBids) {
      throw file.refuse("bids is missing");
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
