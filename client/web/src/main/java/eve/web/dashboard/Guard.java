package eve.web.dashboard;

import static java.nio.charset.StandardCharsets.UTF_8;

import eve.crypto.Entropy;
import eve.web.server.Denial;
import java.security.MessageDigest;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.eclipse.jetty.server.Request;

/** Decides whether a request is looked at. Immutable. */
final class Guard {
  static final int MAX_URL_CHARS = 2048;

  private static final int TOKEN_BYTES = 16;

  /**
   * Another site can point its own name at loopback, but its requests then carry that name. The
   * port is free, so that a tunnel may use another.
   */
  private static final Pattern LOOPBACK =
      Pattern.compile("(127\\.0\\.0\\.1|localhost)(:\\d{1,5})?", Pattern.CASE_INSENSITIVE);

  private final String token = HexFormat.of().formatHex(Entropy.bytes(TOKEN_BYTES));

  String token() {
    return token;
  }

  /** Returns the parameters of a request that passes, and throws {@link Denial} otherwise. */
  Map<String, String> admit(Request request) {
    List<String> hosts = request.getHeaders().getValuesList("Host");
    if (hosts.size() != 1 || !LOOPBACK.matcher(hosts.get(0)).matches()) {
      throw new Denial(Denial.FORBIDDEN, "The dashboard answers only as 127.0.0.1 or localhost.");
    }
    if (!request.getMethod().equals("GET")) {
      throw new Denial(Denial.WRONG_METHOD, "The dashboard is read-only.");
    }
    if (request.getHttpURI().getPathQuery().length() > MAX_URL_CHARS) {
      throw new Denial(Denial.TOO_LONG, "An address has at most " + MAX_URL_CHARS + " characters.");
    }
    Map<String, String> parameters = new HashMap<>();
    try {
      Request.extractQueryParameters(request)
          .forEach(field -> parameters.put(field.getName(), field.getValue()));
    } catch (RuntimeException malformed) {
      throw new Denial(Denial.BAD_REQUEST, "The address is malformed.");
    }
    if (!MessageDigest.isEqual(
        token.getBytes(UTF_8), parameters.getOrDefault("token", "").getBytes(UTF_8))) {
      throw new Denial(
          Denial.FORBIDDEN,
          "Open the whole link that eve printed. Its token is new at each start.");
    }
    return parameters;
  }
}
