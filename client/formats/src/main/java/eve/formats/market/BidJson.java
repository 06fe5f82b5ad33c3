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
import eve.bids.InvalidBidException;
import eve.formats.TextFile;
import eve.sdk.internal.ProtoJson;
import eve.sdk.internal.Spelling;
import eve.wire.BidBody;
import eve.wire.MarketTerms;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** One bid as a JSON object, whose field names are those of the wire format. */
public final class BidJson {
  private static final List<String> LABELS = List.of("prosumer", "aggregator", "bus", "kind");
  private static final String ONE_PRICE = "price_per_kwh";
  private static final List<String> BOTH_PRICES = List.of("up_price_per_kwh", "down_price_per_kwh");

  private static final List<String> KINDS =
      Arrays.stream(BidKind.values()).map(BidKind::label).toList();

  private BidJson() {}

  /**
   * Reads and validates a bid. Its prosumer, aggregator and bus are the caller's business; a null
   * counts as an absent field.
   *
   * @throws InvalidBidException naming the field at fault
   */
  public static Bid read(JsonNode typed, MarketTerms terms) {
    String label = name(typed, "kind");
    BidKind kind =
        Spelling.match(label, KINDS)
            .flatMap(BidKind::ofLabel)
            .orElseThrow(
                () ->
                    new InvalidBidException(
                        "kind",
                        TextFile.quote(label) + " is unknown. " + Spelling.hint(label, KINDS)));
    JsonNode json = respelled(typed, kind);
    BidBody.Builder body = BidBody.newBuilder().setVersion(BidCodec.VERSION);
    Message.Builder fields = body.newBuilderForField(BidCodec.slotOf(kind));
    for (Map.Entry<String, JsonNode> entry : json.properties()) {
      String name = entry.getKey();
      if (LABELS.contains(name) || entry.getValue().isNull()) {
        continue;
      }
      boolean bothPrices = name.equals(ONE_PRICE);
      if (bothPrices && BOTH_PRICES.stream().anyMatch(json::hasNonNull)) {
        throw new InvalidBidException(
            ONE_PRICE, "cannot be given together with an up or a down price");
      }
      for (String target : bothPrices ? BOTH_PRICES : List.of(name)) {
        FieldDescriptor field = fields.getDescriptorForType().findFieldByName(target);
        fields.setField(field, valueOf(name, field, entry.getValue(), terms));
      }
    }
    Bid bid = BidCodec.fromWire(body.setField(BidCodec.slotOf(kind), fields.build()).build());
    bid.validate(terms);
    return bid;
  }

  /** The bid with its keys spelled as the wire format spells them. */
  private static JsonNode respelled(JsonNode json, BidKind kind) {
    List<String> keys = new ArrayList<>(LABELS);
    BidCodec.slotOf(kind).getMessageType().getFields().forEach(field -> keys.add(field.getName()));
    if (kind == BidKind.GRID) {
      keys.add(ONE_PRICE);
    }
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
    return respelled;
  }

  /** The value of a key, however that is spelled; a missing node if there is none. */
  public static JsonNode field(JsonNode json, String key) {
    return json.propertyStream()
        .filter(entry -> Spelling.match(entry.getKey(), List.of(key)).isPresent())
        .map(Map.Entry::getValue)
        .findFirst()
        .orElse(json.path(key));
  }

  private static Object valueOf(
      String name, FieldDescriptor field, JsonNode value, MarketTerms terms) {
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
      default ->
          field.isRepeated()
              ? series(name, value, name.equals("profile_kw") ? value.size() : terms.getIntervals())
              : number(name, value);
    };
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

  /** One number, or a list of exactly {@code length}. */
  static List<Double> series(String field, JsonNode value, int length) {
    if (!value.isArray()) {
      return List.of(number(field, value));
    }
    if (value.size() != length) {
      throw new InvalidBidException(
          field, "has " + value.size() + " values, but the window has " + length + " intervals");
    }
    List<Double> values = new ArrayList<>();
    value.forEach(item -> values.add(number(field, item)));
    return values;
  }

  private static InvalidBidException wrongType(String field, String wanted, JsonNode value) {
    String found =
        value.isTextual()
            ? "the text " + TextFile.quote(value.asText())
            : TextFile.quote(value.toString());
    return new InvalidBidException(
        field, value.isMissingNode() ? "is missing" : "must be " + wanted + ", not " + found);
  }
}
