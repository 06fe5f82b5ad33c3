package eve.simulator.demo;

import eve.aggregator.offline.Market;
import eve.genesis.Charter;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.wire.Audit;
import eve.wire.Receipt;
import eve.wire.WindowRecord;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.function.Predicate;

/** Steps a network's clock through whole windows, as the driver that genesis names. */
public final class Driver {
  private static final long PATIENCE_MINUTES = 20;

  private final EveClient client;
  private final Admin admin;
  private final Charter charter;
  private final Community community;
  private final Consumer<String> progress;

  /** Takes the driver's own client. */
  public Driver(EveClient client, Community community, Consumer<String> progress) {
    this.client = client;
    this.community = community;
    this.progress = progress;
    admin = new Admin(client);
    charter = new Charter(client.network());
  }

  /** Plays from window 1 on, telling of each window before it opens and when it is over. */
  List<PlayedWindow> playAll(
      int windows, IntConsumer opening, BiConsumer<PlayedWindow, Delivery> played) {
    List<PlayedWindow> results = new ArrayList<>();
    for (int window = 1; window <= windows; window++) {
      opening.accept(window);
      results.add(play(window));
      played.accept(results.get(window - 1), community.lastDelivery());
    }
    return results;
  }

  /** Plays the next window from its bids to its bills. */
  public PlayedWindow play(long window) {
    progress.accept("Window " + window + ": bidding");
    Market market = community.bid(window);
    progress.accept("Window " + window + ": pricing and dispatch");
    Receipt biddingClosed = admin.closeBidding(window).join();
    await(window, record -> record.getStageValue() >= WindowRecord.Stage.DELIVERY_VALUE);
    progress.accept("Window " + window + ": metering");
    community.deliver(window);
    progress.accept("Window " + window + ": verification and billing");
    Receipt readingsClosed = admin.closeReadings(window).join();
    WindowRecord record = await(window, this::isOver);
    return new PlayedWindow(
        Instant.ofEpochMilli(charter.calendar().begin(window)),
        market,
        record,
        admin.zoneAccount(window, Charter.UTILITY).join(),
        community.checkBills(record),
        List.of(biddingClosed, readingsClosed));
  }

  private boolean isOver(WindowRecord record) {
    return record.getStage() == WindowRecord.Stage.SETTLED
        && (record.hasAdmmVerdict() || !charter.runsAdmm())
        && record.getAuditsList().stream()
            .allMatch(audit -> audit.getOutcomeValue() >= Audit.Outcome.PASSED_VALUE);
  }

  private WindowRecord await(long window, Predicate<WindowRecord> reached) {
    return client.awaitWindow(window, reached).orTimeout(PATIENCE_MINUTES, TimeUnit.MINUTES).join();
  }
}
