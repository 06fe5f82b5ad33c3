package eve.web.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import eve.crypto.Hashes;
import eve.web.server.Denial;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.server.Request;

/**
 * Keeps web pages out, whether or not tokens are asked for.
 *
 * @param names by which the bridge may be called, besides localhost and any address
 */
record Gate(List<String> names) {
  static final int MAX_URL_CHARS = 2048;

  private static final Pattern HOST = Pattern.compile("(.+?)(:\\d{1,5})?");
  private static final Pattern ADDRESS =
      Pattern.compile("localhost|\\d{1,3}(\\.\\d{1,3}){3}|\\[[0-9a-f:.]+]");
  private static final Pattern BEARER = Pattern.compile("(?i)Bearer +(\\S+) *");

  void admit(Request request) {
    HttpFields headers = request.getHeaders();
    // Another site can point its own name at this machine, but its requests then carry that name.
    List<String> hosts = headers.getValuesList("Host");
    if (hosts.size() != 1 || !isOwn(hosts.get(0))) {
      throw new Denial(
          Denial.FORBIDDEN,
          "Host",
          "The bridge answers to localhost and to addresses. Another name needs --host-name.");
    }
    // The bridge has no page of its own, so every origin is another. Images and links send none.
    if (headers.contains("Origin")
        || !Objects.requireNonNullElse(headers.get("Sec-Fetch-Site"), "none").equals("none")) {
      throw new Denial(Denial.FORBIDDEN, "Origin", "A web page cannot use the bridge.");
    }
    if (request.getHttpURI().getPathQuery().length() > MAX_URL_CHARS) {
      throw new Denial(Denial.TOO_LONG, "An address has at most " + MAX_URL_CHARS + " characters.");
    }
  }

  private boolean isOwn(String host) {
    Matcher parts = HOST.matcher(host.toLowerCase(Locale.ROOT));
    return parts.matches()
        && (ADDRESS.matcher(parts.group(1)).matches()
            || names.stream().anyMatch(parts.group(1)::equalsIgnoreCase));
  }

  /** Returns the {@link #digest} of the request's token, or of none. */
  static ByteString presented(Request request) {
    Matcher bearer =
        BEARER.matcher(Objects.requireNonNullElse(request.getHeaders().get("Authorization"), ""));
    return digest(bearer.matches() ? bearer.group(1) : "");
  }

  /** Tokens are looked up by their hashes, so the time that it takes tells nothing of them. */
  static ByteString digest(String token) {
    return ByteString.copyFrom(Hashes.sha256(token.getBytes(UTF_8)));
  }
}
