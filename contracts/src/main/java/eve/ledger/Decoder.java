package eve.ledger;

import com.google.protobuf.ByteString;
import com.google.protobuf.DiscardUnknownFieldsParser;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.Parser;

/**
 * The one place where bytes from outside become messages. A message can take a hundred times its
 * length in memory, so it is {@linkplain Survey weighed} first. Internal.
 */
public final class Decoder {
  private Decoder() {}

  /** Decodes a message without the fields that this release does not know. */
  public static <T extends Message> T known(Parser<T> parser, ByteString bytes, long maxWeight)
      throws InvalidProtocolBufferException {
    if (mayExceed(bytes, maxWeight)) {
      require(survey(parser, bytes).knownWeight(), maxWeight);
    }
    return DiscardUnknownFieldsParser.wrap(parser).parseFrom(bytes);
  }

  /** Decodes a message with its unknown fields, for where they are hashed, stored or refused. */
  public static <T> T whole(Parser<T> parser, ByteString bytes, long maxWeight)
      throws InvalidProtocolBufferException {
    if (mayExceed(bytes, maxWeight)) {
      require(survey(parser, bytes).weight(), maxWeight);
    }
    return parser.parseFrom(bytes);
  }

  /** Looks through bytes of the parser's type, and decodes nothing. */
  public static Survey survey(Parser<?> parser, ByteString bytes) {
    try {
      return Survey.of(
          ((Message) parser.parseFrom(ByteString.EMPTY)).getDescriptorForType(), bytes);
    } catch (InvalidProtocolBufferException e) {
      throw new IllegalArgumentException("a type with required fields", e);
    }
  }

  private static boolean mayExceed(ByteString bytes, long maxWeight) {
    return Survey.mostFor(bytes.size()) > maxWeight;
  }

  private static void require(long weight, long maxWeight) throws InvalidProtocolBufferException {
    if (weight > maxWeight) {
      throw new InvalidProtocolBufferException(
          "it would take over " + maxWeight + " bytes of memory");
    }
  }
}
