package eve.cli.prosumer;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.ListenAddress;
import eve.cli.console.LocalTimes;
import eve.cli.console.Output;
import eve.formats.BadInputException;
import eve.network.Cleanup;
import eve.web.bridge.Bridge;
import eve.web.bridge.Broker;
import eve.web.dashboard.Dashboard;
import eve.wire.Rules;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve bridge}. */
@Command(
    name = "bridge",
    description =
        "Serve a home's devices by HTTP and MQTT until Ctrl-C: prices, set points, bids, readings and bills. See docs/devices.md.",
    footer =
        "%nExamples:%n  eve bridge --as home%n  eve bridge --as home --mqtt mqtt://eve@homeassistant.local --mqtt-password-file secret%n  eve bridge --as members",
    sortOptions = false,
    abbreviateSynopsis = true)
public final class BridgeCommand implements Callable<Integer> {
  @Option(
      names = "--as",
      required = true,
      paramLabel = "DIR",
      description = "A member's folder, or a folder of those. May be given many times.")
  private List<Path> folders = new ArrayList<>();

  @Option(
      names = "--genesis",
      paramLabel = "FILE",
      description = "The network's genesis.json, if it is not in or above that folder.")
  private @Nullable Path genesis;

  @Option(
      names = "--listen",
      paramLabel = "[HOST:]PORT",
      description = "Where to serve HTTP, or off (default: ${DEFAULT-VALUE}, on loopback).")
  private String listen = "7480";

  @Option(
      names = "--host-name",
      paramLabel = "NAME",
      description = "A name by which devices call this machine. Addresses need none.")
  private List<String> names = new ArrayList<>();

  @Option(
      names = "--no-token",
      description = "Let any program that reaches the port act as the member.")
  private boolean noToken;

  @Option(
      names = "--mqtt",
      paramLabel = "URL",
      description = "The home's broker: mqtt://[USER@]HOST[:PORT], or mqtts:// for TLS.")
  private @Nullable String mqtt;

  @Option(
      names = "--mqtt-password-file",
      paramLabel = "FILE",
      description = "Holds that user's password.")
  private @Nullable Path passwordFile;

  @Option(
      names = "--mqtt-ca",
      paramLabel = "FILE",
      description = "The certificate of the broker's authority, if it is no public one.")
  private @Nullable Path authority;

  @Mixin private final LocalTimes times = new LocalTimes();
  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException, InterruptedException {
    Optional<Bridge.Http> http = ListenAddress.read("--listen", listen).map(this::http);
    Optional<Broker> broker = broker();
    if (http.isEmpty() && broker.isEmpty()) {
      throw new BadInputException("--listen off needs --mqtt, or nothing would be served.");
    }
    try (BridgeMembers members = new BridgeMembers(folders, genesis, output)) {
      for (Bridge.Member member : members.all()) {
        Rules founding = member.client().network().genesis().getRules();
        // A wrong --time-zone is refused now, and not with the first bid.
        times.zone(Optional.of(founding.getCommunity()).filter(terms -> founding.hasCommunity()));
      }
      Bridge bridge = new Bridge(members.all(), http, broker, times::zone);
      try (Cleanup unused = new Cleanup(bridge::close)) {
        warn(http, broker.isPresent() && members.all().size() > 1);
        bridge.skipped().forEach(why -> output.progress("%s", why));
        describe(bridge, broker);
        output.progress("Ctrl-C stops it.");
        Dashboard.serveUntilStopped();
      }
    }
    return 0;
  }

  private Bridge.Http http(InetSocketAddress address) {
    List<String> all = new ArrayList<>(names);
    all.add(address.getHostString());
    return new Bridge.Http(address, List.copyOf(all), !noToken);
  }

  private Optional<Broker> broker() {
    if (mqtt == null && (passwordFile != null || authority != null)) {
      throw new BadInputException("--mqtt-password-file and --mqtt-ca need --mqtt.");
    }
    return Optional.ofNullable(mqtt)
        .map(
            address ->
                new Broker(
                    address, Optional.ofNullable(passwordFile), Optional.ofNullable(authority)));
  }

  private void warn(Optional<Bridge.Http> http, boolean sharedBroker) {
    if (http.filter(on -> !on.address().getAddress().isLoopbackAddress()).isPresent()) {
      output.progress(
          noToken
              ? "Whoever reaches this port can bid and meter as the member."
              : "HTTP is not encrypted. Beyond a network that you trust, put a TLS proxy before it.");
    }
    if (sharedBroker) {
      output.progress(
          "Only the broker's own access list keeps these members' topics apart (docs/devices.md).");
    }
  }

  private void describe(Bridge bridge, Optional<Broker> broker) {
    ObjectNode json =
        Output.object()
            .put("url", bridge.url().orElse(null))
            .put("broker", broker.map(Broker::toString).orElse(null));
    ArrayNode members = json.putArray("members");
    for (Bridge.Served member : bridge.served()) {
      member
          .tokenFile()
          .ifPresent(file -> output.line("The token of %s is in %s", member.id(), file));
      member
          .topics()
          .ifPresent(
              topics ->
                  output.line(
                      "The topics of %s are %s at %s", member.id(), topics, broker.orElseThrow()));
      members
          .addObject()
          .put("id", member.id())
          .put("token_file", member.tokenFile().map(Path::toString).orElse(null))
          .put("topics", member.topics().orElse(null));
    }
    bridge.url().ifPresent(url -> output.line("The routes are listed at %s/openapi.json", url));
    output.json(json);
  }
}
