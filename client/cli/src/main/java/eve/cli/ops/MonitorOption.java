package eve.cli.ops;

import eve.cli.console.ListenAddress;
import eve.crypto.Certificate;
import eve.web.monitor.Monitor;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Option;

/** Where a service answers {@code /healthz}, {@code /readyz} and {@code /metrics}. */
public final class MonitorOption {
  @Option(
      names = "--monitor",
      paramLabel = "[HOST:]PORT",
      description =
          "Where to serve /healthz, /readyz and /metrics, or off. Default: a free port on loopback, which DIR/monitor.url names.")
  private String address = "0";

  public Monitor open(Path dir, Certificate own) throws IOException {
    return new Monitor(own, dir, ListenAddress.read("--monitor", address));
  }
}
