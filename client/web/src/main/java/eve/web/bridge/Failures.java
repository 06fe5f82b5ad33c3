package eve.web.bridge;

import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.bids.InvalidBidException;
import eve.formats.BadInputException;
import eve.sdk.RefusedException;
import eve.sdk.UnavailableException;
import eve.web.server.Denial;
import java.util.concurrent.CompletionException;
import org.slf4j.LoggerFactory;

/** What a device is told of a failure, by HTTP and by MQTT alike. */
final class Failures {
  private Failures() {}

  /** Has the HTTP status, a sentence, the field at fault, and the code of a ledger's refusal. */
  static ObjectNode json(RuntimeException failure) {
    Denial denial = denial(failure);
    return JsonNodeFactory.instance
        .objectNode()
        .put("status", denial.status())
        .put("error", denial.getMessage())
        .put("field", denial.field().orElse(null))
        .put(
            "code",
            cause(failure) instanceof RefusedException refused ? label(refused.code()) : null);
  }

  static String words(RuntimeException failure) {
    return String.valueOf(denial(failure).getMessage());
  }

  private static Denial denial(RuntimeException failure) {
    Throwable cause = cause(failure);
    String words = String.valueOf(cause.getMessage());
    if (cause instanceof Denial denial) {
      return denial;
    } else if (cause instanceof InvalidBidException invalid) {
      return new Denial(Denial.BAD_REQUEST, invalid.field().replace("\"", ""), words);
    } else if (cause instanceof RefusedException || cause instanceof BadInputException) {
      return new Denial(Denial.CONFLICT, words);
    } else if (cause instanceof UnavailableException) {
      return new Denial(Denial.UNAVAILABLE, words);
    }
    LoggerFactory.getLogger(Failures.class).error("The bridge met a fault", cause);
    return new Denial(Denial.FAILED, "The bridge failed. Its log says why.");
  }

  private static Throwable cause(RuntimeException failure) {
    Throwable cause = failure.getCause();
    return failure instanceof CompletionException && cause != null ? cause : failure;
  }
}
