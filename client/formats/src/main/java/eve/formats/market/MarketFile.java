package eve.formats.market;

import com.fasterxml.jackson.databind.JsonNode;
import eve.aggregator.offline.Market;
import eve.bids.Bid;
import eve.bids.Horizon;
import eve.bids.InvalidBidException;
import eve.bids.Series;
import eve.bids.Terms;
import eve.formats.JsonFile;
import eve.formats.TextFile;
import eve.formats.grid.LimitsJson;
import eve.formats.table.Stamp;
import eve.formats.table.Zones;
import eve.grid.Feeder;
import eve.grid.GridLimits;
import eve.grid.InvalidGridException;
import eve.wire.GridPricing;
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
import java.util.stream.IntStream;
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
      List.of("horizon_hours", "fees", "limits", "start", "time_zone");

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
  private static final int MAX_BUS_PRICES = 1_000_000;

  /** Reads a market. A fault in the terms or the syntax refuses the whole file. */
  public static MarketFile read(TextFile file) {
    return read(file, Optional.empty());
  }

  /** The same, with a price for each bus if there is a feeder. Every bid then needs its bus. */
  public static MarketFile read(TextFile file, Optional<Feeder> feeder) {
    JsonFile top =
        JsonFile.read(file).withKeys(Stream.concat(KEYS.stream(), OWN_KEYS.stream()).toList());
    List<JsonFile> entries = top.required("bids").items();
    MarketTerms plain = termsOf(file, top);
    MarketTerms ahead =
        top.get("horizon_hours")
            .map(hours -> Horizon.lookingAhead(plain, (int) hours.whole(0, Horizon.MAX_HOURS)))
            .orElse(plain);
    MarketTerms terms =
        top.get("fees").map(fees -> withFees(ahead, fees.withKeys(FEES))).orElse(ahead);
    if (feeder.isEmpty() && top.get("limits").isPresent()) {
      throw top.required("limits").refuse("need the feeder that they are for: add --grid CASE.m");
    }
    Map<String, Integer> buses = new HashMap<>();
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
        feeder.ifPresent(grid -> buses.put(prosumer, busOf(entry.json(), grid)));
        bids.computeIfAbsent(aggregator, name -> new TreeMap<>()).put(prosumer, bid);
      } catch (InvalidBidException e) {
        refusals.add(file.name() + " line " + entry.line() + ", " + who + ": " + e.getMessage());
      }
    }
    if (bids.size() > MAX_AGGREGATORS) {
      throw file.refuse("has more than " + MAX_AGGREGATORS + " aggregators");
    }
    Market market = new Market(terms, bids);
    return new MarketFile(
        feeder.map(grid -> onFeeder(market, top, grid, buses)).orElse(market), refusals);
  }

  private static int busOf(JsonNode bid, Feeder feeder) {
    JsonNode bus = BidJson.field(bid, "bus");
    if (bus.isMissingNode() || bus.isNull()) {
      throw new InvalidBidException("bus", "is missing, and with a grid every bid needs one");
    }
    int id = BidJson.whole("bus", bus);
    if (feeder.indexOf(id) < 0) {
      throw new InvalidBidException("bus", id + " is not in the grid");
    }
    return id;
  }

  private static Market onFeeder(
      Market market, JsonFile top, Feeder given, Map<String, Integer> buses) {
    if ((long) given.size() * Horizon.of(market.terms()).intervals() > MAX_BUS_PRICES) {
      throw top.required("intervals")
          .refuse(
              "are too many for " + given.size() + " buses: a market has at most 1,000,000 prices");
    }
    Optional<JsonFile> limits =
        top.get("limits")
            .map(
                json ->
                    json.withKeys(
                        Stream.concat(LimitsJson.KEYS.stream(), Stream.of(LimitsJson.SOURCE))
                            .toList()));
    Feeder feeder =
        limits
            .flatMap(json -> json.get(LimitsJson.SOURCE))
            .map(voltage -> withSource(given, voltage))
            .orElse(given);
    if (feeder.solveAtLoad(0).isEmpty()) {
      throw top.required("bids")
          .refuse("cannot be cleared on a grid that has no power flow even without load");
    }
    GridPricing kept =
        limits
            .map(json -> LimitsJson.read(json, feeder, 0))
            .orElse(GridPricing.getDefaultInstance());
    limits
        .flatMap(json -> json.get(LimitsJson.SOURCE))
        .ifPresent(voltage -> requireInBand(GridLimits.apply(feeder, kept), voltage));
    return market.on(feeder, kept, buses);
  }

  /**
   * Behind a tap a bus may need the source to be outside its band, so one whose band it fits will
   * do.
   */
  private static void requireInBand(Feeder feeder, JsonFile voltage) {
    double sourcePu = feeder.spec().getSourceVoltagePu();
    if (feeder.size() > 1
        && feeder.spec().getBusesList().stream()
            .skip(1)
            .noneMatch(
                bus ->
                    sourcePu >= bus.getMinVoltagePu()
                        && (bus.getMaxVoltagePu() == 0 || sourcePu <= bus.getMaxVoltagePu()))) {
      throw voltage.refuse("is outside the band of the feeder's buses");
    }
  }

  private static Feeder withSource(Feeder feeder, JsonFile voltage) {
    try {
      return feeder.with(
          feeder.spec().toBuilder().setSourceVoltagePu(voltage.number(0, 2)).build());
    } catch (InvalidGridException e) {
      throw voltage.refuse("is out of range: " + e.getMessage());
    }
  }

  /** Each fee per kWh is one number, or a series as in a bid. */
  private static MarketTerms withFees(MarketTerms terms, JsonFile fees) {
    Horizon horizon = Horizon.of(terms);
    double vatRate = fees.get("vat_rate").map(rate -> rate.number(0, 1)).orElse(0.0);
    double[] buy = feeOf(fees, "buy_per_kwh", terms);
    double[] sell = feeOf(fees, "sell_per_kwh", terms);
    double[] imported = feeOf(fees, "import_per_kwh", terms);
    double[] exported = feeOf(fees, "export_per_kwh", terms);
    double[] vatBase = feeOf(fees, "vat_base_per_kwh", terms);
    MarketTerms.Builder levied = terms.toBuilder();
    for (int t = 0; t < horizon.intervals(); t++) {
      levied
          .addIntervalFeesBuilder()
          .setBuyPerKwh(buy[t] + vatRate * (buy[t] + vatBase[t]))
          .setSellPerKwh(sell[t])
          .setImportPerKwh(imported[t])
          .setExportPerKwh(exported[t]);
    }
    return levied.build();
  }

  private static double[] feeOf(JsonFile fees, String key, MarketTerms terms) {
    Horizon horizon = Horizon.of(terms);
    List<JsonFile> given =
        fees.get(key)
            .map(fee -> fee.json().isArray() ? fee.items() : List.of(fee))
            .orElse(List.of());
    double[] values = given.stream().mapToDouble(fee -> fee.number(0, MAX_FEE_PER_KWH)).toArray();
    if (fees.get(key).isPresent() && values.length != 1) {
      try {
        Terms.requireLength("", values.length, terms);
      } catch (InvalidBidException e) {
        throw fees.required(key).refuse(String.valueOf(e.getMessage()).strip());
      }
    }
    return IntStream.range(0, horizon.intervals())
        .mapToDouble(t -> values.length == 0 ? 0 : horizon.mean(Series.of(values), t))
        .toArray();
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
