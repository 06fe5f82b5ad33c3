package eve.cli.console;

import eve.formats.BadInputException;
import eve.formats.Ranges;
import eve.formats.TextFile;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The value of an option that says where to serve: a port on loopback, HOST:PORT, or off. */
public final class ListenAddress {
  private static final Pattern ADDRESS = Pattern.compile("(?:\\[?(.+?)]?:)?([0-9]{1,5})");

  private ListenAddress() {}

  public static Optional<InetSocketAddress> read(String option, String typed) {
    if (typed.equals("off")) {
      return Optional.empty();
    }
    Matcher parts = ADDRESS.matcher(typed);
    if (!parts.matches()) {
      throw new BadInputException(
          option + " must be a port, HOST:PORT or off, not " + TextFile.quote(typed) + ".");
    }
    int port = Ranges.within("The port of " + option, Integer.parseInt(parts.group(2)), 0, 65_535);
    return Optional.of(
        parts.group(1) == null
            ? new InetSocketAddress(InetAddress.getLoopbackAddress(), port)
            : new InetSocketAddress(parts.group(1), port));
  }
}
