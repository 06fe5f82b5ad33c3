package eve.web.dashboard;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import eve.crypto.Entropy;
import java.net.URLDecoder;
import java.security.MessageDigest;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;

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
  Map<String, String> admit(HttpExchange request) {
    List<String> hosts = request.getRequestHeaders().getOrDefault("Host", List.of());
    if (hosts.size() != 1 || !LOOPBACK.matcher(hosts.get(0)).matches()) {
      throw new Denial(Denial.FORBIDDEN, "The dashboard answers only as 127.0.0.1 or localhost.");
    }
    if (!request.getRequestMethod().equals("GET")) {
      throw new Denial(Denial.READ_ONLY, "The dashboard is read-only.");
    }
    if (request.getRequestURI().toString().length() > MAX_URL_CHARS) {
      throw new Denial(Denial.TOO_LONG, "An address has at most " + MAX_URL_CHARS + " characters.");
    }
    Map<String, String> parameters = new HashMap<>();
    for (String pair :
        Objects.requireNonNullElse(request.getRequestURI().getRawQuery(), "").split("&", -1)) {
      String[] parts = pair.split("=", 2);
      parameters.put(parts[0], parts.length < 2 ? "" : URLDecoder.decode(parts[1], UTF_8));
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
