package eve.network.consortium;

import eve.formats.BadInputException;
import eve.formats.Ranges;
import eve.formats.TextFile;
import eve.wire.ReplicaSpec;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Where a replica listens, as people write it. Its peers reach it at the port, and clients at the
 * next.
 */
public record ReplicaAddress(String host, int port) {
  private static final Pattern FORM =
      Pattern.compile("(?:\\[([0-9A-Fa-f:.]+)]|([A-Za-z0-9._-]{1,253})):([0-9]{1,5})");

  /** Reads what was given for an option. */
  public static ReplicaAddress parse(String option, String text) {
    Matcher parts = FORM.matcher(text.strip());
    if (!parts.matches()) {
      throw new BadInputException(
          option
              + " "
              + TextFile.quote(text)
              + " must be HOST:PORT, such as north.example.org:7400 or [2001:db8::1]:7400.");
    }
    return new ReplicaAddress(
        Objects.requireNonNullElse(parts.group(1), parts.group(2)).toLowerCase(Locale.ROOT),
        Ranges.within("The port of " + option, Integer.parseInt(parts.group(3)), 1, 65_534));
  }

  public ReplicaSpec.Builder replica() {
    return ReplicaSpec.newBuilder().setHost(host).setPeerPort(port).setClientPort(port + 1);
  }

  @Override
  public String toString() {
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
  }
}
