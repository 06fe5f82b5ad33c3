package eve.billing;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import eve.bids.Bid;
import eve.bids.BidCodec;
import eve.bids.BidKind;
import eve.bids.Household;
import eve.bids.InvalidBidException;
import eve.bids.Terms;
import eve.crypto.CryptoException;
import eve.genesis.CommunityRules;
import eve.ledger.Decoder;
import eve.ledger.Limits;
import eve.wire.Rules;
import eve.wire.SealHeader;
import eve.wire.SealedBid;
import eve.wire.SealedReading;
import java.util.Arrays;

/**
 * The header and the padded length of each kind of sealed box. Writer and reader must build the
 * same header, so a box cannot be moved to another network, sender, window or prosumer.
 */
public record Seals(ByteString network) {
  /** A refusal's reason or a bill's remark is cut to this many bytes. */
  public static final int MAX_REMARK_BYTES = 160;

  /** Room for 31 days and a few revised months. */
  public static final int INVOICE_BYTES = 2560;

  private static final int FRAMING_BYTES = 40;
  private static final int LEAST_HOUSEHOLD_SERIES = 64;
  private static final int BILL_LINE_BYTES = 64;
  private static final int METERED_LINE_BYTES = 136;

  public static int readingLength(int intervals) {
    return 3 * Double.BYTES * intervals + FRAMING_BYTES;
  }

  /** All households' bids have one length, so that it does not show their assets. */
  public static int bidLength(BidKind kind, Rules rules) {
    int dayIntervals = CommunityRules.DAY_SECONDS / rules.getIntervalSeconds();
    return BidCodec.maxEncodedLength(
        kind,
        kind == BidKind.HOUSEHOLD
            ? Math.min(
                Terms.MAX_INTERVALS,
                Math.max(Math.max(LEAST_HOUSEHOLD_SERIES, rules.getIntervals()), dayIntervals))
            : rules.getIntervals());
  }

  /**
   * The longest bid of any kind. One asset's is not padded so far, but its series may get there.
   */
  public static int longestBid(Rules rules) {
    return Arrays.stream(BidKind.values())
        .mapToInt(kind -> bidLength(kind, rules))
        .max()
        .orElseThrow();
  }

  /** Throws {@link InvalidBidException} if a bid has too many values to be sealed. */
  public static void requireFits(Bid bid, Rules rules) {
    int most = bid.kind() == BidKind.HOUSEHOLD ? bidLength(bid.kind(), rules) : longestBid(rules);
    int over = BidCodec.toWire(bid).getSerializedSize() - most;
    if (over > 0) {
      throw new InvalidBidException(
          "bid",
          "has "
              + (over + Double.BYTES - 1) / Double.BYTES
              + " values more than this network takes; shorten its series");
    }
  }

  /** Takes the number of the horizon's later intervals. */
  public static int dispatchLength(BidKind kind, Rules rules, int later) {
    int scheduleBytes = Double.BYTES * (rules.getIntervals() + later);
    int assets = kind == BidKind.HOUSEHOLD ? Household.MAX_ASSETS : 0;
    return scheduleBytes
        + assets * (scheduleBytes + Household.MAX_NAME_BYTES + FRAMING_BYTES)
        + bidLength(kind, rules)
        + MAX_REMARK_BYTES
        + FRAMING_BYTES;
  }

  public static int billLength(int intervals, boolean metered) {
    return (metered ? METERED_LINE_BYTES : BILL_LINE_BYTES) * intervals
        + MAX_REMARK_BYTES
        + FRAMING_BYTES;
  }

  public byte[] bid(String prosumer, SealedBid bid) {
    return header(SealHeader.Kind.BID, prosumer, bid.getFirstWindow())
        .setLastWindow(bid.getLastWindow())
        .setPart(bid.getSequence())
        .build()
        .toByteArray();
  }

  public byte[] reading(String sensor, long window, int firstInterval) {
    return header(SealHeader.Kind.READING, sensor, window)
        .setPart(firstInterval)
        .build()
        .toByteArray();
  }

  public byte[] reading(String sensor, long window, SealedReading part) {
    return part.getPostedFor().isEmpty()
        ? reading(sensor, window, part.getFirstInterval())
        : operatorReading(part.getPostedFor().toStringUtf8(), window);
  }

  public byte[] operatorReading(String prosumer, long window) {
    return header(SealHeader.Kind.OPERATOR_READING, "", window)
        .setSubject(prosumer)
        .build()
        .toByteArray();
  }

  public byte[] invoice(String aggregator, String prosumer, long number) {
    return header(SealHeader.Kind.INVOICE, aggregator, 0)
        .setSubject(prosumer)
        .setPart(number)
        .build()
        .toByteArray();
  }

  public byte[] dispatch(String aggregator, String prosumer, long window) {
    return header(SealHeader.Kind.DISPATCH, aggregator, window)
        .setSubject(prosumer)
        .build()
        .toByteArray();
  }

  public byte[] bill(String aggregator, String prosumer, long window, int revision) {
    return header(SealHeader.Kind.BILL, aggregator, window)
        .setSubject(prosumer)
        .setPart(revision)
        .build()
        .toByteArray();
  }

  public byte[] resealedKeys(String aggregator, String prosumer, long window, int month) {
    return header(SealHeader.Kind.RESEALED_KEYS, aggregator, window)
        .setSubject(prosumer)
        .setPart(month)
        .build()
        .toByteArray();
  }

  public byte[] auditOpening(String aggregator, long window, int part) {
    return header(SealHeader.Kind.AUDIT_OPENING, aggregator, window)
        .setPart(part)
        .build()
        .toByteArray();
  }

  /** Decodes what a box held; throws {@link CryptoException} if it is no such message. */
  public static <T> T parse(Parser<T> parser, byte[] opened) {
    try {
      return Decoder.whole(parser, ByteString.copyFrom(opened), Limits.MAX_SEALED_WEIGHT);
    } catch (InvalidProtocolBufferException e) {
      throw new CryptoException("the box holds no message of the expected kind", e);
    }
  }

  private SealHeader.Builder header(SealHeader.Kind kind, String sender, long window) {
    return SealHeader.newBuilder()
        .setNetwork(network)
        .setKind(kind)
        .setSender(sender)
        .setFirstWindow(window)
        .setLastWindow(window);
  }
}
