package eve.web.bridge;

import com.google.protobuf.ByteString;
import eve.crypto.Identity;
import eve.formats.BadInputException;
import eve.sdk.EveClient;
import eve.web.server.WebServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Serves members' devices by HTTP and MQTT. It starts and serves while the ledger is away. */
public final class Bridge implements AutoCloseable {
  public static final int MAX_MEMBERS = 100;

  private static final int SPARE_CONNECTIONS = 64;
  private static final int NETWORK_DIGITS = 8;
  private static final Duration REQUEST_TIME = Duration.ofSeconds(10);

  /** Between two members' first handshakes, which would time out if all came at once. */
  private static final Duration STAGGER = Duration.ofMillis(200);

  /** A member whose keys are in a folder. Its client stays the caller's to close. */
  public record Member(Path folder, EveClient client, Optional<Identity> meter) {}

  /**
   * How HTTP is served.
   *
   * @param names by which the bridge may be called, besides localhost and any address
   * @param tokens false only for a single member
   */
  public record Http(InetSocketAddress address, List<String> names, boolean tokens) {}

  /** Where a member's devices find their token and their topics. */
  public record Served(String id, Optional<Path> tokenFile, Optional<String> topics) {}

  private final List<HomeFolder> folders = new ArrayList<>();
  private final List<Home> homes = new ArrayList<>();
  private final List<MqttLink> links = new ArrayList<>();
  private final List<Served> served = new ArrayList<>();
  private final List<String> skipped = new ArrayList<>();
  private @Nullable WebServer server;

  /**
   * Starts serving.
   *
   * @param zones gives the zone of a bid's clock times, and may ask the ledger
   */
  public Bridge(
      List<Member> members,
      Optional<Http> http,
      Optional<Broker> broker,
      Function<EveClient, ZoneId> zones)
      throws IOException {
    Map<ByteString, SharedTariff> tariffs = new HashMap<>();
    try {
      for (Member member : members) {
        SharedTariff tariff =
            tariffs.computeIfAbsent(member.client().network().id(), id -> new SharedTariff());
        try {
          open(member, tariff, http.filter(Http::tokens).isPresent(), broker.isPresent(), zones);
        } catch (BadInputException e) {
          // One member's damaged file must not keep the rest from starting.
          if (homes.isEmpty() && member.equals(members.get(members.size() - 1))) {
            throw e;
          }
          skipped.add(member.folder() + " is not served: " + e.getMessage());
        }
      }
      if (homes.stream().map(home -> Discovery.slug(home.id())).distinct().count() < homes.size()) {
        throw new BadInputException("Two of the folders hold a member of the same name.");
      }
      if (http.isPresent()) {
        server = listen(http.get());
      }
      for (int k = 0; broker.isPresent() && k < homes.size(); k++) {
        Home home = homes.get(k);
        String network = home.networkId().substring(0, NETWORK_DIGITS);
        links.add(
            new MqttLink(home, broker.get(), "eve-" + network + "-" + Discovery.slug(home.id())));
      }
      for (int k = 0; k < homes.size(); k++) {
        homes.get(k).start(STAGGER.multipliedBy(k));
      }
    } catch (IOException | RuntimeException e) {
      close();
      throw e;
    }
  }

  private void open(
      Member member,
      SharedTariff tariff,
      boolean tokens,
      boolean topics,
      Function<EveClient, ZoneId> zones)
      throws IOException {
    HomeFolder folder = new HomeFolder(member.folder());
    Home home;
    try {
      if (tokens) {
        folder.token();
      }
      home = new Home(member, folder, tariff, zones);
    } catch (IOException | RuntimeException e) {
      folder.close();
      throw e;
    }
    folders.add(folder);
    homes.add(home);
    served.add(
        new Served(
            home.id(),
            Optional.of(folder.tokenFile()).filter(file -> tokens),
            Optional.of(new Discovery(home.id()).topic("#")).filter(filter -> topics)));
  }

  private WebServer listen(Http http) throws IOException {
    if (!http.tokens() && homes.size() + skipped.size() > 1) {
      throw new BadInputException("--no-token is for one member: only tokens tell several apart.");
    }
    Map<ByteString, HttpRoutes.Caller> callers = new HashMap<>();
    for (int k = 0; k < homes.size(); k++) {
      ByteString digest = http.tokens() ? Gate.digest(folders.get(k).token()) : ByteString.EMPTY;
      if (callers.put(digest, new HttpRoutes.Caller(homes.get(k))) != null) {
        throw new BadInputException(
            folders.get(k).tokenFile() + " is another member's too. Delete it to get a new one.");
      }
    }
    HttpRoutes routes =
        new HttpRoutes(
            new Gate(http.names()),
            digest -> Optional.ofNullable(callers.get(http.tokens() ? digest : ByteString.EMPTY)));
    try {
      return new WebServer(
          http.address(),
          SPARE_CONNECTIONS + homes.size() * (HttpRoutes.MAX_CALLS + HttpRoutes.MAX_STREAMS),
          REQUEST_TIME,
          HttpRoutes.HEADERS,
          routes);
    } catch (SocketException e) {
      throw new BadInputException(
          "--listen "
              + http.address().getHostString()
              + ":"
              + http.address().getPort()
              + ": "
              + e.getMessage()
              + ".",
          e);
    }
  }

  public Optional<String> url() {
    return Optional.ofNullable(server).map(WebServer::url);
  }

  public List<Served> served() {
    return List.copyOf(served);
  }

  /** Says of each member that is not served why. */
  public List<String> skipped() {
    return List.copyOf(skipped);
  }

  @Override
  public void close() throws IOException {
    Optional.ofNullable(server).ifPresent(WebServer::close);
    links.forEach(MqttLink::stop);
    links.forEach(MqttLink::close);
    homes.forEach(Home::close);
    for (HomeFolder folder : folders) {
      folder.close();
    }
  }
}
