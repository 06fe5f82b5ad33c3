package eve.simulator.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import eve.network.ServiceProcess;
import eve.sdk.Subscription;
import eve.sdk.UnavailableException;
import eve.wire.Progress;
import eve.wire.Topics;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AggregatorRecoveryIT {
  private static final int PROSUMERS = 90;
  private static String quietDigest;

  @TempDir Path dir;

  private static LiveMarket market(Path dir, int timeoutSeconds) throws Exception {
    return new LiveMarket(
        dir,
        2,
        PROSUMERS,
        LiveMarket.rules().setAuditOneIn(1).setRoundTimeoutSeconds(timeoutSeconds));
  }

  @BeforeAll
  static void playQuietly(@TempDir Path dir) throws Exception {
    try (LiveMarket market = market(dir, 120)) {
      quietDigest = PlayedWindow.digest(List.of(market.play()));
    }
  }

  private static void assertUndisturbed(LiveMarket market, PlayedWindow played) {
    assertThat(played.record().getClearing().getLeftOutList()).isEmpty();
    assertThat(played.record().getFinesList()).isEmpty();
    assertThat(played.record().getVerdict().getUnverifiedZonesList()).isEmpty();
    assertThat(PlayedWindow.digest(List.of(played))).isEqualTo(quietDigest);
    played
        .bills()
        .forEach(
            billed ->
                assertThat(market.prosumer(billed.prosumer()).balance().join())
                    .isEqualTo(1_000_000_000 - billed.bill().totalMicros()));
  }

  /** Each of its posts is lost with the service once, and then gets through as the service dies. */
  @Test
  void anAggregatorThatDiesAtEveryPostComesBackFromTheLedgerAlone() throws Exception {
    ExecutorService restarter = Executors.newSingleThreadExecutor();
    try (LiveMarket market = market(dir, 120)) {
      Map<String, AtomicInteger> attempts = new ConcurrentHashMap<>();
      AtomicBoolean over = new AtomicBoolean();
      Runnable[] restart = new Runnable[1];
      restart[0] =
          () -> {
            market.aggregators.stop("agg1");
            AtomicBoolean dead = new AtomicBoolean();
            market.aggregators.start(
                "agg1",
                own ->
                    operation -> {
                      String post =
                          operation.getKindCase() + " " + operation.getPostPricing().getRound();
                      if (dead.get()) {
                        return CompletableFuture.failedFuture(new UnavailableException("dead"));
                      }
                      int attempt =
                          operation.hasTick()
                              ? 3
                              : attempts
                                  .computeIfAbsent(post, first -> new AtomicInteger())
                                  .incrementAndGet();
                      if (attempt > 2 || over.get()) {
                        return own.submit(operation);
                      }
                      // Sent over another connection, so that it is still on its way when the
                      // service is back.
                      if (attempt == 2) {
                        market.as("agg1").submit(operation);
                      }
                      if (!dead.getAndSet(true)) {
                        restarter.execute(restart[0]);
                      }
                      return CompletableFuture.failedFuture(new UnavailableException("dead"));
                    });
          };
      restarter.submit(restart[0]).get();
      PlayedWindow played = market.play();
      over.set(true);
      restarter.submit(() -> {}).get();
      assertUndisturbed(market, played);
      assertThat(attempts).hasSize(played.record().getClearing().getRounds() + 7);
    } finally {
      restarter.shutdownNow();
    }
  }

  @Test
  void anAggregatorProcessIsKilledInEveryStage() throws Exception {
    try (LiveMarket market = market(dir, 120)) {
      market.aggregators.stop("agg1");
      ServiceProcess process = ServiceProcess.aggregator(market.folder, "agg1");
      CompletableFuture<PlayedWindow> played = CompletableFuture.supplyAsync(market::play);
      try {
        List<Predicate<Progress>> moments =
            List.of(
                now -> now.getPricingRound() >= 3,
                Progress::getDispatching,
                now -> now.getVerificationRound() == 2,
                now -> now.getVerifiedThrough() == 1);
        for (Predicate<Progress> moment : moments) {
          CompletableFuture<Void> reached = new CompletableFuture<>();
          try (Subscription watch =
              market.client.subscribe(
                  Topics.newBuilder().setProgress(true).build(),
                  0,
                  notice -> {
                    if (moment.test(notice.value().getProgress())) {
                      reached.complete(null);
                    }
                  })) {
            process.start(false);
            CompletableFuture.anyOf(reached, watch.ended()).get(2, TimeUnit.MINUTES);
            process.kill();
          }
        }
        process.start(false);
        assertUndisturbed(market, played.get(2, TimeUnit.MINUTES));
      } finally {
        process.kill();
      }
    }
  }

  @Test
  void anOutageLongerThanTheTimeOutCostsNobodyItsPlace() throws Exception {
    try (LiveMarket market = market(dir, 10)) {
      CountDownLatch inRoundThree = new CountDownLatch(1);
      CountDownLatch killed = new CountDownLatch(1);
      market.tamper =
          (name, operation) -> {
            if (name.equals("agg2") && operation.getPostPricing().getRound() == 3) {
              inRoundThree.countDown();
              await().atMost(Duration.ofMinutes(1)).until(() -> killed.getCount() == 0);
            }
            return operation;
          };
      CompletableFuture<PlayedWindow> played = CompletableFuture.supplyAsync(market::play);
      assertThat(inRoundThree.await(2, TimeUnit.MINUTES)).isTrue();
      market.replicas.process(0).kill();
      killed.countDown();
      Thread.sleep(10_000);
      market.replicas.start();
      assertUndisturbed(market, played.get(2, TimeUnit.MINUTES));
    }
  }
}
