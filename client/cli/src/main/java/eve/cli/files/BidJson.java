package eve.cli.files;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import eve.bids.Bid;
import eve.bids.BidCodec;
import eve.bids.BidKind;
import eve.bids.InvalidBidException;
import eve.wire.BidBody;
import eve.wire.MarketTerms;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** One bid as a JSON object, whose field names are those of the wire format. */
public final class BidJson {
  private static final List<String> LABELS = List.of("prosumer", "aggregator", "bus", "kind");
  private static final String ONE_PRICE = "price_per_kwh";
  private static final List<String> BOTH_PRICES = List.of("up_price_per_kwh", "down_price_per_kwh");

  private BidJson() {}

  /**
   * Reads and validates a bid. Its prosumer, aggregator and bus are the caller's business; a null
   * counts as an absent field.
   *
   * @throws InvalidBidException naming the field at fault
   */
  public static Bid read(JsonNode json, MarketTerms terms) {
    String label = name(json, "kind");
    BidKind kind =
        BidKind.ofLabel(label.toLowerCase(Locale.ROOT))
            .orElseThrow(
                () ->
                    new InvalidBidException(
                        "kind",
                        TextFile.quote(label)
                            + " is unknown. Use load, renewable, grid, ev, appliance, storage or thermostat."));
    BidBody.Builder body = BidBody.newBuilder().setVersion(BidCodec.VERSION);
    Message.Builder fields = body.newBuilderForField(BidCodec.slotOf(kind));
    for (Map.Entry<String, JsonNode> entry : json.properties()) {
      String name = entry.getKey();
      if (LABELS.contains(name)) {
        continue;
      }
      boolean bothPrices =
          kind == BidKind.GRID && name.equals(ONE_PRICE) && !entry.getValue().isNull();
      if (bothPrices && BOTH_PRICES.stream().anyMatch(json::hasNonNull)) {
        throw new InvalidBidException(
            ONE_PRICE, "cannot be given together with an up or a down price");
      }
      for (String target : bothPrices ? BOTH_PRICES : List.of(name)) {
        FieldDescriptor field = fields.getDescriptorForType().findFieldByName(target);
        if (field == null) {
          throw new InvalidBidException(
              TextFile.quote(name), "is not a field of a bid of kind " + kind.label());
        }
        if (!entry.getValue().isNull()) {
          fields.setField(field, valueOf(name, field, entry.getValue(), terms));
        }
      }
    }
    Bid bid = BidCodec.fromWire(body.setField(BidCodec.slotOf(kind), fields.build()).build());
    bid.validate(terms);
    return bid;
  }

  private static Object valueOf(
      String name, FieldDescriptor field, JsonNode value, MarketTerms terms) {
    return switch (field.getJavaType()) {
      case INT -> whole(name, value);
      case BOOLEAN -> {
        if (!value.isBoolean()) {
          throw wrongType(name, "true or false", value);
        }
        yield value.booleanValue();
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

  static String name(JsonNode json, String field) {
    JsonNode value = json.path(field);
    if (!(value.isTextual() || value.isIntegralNumber()) || value.asText().isBlank()) {
      throw wrongType(field, "a name", value);
    }
    return value.asText().strip();
  }

  static double number(String field, JsonNode value) {
    if (!value.isNumber()) {
      throw wrongType(field, "a number", value);
    }
    return value.doubleValue();
  }

  static int whole(String field, JsonNode value) {
    if (!value.isNumber() || value.doubleValue() != value.intValue()) {
      throw wrongType(field, "a whole number", value);
    }
    return value.intValue();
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
