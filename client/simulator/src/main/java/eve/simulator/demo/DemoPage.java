package eve.simulator.demo;

import static eve.formats.Labels.hex;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.protobuf.ByteString;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.genesis.Charter;
import eve.ledger.Network;
import eve.network.Consortium;
import eve.network.community.CommunityLedger;
import eve.sdk.Bill;
import eve.sdk.EveClient;
import eve.web.dashboard.Address;
import eve.web.dashboard.Address.Kind;
import eve.web.dashboard.Json;
import eve.web.dashboard.LiveSource;
import eve.web.dashboard.NetworkStatus;
import eve.web.dashboard.Page;
import eve.web.dashboard.PageServer;
import eve.web.dashboard.PublicDocuments;
import eve.web.dashboard.Recording;
import eve.web.dashboard.SealedDocuments;
import eve.wire.Receipt;
import eve.wire.StatementsQuery;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Records a demo for its report and, if asked, serves it: live while it plays, and from the record
 * once its replicas have stopped. It belongs to the demo's thread; the lock guards the status,
 * which the status threads also push.
 */
public final class DemoPage implements Spectator, AutoCloseable {
  private static final Duration PATIENCE = Duration.ofMinutes(5);
  private static final Duration LAST_CALL = Duration.ofSeconds(5);
  private static final int SAMPLE_RECEIPTS = 4;

  /** These documents take a query for each member, or for each of its windows. */
  private static final int MOST_PROSUMERS_FOR_CHORES = 1000;

  private static final int MOST_HOMES = 100;

  private record Watch(EveClient client, LiveSource source, NetworkStatus networkStatus) {}

  private final Page page = new Page();
  private final Recording recording = new Recording(Recording.MAX_STATEMENT_BYTES);
  private final Deque<ObjectNode> samples = new ArrayDeque<>();
  private final Map<ByteString, String> sampled = new ConcurrentHashMap<>();
  private List<String> prosumers = List.of();
  private ArrayNode history = Json.array();
  private @Nullable PageServer server;
  private @Nullable Watch watch;
  private @Nullable ObjectNode last;

  /** Starts serving, and returns the link; port 0 takes any that is free. */
  public synchronized String serve(int port) throws IOException {
    server = new PageServer(page, port);
    return server.link();
  }

  @Override
  public synchronized void started(Consortium consortium, List<Identity> members) {
    Network network = consortium.network();
    List<String> organisations = new Charter(network).aggregators();
    Identity driver = consortium.admin(Charter.UTILITY);
    EveClient client = EveClient.connect(network, driver).withTimeout(PATIENCE);
    List<Identity> viewers =
        Stream.of(
                organisations.stream().map(consortium::admin),
                organisations.stream().map(consortium::member),
                Stream.of(consortium.member(Consortium.GRID)),
                members.stream()
                    .filter(member -> member.certificate().attributes().role() == Role.PROSUMER))
            .flatMap(Function.identity())
            .toList();
    Watch started =
        new Watch(
            client,
            new LiveSource(client, viewers, id -> Optional.ofNullable(sampled.get(id))),
            new NetworkStatus(client));
    watch = started;
    prosumers =
        members.stream()
            .filter(member -> member.certificate().attributes().role() == Role.PROSUMER)
            .map(Identity::id)
            .toList();
    recording.put(new Address(Kind.VIEWERS, 0), started.source().viewers());
    if (server == null) {
      started.networkStatus().askChain();
    } else {
      server.readFrom(started.source());
      started.networkStatus().watch(this::push);
    }
  }

  @Override
  public void played(PlayedWindow played) {
    Watch on = requireNonNull(watch);
    PublicDocuments global = new PublicDocuments(on.client());
    long window = played.record().getWindow();
    Charter charter = global.charter(window);
    if ((window - 1) % PublicDocuments.WINDOWS_PER_PAGE == 0) {
      history = Json.array();
    }
    history.add(PublicDocuments.summary(charter, played.record()));
    recording.put(
        new Address(Kind.HISTORY, (window - 1) / PublicDocuments.WINDOWS_PER_PAGE), history);
    recording.put(
        new Address(Kind.WINDOW, window), PublicDocuments.window(charter, played.record()));
    recording.put(new Address(Kind.LAYOUT, window), PublicDocuments.layout(charter));
    recording.put(new Address(Kind.ZONES, window), global.zones(charter, window));
    Map<String, Bill> checked =
        played.bills().stream().collect(Collectors.toMap(Billed::prosumer, Billed::bill));
    charter.aggregators().parallelStream()
        .forEach(name -> recordZone(on.source().clientOf(name), charter, window, checked));
    sample("closed bidding for window " + window, played.closings().get(0));
    sample("closed readings for window " + window, played.closings().get(1));
  }

  private void recordZone(
      EveClient aggregator, Charter charter, long window, Map<String, Bill> checked) {
    List<ObjectNode> statements =
        LiveSource.statements(aggregator, charter, window, StatementsQuery.Part.WHOLE);
    for (ObjectNode statement : statements) {
      Bill bill = checked.get(statement.path("id").asText());
      if (bill != null) {
        SealedDocuments.noteCheck(statement, bill);
      }
    }
    String name = aggregator.identity().id();
    recording.put(
        new Address(Kind.KINDS, window, name),
        SealedDocuments.kinds(statements, charter.intervals()));
    recording.put(new Address(Kind.PROSUMERS, window, name), Json.array().addAll(statements));
  }

  /** Only its signer can look a transaction up, so the viewer is offered some of the driver's. */
  private synchronized void sample(String label, Receipt receipt) {
    String id = hex(receipt.getEntry().getTransactionId());
    recording.put(
        new Address(Kind.RECEIPT, 0, id), PublicDocuments.receipt(receipt, Optional.of(label)));
    sampled.put(receipt.getEntry().getTransactionId(), label);
    samples.addFirst(Json.object().put("id", id).put("label", label));
    if (samples.size() > SAMPLE_RECEIPTS) {
      samples.removeLast();
    }
  }

  @Override
  public void ended() {
    Watch on = requireNonNull(watch);
    on.networkStatus().close();
    on.networkStatus().askChain();
    on.networkStatus().askReplicas(LAST_CALL);
    recording.put(new Address(Kind.BOOKS, 0), new PublicDocuments(on.client()).books());
    recordCommunityAndChores(on);
    synchronized (this) {
      last = status().put("recorded", true);
      if (server != null) {
        server.readFrom(recording);
      }
      push();
    }
  }

  private void recordCommunityAndChores(Watch on) {
    Charter charter = new Charter(on.client().network());
    BiConsumer<String, Address> keep =
        (viewer, address) -> recording.put(address, on.source().document(viewer, address));
    if (prosumers.size() <= MOST_PROSUMERS_FOR_CHORES) {
      charter.aggregators().forEach(name -> keep.accept(name, new Address(Kind.CHORES, 0, name)));
    }
    if (CommunityLedger.findTerms(on.client()).isPresent()) {
      charter.aggregators().forEach(name -> keep.accept(name, new Address(Kind.MONTH, 0, name)));
      prosumers.stream()
          .limit(MOST_HOMES)
          .forEach(id -> keep.accept(id, new Address(Kind.HOME, 0, id)));
    }
  }

  /** Writes the report of a demo that has ended, with the result of its chain's audit. */
  public synchronized void writeReport(Path file, boolean auditPassed) throws IOException {
    ObjectNode status = requireNonNull(last).put("audit", auditPassed ? "passed" : "failed");
    push();
    page.writeReport(file, status, recording.documents());
  }

  private synchronized ObjectNode status() {
    Watch on = requireNonNull(watch);
    ObjectNode status = on.networkStatus().status().put("driver", on.client().identity().id());
    status.putArray("samples").addAll(samples);
    return status;
  }

  private synchronized void push() {
    if (server != null) {
      server.push(last == null ? status() : last);
    }
  }

  @Override
  public void close() {
    if (watch != null) {
      watch.networkStatus().close();
      watch.client().close();
    }
    if (server != null) {
      server.close();
    }
  }
}
