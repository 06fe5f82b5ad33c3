package eve.contracts.state;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import eve.ledger.Limits;
import eve.wire.Code;
import eve.wire.Result;
import java.util.Locale;

/**
 * Ends a transaction or a query with a code, undoing what it had done. The message is part of the
 * block, so it must not quote a library or format a fraction: those differ between Java versions.
 */
public final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1L;
  private static final int MAX_MESSAGE_LENGTH = 300;

  private final Code code;
  private final String text;

  @SuppressWarnings("AnnotateFormatMethod")
  public Refusal(Code code, String format, Object... arguments) {
    super(null, null, false, false);
    this.code = code;
    text =
        String.format(Locale.ROOT, format, arguments)
            .codePoints()
            .limit(MAX_MESSAGE_LENGTH)
            .map(c -> c < ' ' ? '?' : c)
            .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
            .toString();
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

  public static <T> T parse(Parser<T> parser, ByteString bytes) {
    try {
      return parser.parseFrom(bytes);
    } catch (InvalidProtocolBufferException e) {
      throw new Refusal(Code.MALFORMED, "the request cannot be decoded");
    }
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
