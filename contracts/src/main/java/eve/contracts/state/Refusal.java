package eve.contracts.state;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import eve.billing.Micros;
import eve.ledger.Decoder;
import eve.ledger.Limits;
import eve.ledger.Receipts;
import eve.wire.Code;
import eve.wire.Result;
import java.util.Locale;
import java.util.Optional;

/**
 * Ends a transaction or a query with a code, undoing what it had done. Under protocol 1 the message
 * is hashed, so a released one keeps its words there, and none quotes a library or formats a
 * fraction: those differ between Java versions.
 */
public final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final Code code;
  private final String text;

  @SuppressWarnings("AnnotateFormatMethod")
  public Refusal(Code code, String format, Object... arguments) {
    super(null, null, false, false);
    this.code = code;
    text = Receipts.reason(String.format(Locale.ROOT, format, arguments));
  }

  public static void require(boolean holds, Code code, String format, Object... arguments) {
    if (!holds) {
      throw new Refusal(code, format, arguments);
    }
  }

  public static Refusal notFound() {
    return new Refusal(Code.NOT_FOUND, "the ledger holds no such record");
  }

  public static void requireItems(int count) {
    require(
        count >= 1 && count <= Limits.MAX_ITEMS,
        Code.OUT_OF_RANGE,
        "a transaction holds 1 to %d items",
        Limits.MAX_ITEMS);
  }

  /**
   * Decodes a request. A read is too short to be heavy. An operation was weighed before its block
   * was decided, unless by the first release, and that block must still be executed.
   */
  public static <T> T parse(Parser<T> parser, ByteString bytes) {
    try {
      return Decoder.whole(parser, bytes, Long.MAX_VALUE);
    } catch (InvalidProtocolBufferException e) {
      throw new Refusal(Code.MALFORMED, "the request cannot be decoded");
    }
  }

  /** Refuses a request of which this release would pass over a part. */
  public static void requireKnown(Parser<?> parser, ByteString bytes) {
    Optional<String> unknown = Decoder.survey(parser, bytes).unknownField();
    if (unknown.isPresent()) {
      throw new Refusal(
          Code.MALFORMED,
          "%s is unknown to this network; leave it out until the network is upgraded",
          unknown.get());
    }
  }

  /** Tells whether an exception is how the contracts say no, and not a fault in them. */
  public static boolean isMeant(RuntimeException failure) {
    return failure instanceof Refusal || failure instanceof Micros.OutOfRange;
  }

  /** Returns the result of whatever stopped a transaction or a query. */
  public static Result resultOf(RuntimeException failure) {
    Refusal refusal =
        failure instanceof Refusal known
            ? known
            : failure instanceof ArithmeticException
                ? new Refusal(Code.OUT_OF_RANGE, "a number is out of range")
                : new Refusal(Code.FAILED, "the contract could not carry this out");
    return Result.newBuilder().setCode(refusal.code).setMessage(refusal.text).build();
  }

  @Override
  public String getMessage() {
    return text;
  }
}
