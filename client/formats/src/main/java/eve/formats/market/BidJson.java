package eve.formats.market;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import eve.bids.Bid;
import eve.bids.BidCodec;
import eve.bids.BidKind;
import eve.bids.Household;
import eve.bids.InvalidBidException;
import eve.bids.Terms;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.table.Zones;
import eve.sdk.internal.ProtoJson;
import eve.sdk.internal.Spelling;
import eve.wire.BidBody;
import eve.wire.HouseholdBid;
import eve.wire.MarketTerms;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One bid as a JSON object, whose field names are those of the wire format. */
public final class BidJson {
  private static final List<String> LABELS = List.of("prosumer", "aggregator", "bus", "kind");
  private static final List<String> ASSET_LABELS = List.of("name", "kind");
  private static final String ZONE = "time_zone";
  private static final String ARRIVAL = "arrival";
  private static final String DEPARTURE = "departure";
  private static final String ONE_PRICE = "price_per_kwh";
  private static final List<String> BOTH_PRICES = List.of("up_price_per_kwh", "down_price_per_kwh");

  private static final List<String> KINDS =
      Arrays.stream(BidKind.values()).map(BidKind::label).toList();
  private static final List<String> ASSET_KINDS =
      KINDS.stream()
          .filter(kind -> !List.of(BidKind.GRID.label(), BidKind.HOUSEHOLD.label()).contains(kind))
          .toList();
  private static final String LOAD = "load_kw";

  private final MarketTerms terms;
  private final Optional<ClockTimes> clock;

  private BidJson(MarketTerms terms, Optional<ClockTimes> clock) {
    this.terms = terms;
    this.clock = clock;
  }

  /**
   * Reads and validates a bid. Its prosumer, aggregator and bus are the caller's business; a null
   * counts as an absent field.
   *
   * @throws InvalidBidException naming the field at fault
   */
  public static Bid read(JsonNode typed, MarketTerms terms) {
    return read(typed, terms, Optional.empty());
  }

  /** The same for a bid that may have clock times. Its own time_zone goes before the clock's. */
  public static Bid read(JsonNode typed, MarketTerms terms, ClockTimes clock) {
    return read(typed, terms, Optional.of(clock));
  }

  static Bid read(JsonNode typed, MarketTerms terms, Optional<ClockTimes> clock) {
    Bid bid = new BidJson(terms, clock).bid(typed, false);
    bid.validate(terms);
    return bid;
  }

  /** The keys that a bid of this kind may have, beside those that say whose it is. */
  public static List<String> keys(BidKind kind) {
    List<String> keys = new ArrayList<>(kind == BidKind.GRID ? List.of(ONE_PRICE) : List.of());
    BidCodec.slotOf(kind).getMessageType().getFields().forEach(field -> keys.add(field.getName()));
    if (kind == BidKind.EV) {
      keys.addAll(List.of(ARRIVAL, DEPARTURE));
    }
    return keys;
  }

  private Bid bid(JsonNode typed, boolean isAsset) {
    String label = name(typed, "kind");
    BidKind kind =
        Spelling.match(label, KINDS)
            .flatMap(BidKind::ofLabel)
            .orElseThrow(
                () ->
                    new InvalidBidException(
                        "kind",
                        TextFile.quote(label)
                            + " is unknown. "
                            + Spelling.hint(label, isAsset ? ASSET_KINDS : KINDS)));
    if (isAsset && kind == BidKind.HOUSEHOLD) {
      throw new InvalidBidException("kind", "cannot be household");
    }
    ObjectNode json =
        respelled(
            kind == BidKind.HOUSEHOLD ? withAssets(typed) : typed,
            kind,
            isAsset ? ASSET_LABELS : LABELS);
    BidJson zoned = inZone(json.remove(ZONE));
    json.remove(isAsset ? ASSET_LABELS : LABELS);
    if (kind == BidKind.EV) {
      zoned.span(json, ARRIVAL, DEPARTURE, "_interval");
    } else if (kind == BidKind.APPLIANCE) {
      zoned.span(json, "earliest_start", "latest_start", "");
    }
    BidBody.Builder body = BidBody.newBuilder().setVersion(BidCodec.VERSION);
    Message.Builder fields = body.newBuilderForField(BidCodec.slotOf(kind));
    for (Map.Entry<String, JsonNode> entry : json.properties()) {
      String name = entry.getKey();
      boolean bothPrices = name.equals(ONE_PRICE);
      if (bothPrices && BOTH_PRICES.stream().anyMatch(json::has)) {
        throw new InvalidBidException(
            ONE_PRICE, "cannot be given together with an up or a down price");
      }
      for (String target : bothPrices ? BOTH_PRICES : List.of(name)) {
        FieldDescriptor field = fields.getDescriptorForType().findFieldByName(target);
        fields.setField(field, zoned.valueOf(name, field, entry.getValue()));
      }
    }
    return BidCodec.fromWire(body.setField(BidCodec.slotOf(kind), fields.build()).build());
  }

  /** A household that gives only {@code load_kw} has that one load. */
  private static JsonNode withAssets(JsonNode typed) {
    if (!typed.has(LOAD) || !field(typed, "assets").isMissingNode()) {
      return typed;
    }
    ObjectNode home = typed.deepCopy();
    home.putArray("assets")
        .addObject()
        .put("kind", BidKind.LOAD.label())
        .set(LOAD, home.remove(LOAD));
    return home;
  }

  private BidJson inZone(@Nullable JsonNode named) {
    if (named == null) {
      return this;
    }
    try {
      ZoneId zone = Zones.named(named.asText(), BadInputException::new);
      return new BidJson(
          terms, clock.map(own -> new ClockTimes(own.start(), zone, own.standing())));
    } catch (BadInputException e) {
      throw new InvalidBidException(ZONE, "is unknown: " + e.getMessage());
    }
  }

  private ClockTimes clock(String field) {
    return clock.orElseThrow(
        () -> new InvalidBidException(field, "has a clock time, so the file needs a start"));
  }

  /**
   * Puts the intervals of a job's two times in their place. Only a car's have keys of their own.
   */
  private void span(ObjectNode json, String opens, String closes, String suffix) {
    boolean car = !suffix.isEmpty();
    for (String key : car ? List.of(opens, closes) : List.<String>of()) {
      if (json.has(key) && json.has(key + suffix)) {
        throw new InvalidBidException(key, "cannot be given together with " + key + suffix);
      }
    }
    Predicate<String> isTime = key -> car ? json.has(key) : ClockTimes.isTime(json.path(key));
    if (isTime.test(closes)) {
      int deadline = clock(closes).deadline(closes, json.remove(closes), terms, !car);
      if (car && deadline == 0) {
        throw new InvalidBidException(closes, "is before the window's first interval ends");
      }
      json.put(closes + suffix, deadline);
    }
    if (isTime.test(opens)) {
      int deadline =
          whole(
              car && !json.has(closes + suffix) ? closes : closes + suffix,
              json.path(closes + suffix));
      json.put(
          opens + suffix, clock(opens).opening(opens, json.remove(opens), terms, deadline, !car));
    }
  }

  private List<HouseholdBid.Asset> assets(JsonNode list) {
    if (!list.isArray() || list.size() > Household.MAX_ASSETS) {
      throw new InvalidBidException("assets", "must list 1 to " + Household.MAX_ASSETS + " assets");
    }
    BidJson inside = new BidJson(Terms.openEnded(terms), clock);
    List<HouseholdBid.Asset> assets = new ArrayList<>();
    for (JsonNode asset : list) {
      String name =
          Household.Asset.naming(
              String.valueOf(assets.size()),
              () ->
                  name(
                      asset,
                      field(asset, "name").isMissingNode() || field(asset, "name").isNull()
                          ? "kind"
                          : "name"));
      Bid bid = Household.Asset.naming(name, () -> inside.bid(asset, true));
      assets.add(
          HouseholdBid.Asset.newBuilder().setName(name).setBid(BidCodec.toWire(bid)).build());
    }
    return assets;
  }

  /** The bid with its keys spelled as the wire format spells them, and without its nulls. */
  private static ObjectNode respelled(JsonNode json, BidKind kind, List<String> labels) {
    List<String> keys = new ArrayList<>(labels);
    keys.addAll(keys(kind));
    keys.add(ZONE);
    ObjectNode respelled = JsonNodeFactory.instance.objectNode();
    for (Map.Entry<String, JsonNode> entry : json.properties()) {
      String typed = entry.getKey();
      String key =
          Spelling.match(typed, keys)
              .orElseThrow(
                  () ->
                      new InvalidBidException(
                          TextFile.quote(typed),
                          "is not a field of a bid of kind "
                              + kind.label()
                              + ". "
                              + Spelling.hint(typed, keys)));
      if (respelled.replace(key, entry.getValue()) != null) {
        throw new InvalidBidException(key, "is there twice");
      }
    }
    return respelled.remove(
        respelled
            .propertyStream()
            .filter(entry -> entry.getValue().isNull())
            .map(Map.Entry::getKey)
            .toList());
  }

  /** The value of a key, however that is spelled; a missing node if there is none. */
  public static JsonNode field(JsonNode json, String key) {
    return json.propertyStream()
        .filter(entry -> Spelling.match(entry.getKey(), List.of(key)).isPresent())
        .map(Map.Entry::getValue)
        .findFirst()
        .orElse(json.path(key));
  }

  private Object valueOf(String name, FieldDescriptor field, JsonNode value) {
    return switch (field.getJavaType()) {
      case INT -> whole(name, value);
      case BOOLEAN -> {
        if (!value.asText().strip().matches("(?i)true|false")) {
          throw wrongType(name, "true or false", value);
        }
        yield Boolean.valueOf(value.asText().strip());
      }
      case ENUM -> {
        EnumValueDescriptor mode =
            field.getEnumType().findValueByName(value.asText().strip().toUpperCase(Locale.ROOT));
        if (mode == null) {
          throw wrongType(name, "cool or heat", value);
        }
        yield mode;
      }
      case MESSAGE -> assets(value);
      default -> field.isRepeated() ? series(name, value) : number(name, value);
    };
  }

  private List<Double> series(String field, JsonNode value) {
    if (field.equals("profile_kw")) {
      return numbers(field, value);
    }
    if (value.isObject() || value.path(0).isObject()) {
      return clock(field).series(field, value, terms);
    }
    return series(field, value, terms);
  }

  public static String name(JsonNode json, String field) {
    JsonNode value = field(json, field);
    if (!(value.isTextual() || value.isIntegralNumber()) || value.asText().isBlank()) {
      throw wrongType(field, "a name", value);
    }
    return value.asText().strip();
  }

  static double number(String field, JsonNode value) {
    if (!isNumber(value)) {
      throw wrongType(field, "a number", value);
    }
    return value.asDouble();
  }

  public static int whole(String field, JsonNode value) {
    if (!isNumber(value) || value.asDouble() != (int) value.asDouble()) {
      throw wrongType(field, "a whole number", value);
    }
    return (int) value.asDouble();
  }

  private static boolean isNumber(JsonNode value) {
    return value.isNumber() || ProtoJson.isDecimal(value.asText().strip());
  }

  /** One number, or a list as long as the terms allow. */
  static List<Double> series(String field, JsonNode value, MarketTerms terms) {
    if (value.isArray()) {
      Terms.requireLength(field, value.size(), terms);
    }
    return numbers(field, value);
  }

  private static List<Double> numbers(String field, JsonNode value) {
    if (!value.isArray()) {
      return List.of(number(field, value));
    }
    List<Double> values = new ArrayList<>();
    value.forEach(item -> values.add(number(field, item)));
    return values;
  }

  static InvalidBidException wrongType(String field, String wanted, JsonNode value) {
    String found =
        value.isTextual()
            ? "the text " + TextFile.quote(value.asText())
            : TextFile.quote(value.toString());
    return new InvalidBidException(
        field, value.isMissingNode() ? "is missing" : "must be " + wanted + ", not " + found);
  }
}
