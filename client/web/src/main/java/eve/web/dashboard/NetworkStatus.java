package eve.web.dashboard;

import static eve.formats.Labels.hex;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.ledger.Network;
import eve.network.community.CommunityLedger;
import eve.network.health.HealthCheck;
import eve.network.health.MarketHealth;
import eve.network.health.NetworkHealth;
import eve.network.health.Turnout;
import eve.sdk.EveClient;
import eve.sdk.Observed;
import eve.sdk.Subscription;
import eve.wire.CommunityTerms;
import eve.wire.Empty;
import eve.wire.Notice;
import eve.wire.Progress;
import eve.wire.Query;
import eve.wire.ReplicaStatus;
import eve.wire.SignedHeader;
import eve.wire.Topics;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * How a network is doing: its replicas, its progress and its latest blocks. The replicas and the
 * chain are each asked after by one thread, so a stalled ledger does not hide which replica is
 * down. The lock guards what they find, and is never held during a call.
 */
public final class NetworkStatus implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(3);
  private static final int RECENT_BLOCKS = 12;
  private static final int LATENCY_SAMPLES = 60;
  private static final int CHANGED_WINDOWS = 100;

  private final EveClient client;
  private final ScheduledExecutorService polls = Executors.newScheduledThreadPool(2);
  private final NavigableMap<Long, SignedHeader> headers = new TreeMap<>();

  /** When this client heard of a block, by height. */
  private final NavigableMap<Long, Long> heardMillis = new TreeMap<>();

  /** The height at which a window last changed, which tells the page what to read again. */
  private final NavigableMap<Long, Long> changedAt = new TreeMap<>();

  private @Nullable Turnout turnout;
  private Optional<MarketHealth> market = Optional.empty();
  private Optional<CommunityTerms> community = Optional.empty();
  private @Nullable Observed<Progress> progress;
  private @Nullable Subscription notices;
  private String trouble = "";

  public NetworkStatus(EveClient client) {
    this.client = client;
  }

  /** Asks every second from now on, and tells the listener each time. */
  @SuppressWarnings("FutureReturnValueIgnored") // The polls end when this is closed.
  public void watch(Runnable listener) {
    for (Runnable poll : List.<Runnable>of(() -> askReplicas(PATIENCE), this::askChain)) {
      polls.scheduleWithFixedDelay(
          () -> {
            poll.run();
            listener.run();
          },
          0,
          1,
          TimeUnit.SECONDS);
    }
  }

  public void askReplicas(Duration patience) {
    Turnout heard = new HealthCheck(client.withTimeout(patience)).turnout();
    synchronized (this) {
      turnout = heard;
    }
  }

  public void askChain() {
    try {
      Observed<Progress> now =
          client
              .observe(
                  Query.newBuilder().setProgress(Empty.getDefaultInstance()), Progress.parser())
              .join();
      List<SignedHeader> fetched =
          missing(now.height()).stream().map(client::header).toList().stream()
              .map(CompletableFuture::join)
              .toList();
      NetworkHealth health = new HealthCheck(client).withMarket(lastTurnout());
      Optional<CommunityTerms> terms = CommunityLedger.findTerms(client);
      synchronized (this) {
        community = terms;
        progress = now;
        market = health.market();
        trouble = health.unread();
        fetched.forEach(block -> headers.put(block.getHeader().getHeight(), block));
        headers.keySet().retainAll(wanted(now.height()));
        if (notices == null || notices.ended().isDone()) {
          Topics topics = Topics.newBuilder().setProgress(true).setWindows(true).build();
          notices = client.subscribe(topics, now.height(), this::heard);
        }
      }
    } catch (CompletionException e) {
      synchronized (this) {
        market = Optional.empty();
        trouble = String.valueOf(Objects.requireNonNullElse(e.getCause(), e).getMessage());
      }
    }
  }

  private synchronized Turnout lastTurnout() {
    Network network = client.network();
    return turnout != null
        ? turnout
        : Turnout.of(network, Collections.nCopies(network.size(), Optional.empty()));
  }

  private synchronized Set<Long> wanted(long height) {
    Set<Long> heights = new TreeSet<>(heardMillis.headMap(height, true).keySet());
    LongStream.rangeClosed(Math.max(1, height - RECENT_BLOCKS + 1), height).forEach(heights::add);
    return heights;
  }

  private synchronized List<Long> missing(long height) {
    return wanted(height).stream().filter(each -> !headers.containsKey(each)).toList();
  }

  private synchronized void heard(Observed<Notice> notice) {
    heardMillis.putIfAbsent(notice.height(), System.currentTimeMillis());
    if (heardMillis.size() > LATENCY_SAMPLES) {
      heardMillis.pollFirstEntry();
    }
    if (notice.value().hasWindow()) {
      changedAt.put(notice.value().getWindow().getWindow(), notice.height());
      if (changedAt.size() > CHANGED_WINDOWS) {
        changedAt.pollFirstEntry();
      }
    }
  }

  public synchronized ObjectNode status() {
    Network network = client.network();
    NetworkHealth health = new NetworkHealth(lastTurnout(), market, trouble);
    List<Optional<ReplicaStatus>> replicas = turnout == null ? List.of() : turnout.answers();
    ObjectNode json =
        Json.object()
            .put("network", hex(network.id()))
            .put("quorum", network.quorum())
            .put("trouble", health.unread());
    ArrayNode nodes = json.putArray("replicas");
    for (int seat = 0; seat < replicas.size(); seat++) {
      int id = lastTurnout().replicas().get(seat);
      // With the clock in it, the page would draw each replica anew every second.
      nodes.add(
          replicas
              .get(seat)
              .map(own -> Json.of(own.toBuilder().clearClockMillis().clearAbstentions().build()))
              .orElseGet(Json::object)
              .put("replica", id)
              .put("up", replicas.get(seat).isPresent())
              .put("operator", network.replica(id).certificate().attributes().aggregator()));
    }
    if (turnout != null) {
      health.addTo(json);
    }
    if (progress != null) {
      json.put("height", progress.height()).set("progress", Json.of(progress.value()));
    }
    community.ifPresent(terms -> json.set("community", CommunityDocuments.place(terms)));
    ObjectNode changed = json.putObject("changed");
    changedAt.forEach((window, height) -> changed.put(window.toString(), height));
    headers.descendingMap().values().stream()
        .limit(RECENT_BLOCKS)
        .map(PublicDocuments::block)
        .forEach(json.putArray("blocks")::add);
    ArrayNode latency = json.putArray("latency");
    heardMillis.forEach(
        (height, millis) -> {
          SignedHeader block = headers.get(height);
          if (block != null) {
            latency
                .addObject()
                .put("height", height)
                .put("transactions", block.getHeader().getEntryCount())
                .put("millis", millis - block.getHeader().getTimeMillis());
          }
        });
    return json;
  }

  /** Stops asking. The subscription ends with the client. */
  @Override
  public void close() {
    polls.shutdownNow();
  }
}
