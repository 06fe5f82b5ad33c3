package eve.bids;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import eve.ledger.Decoder;
import eve.ledger.Limits;
import eve.wire.BidBody;
import java.util.Collections;

/** Bids to and from the bytes that are sealed. */
public final class BidCodec {
  /** The version of the encoding. */
  public static final int VERSION = 1;

  private static final int ASSET_BYTES = 192;
  private static final int HOUSEHOLD_SERIES = 5;

  private static final int[][] FULLEST_LENGTHS =
      new int[BidKind.values().length][Terms.MAX_INTERVALS + 1];

  private BidCodec() {}

  public static byte[] encode(Bid bid) {
    return toWire(bid).toByteArray();
  }

  /**
   * Reads what {@link #encode} wrote, without padding. Call {@link Bid#validate} next.
   *
   * @throws InvalidBidException whatever is wrong with the bytes
   */
  public static Bid decode(byte[] bytes) {
    try {
      return fromWire(
          Decoder.whole(BidBody.parser(), ByteString.copyFrom(bytes), Limits.MAX_SEALED_WEIGHT));
    } catch (InvalidProtocolBufferException e) {
      throw new InvalidBidException("bid", "is not readable: " + e.getMessage());
    }
  }

  /**
   * The greatest length of {@link #encode} for a valid bid of a kind, whose series have so many
   * values. A household's is what a network allows: eight assets, with five such series in all.
   */
  @SuppressWarnings("EnumOrdinal") // Only an index in memory.
  public static int maxEncodedLength(BidKind kind, int intervals) {
    if (kind == BidKind.HOUSEHOLD) {
      return Household.MAX_ASSETS * ASSET_BYTES + HOUSEHOLD_SERIES * Double.BYTES * intervals;
    }
    if (intervals > Terms.MAX_INTERVALS) {
      return fullestLength(kind, intervals);
    }
    // Each bid asks for every kind's. Threads that race here write the same number.
    int[] known = FULLEST_LENGTHS[kind.ordinal()];
    if (known[intervals] == 0) {
      known[intervals] = fullestLength(kind, intervals);
    }
    return known[intervals];
  }

  private static int fullestLength(BidKind kind, int intervals) {
    BidBody.Builder body = BidBody.newBuilder().setVersion(VERSION);
    FieldDescriptor slot = slotOf(kind);
    Message.Builder fullest = body.newBuilderForField(slot);
    int seriesLength = kind == BidKind.APPLIANCE ? Terms.MAX_INTERVALS : intervals;
    for (FieldDescriptor field : slot.getMessageType().getFields()) {
      fullest.setField(
          field,
          switch (field.getJavaType()) {
            case DOUBLE -> field.isRepeated() ? Collections.nCopies(seriesLength, 0.0) : 0.0;
            case INT -> Fields.LAST_INTERVAL;
            default -> field.getDefaultValue();
          });
    }
    return body.setField(slot, fullest.build()).build().getSerializedSize();
  }

  /** The field of {@link BidBody} that holds this kind. */
  public static FieldDescriptor slotOf(BidKind kind) {
    return BidBody.getDescriptor().findFieldByName(kind.label());
  }

  /** The bid as a protobuf message, with every default written out. */
  public static BidBody toWire(Bid bid) {
    BidBody.Builder body = BidBody.newBuilder().setVersion(VERSION);
    return (switch (bid.kind()) {
          case LOAD -> body.setLoad(((Load) bid).toWire());
          case RENEWABLE -> body.setRenewable(((Renewable) bid).toWire());
          case GRID -> body.setGrid(((GridSupply) bid).toWire());
          case EV -> body.setEv(((Vehicle) bid).toWire());
          case APPLIANCE -> body.setAppliance(((Appliance) bid).toWire());
          case STORAGE -> body.setStorage(((Storage) bid).toWire());
          case THERMOSTAT -> body.setThermostat(((Thermostat) bid).toWire());
          case HOUSEHOLD -> body.setHousehold(((Household) bid).toWire());
        })
        .build();
  }

  /** The bid in a protobuf message, or an {@link InvalidBidException}. */
  public static Bid fromWire(BidBody body) {
    Fields.require(body.getVersion() == VERSION, "version", "is not one that this program reads");
    Fields.require(
        body.getKindCase() != BidBody.KindCase.KIND_NOT_SET, "kind", "is missing or unknown");
    Message fields =
        (Message)
            body.getField(
                BidBody.getDescriptor().findFieldByNumber(body.getKindCase().getNumber()));
    // A condition that this version cannot read must not be silently dropped from a bid.
    Fields.require(
        fields.getUnknownFields().getSerializedSize() == 0, "bid", "has an unknown field");
    return switch (body.getKindCase()) {
      case LOAD -> Load.fromWire(body.getLoad());
      case RENEWABLE -> Renewable.fromWire(body.getRenewable());
      case GRID -> GridSupply.fromWire(body.getGrid());
      case EV -> Vehicle.fromWire(body.getEv());
      case APPLIANCE -> Appliance.fromWire(body.getAppliance());
      case STORAGE -> Storage.fromWire(body.getStorage());
      case HOUSEHOLD -> Household.fromWire(body.getHousehold());
      default -> Thermostat.fromWire(body.getThermostat());
    };
  }
}
