package eve.network.health;

import eve.genesis.Charter;
import eve.ledger.Epoch;
import eve.ledger.Network;
import eve.network.Partners;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.sdk.RefusedException;
import eve.sdk.UnavailableException;
import eve.wire.Code;
import eve.wire.ComingReplicas;
import eve.wire.Empty;
import eve.wire.Progress;
import eve.wire.Query;
import eve.wire.ReplicaStatus;
import eve.wire.Rules;
import eve.wire.Seat;
import eve.wire.SupplierPrices;
import eve.wire.WindowNumber;
import eve.wire.WindowRecord;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Asks a running network what the judgements need. Each question has the client's time-out. */
public record HealthCheck(EveClient client) {
  private static final Duration REFUSAL_TIME = Duration.ofSeconds(1);

  /** Hears every replica. */
  public Turnout turnout() {
    return turnoutUntil(enough -> false);
  }

  /** Hears the replicas only until a quorum is known to vote, so one that hangs costs no time. */
  public Turnout quorum() {
    return turnoutUntil(heard -> heard.answering() >= client.network().quorum() && heard.decides());
  }

  private Turnout turnoutUntil(Predicate<Turnout> enough) {
    Network network = client.network();
    List<CompletableFuture<Optional<ReplicaStatus>>> asked =
        network.replicas().stream().map(node -> client.replicaStatus(node.id())).toList();
    while (true) {
      CompletableFuture<?>[] open =
          asked.stream().filter(call -> !call.isDone()).toArray(CompletableFuture<?>[]::new);
      Turnout heard =
          Turnout.of(network, asked.stream().map(call -> call.getNow(Optional.empty())).toList());
      if (client.network().epoch().number() > network.epoch().number()) {
        return turnoutUntil(enough);
      } else if (open.length == 0 || enough.test(heard)) {
        return heard.answering() > network.faults()
            ? heard
            : refusal().map(reason -> Turnout.refused(network, reason)).orElse(heard);
      }
      CompletableFuture.anyOf(open).join();
    }
  }

  /** A replica that turns a certificate away gives no status, but a query learns why. */
  private Optional<String> refusal() {
    try {
      client.withTimeout(REFUSAL_TIME).progress().join();
      return Optional.empty();
    } catch (CompletionException e) {
      return e.getCause() instanceof RefusedException refused
          ? Optional.ofNullable(refused.getMessage())
          : Optional.empty();
    }
  }

  /** Reads the market's records too, unless too few replicas answer to be believed. */
  public NetworkHealth all() {
    Turnout turnout = turnout();
    return turnout.answering() > client.network().faults()
        ? withMarket(turnout)
        : new NetworkHealth(
            turnout, Optional.empty(), turnout.isRefused() ? "" : "Too few replicas answer.");
  }

  /** Adds the market's health to what is known of the replicas. */
  public NetworkHealth withMarket(Turnout turnout) {
    try {
      Progress progress = client.progress().join();
      Map<Long, WindowRecord> read = new HashMap<>();
      MarketHealth.Records ledger =
          new MarketHealth.Records(
              progress,
              progress.getTiming() ? client.header(0).join().getHeader().getTimeMillis() : 0,
              client.charter(progress.getDispatchedThrough()).join().aggregators(),
              window -> read.computeIfAbsent(window, this::record));
      long nowMillis = turnout.clockMillis().orElseGet(System::currentTimeMillis);
      return new NetworkHealth(
          turnout,
          Optional.of(
              MarketHealth.judge(ledger, nowMillis, turnout.decides())
                  .with(community(progress).map(CommunityHealth::warnings).orElse(List.of()))
                  .with(inspections())
                  .with(replicaChanges())),
          "");
    } catch (CompletionException e) {
      return new NetworkHealth(
          turnout,
          Optional.empty(),
          String.valueOf(Objects.requireNonNullElse(e.getCause(), e).getMessage()));
    }
  }

  /** Returns the judge of a community's prices and readings, if the network is one. */
  public Optional<CommunityHealth> community(Progress progress) {
    Rules rules = client.rules().join();
    Map<Long, WindowRecord> read = new HashMap<>();
    return Optional.of(rules.getCommunity())
        .filter(terms -> rules.hasCommunity())
        .map(
            terms ->
                new CommunityHealth(
                    terms,
                    new eve.genesis.Calendar(client.network().genesis().getStartMillis(), rules),
                    progress,
                    this::isPriced,
                    window -> read.computeIfAbsent(window, this::record)));
  }

  /** A window that is only in the archives has long been closed, and awaits nobody. */
  private WindowRecord record(long window) {
    try {
      return client.window(window).join();
    } catch (CompletionException e) {
      if (UnavailableException.isArchived(e)) {
        return WindowRecord.newBuilder()
            .setWindow(window)
            .setStage(WindowRecord.Stage.SETTLED)
            .build();
      }
      throw e;
    }
  }

  /** Only replicas of this release know of any. */
  private List<String> replicaChanges() {
    List<String> warnings = new ArrayList<>();
    try {
      ComingReplicas coming =
          client
              .query(
                  Query.newBuilder().setComingReplicas(Empty.getDefaultInstance()),
                  ComingReplicas.parser())
              .join();
      if (coming.getReplicasCount() > 0) {
        warnings.add(
            "A change of the replicas is carried, and waits. These have not said that they are ready: %s. It needs each new one, and %d in all."
                .formatted(
                    coming.getReplicasList().stream()
                        .map(Seat::getId)
                        .filter(id -> !coming.getReadyList().contains(id))
                        .map(id -> "replica " + id)
                        .collect(Collectors.joining(", ")),
                    Epoch.quorumOf(coming.getReplicasCount())));
      }
    } catch (CompletionException e) {
      if (!(e.getCause() instanceof RefusedException)) {
        throw e;
      }
    }
    Set<String> left = Partners.successors(client.network()).keySet();
    for (Network.Node node : client.network().replicas()) {
      String owner = node.certificate().attributes().aggregator();
      if (left.contains(owner)) {
        warnings.add(
            "Replica %d belongs to %s, which has left. Replace it with 'eve propose replica'."
                .formatted(node.id(), owner));
      }
    }
    return warnings;
  }

  /** Only admins and aggregators may ask, and only replicas of this release know. */
  private List<String> inspections() {
    try {
      return openInspections();
    } catch (CompletionException e) {
      if (e.getCause() instanceof RefusedException) {
        return List.of();
      }
      throw e;
    }
  }

  List<String> openInspections() {
    return new Admin(client)
        .inspections().join().getOpenList().stream()
            .map(
                open ->
                    Charter.nameOf(open.getZone())
                        + " awaits an inspection since window "
                        + open.getFirstWindow()
                        + ". 'eve inspect' says why, and ends it.")
            .toList();
  }

  private boolean isPriced(long window) {
    try {
      client
          .query(
              Query.newBuilder().setSupplierPrices(WindowNumber.newBuilder().setWindow(window)),
              SupplierPrices.parser())
          .join();
      return true;
    } catch (CompletionException e) {
      if (!(e.getCause() instanceof RefusedException refused && refused.code() == Code.NOT_FOUND)) {
        throw e;
      }
      // One from before the vote goes by the cleared price.
      WindowRecord record = client.window(window).join();
      return record.hasTerms() && !record.hasCommunity();
    }
  }
}
