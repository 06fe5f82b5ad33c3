package eve.cli.ops;

import eve.crypto.Certificate;
import eve.formats.BadInputException;
import eve.formats.Ranges;
import eve.formats.TextFile;
import eve.web.monitor.Monitor;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.Option;

/** Where a service answers {@code /healthz}, {@code /readyz} and {@code /metrics}. */
public final class MonitorOption {
  private static final Pattern ADDRESS = Pattern.compile("(?:\\[?(.+?)]?:)?([0-9]{1,5})");

  @Option(
      names = "--monitor",
      paramLabel = "[HOST:]PORT",
      description =
          "Where to serve /healthz, /readyz and /metrics, or off. Default: a free port on loopback, which DIR/monitor.url names.")
  private String address = "0";

  public Monitor open(Path dir, Certificate own) throws IOException {
    if (address.equals("off")) {
      return new Monitor(own, dir, Optional.empty());
    }
    Matcher parts = ADDRESS.matcher(address);
    if (!parts.matches()) {
      throw new BadInputException(
          "--monitor must be a port, HOST:PORT or off, not " + TextFile.quote(address) + ".");
    }
    int port = Ranges.within("The port of --monitor", Integer.parseInt(parts.group(2)), 0, 65_535);
    return new Monitor(
        own,
        dir,
        Optional.of(
            parts.group(1) == null
                ? new InetSocketAddress(InetAddress.getLoopbackAddress(), port)
                : new InetSocketAddress(parts.group(1), port)));
  }
}
