package eve.simulator.demo;

import static eve.cli.OfflineRun.eve;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import eve.bids.Appliance;
import eve.bids.Bid;
import eve.bids.BidKind;
import eve.bids.GridSupply;
import eve.bids.Load;
import eve.bids.Storage;
import eve.bids.Thermostat;
import eve.bids.Vehicle;
import eve.cli.OfflineRun;
import eve.ledger.Protocol;
import eve.network.Consortium;
import eve.network.Plan;
import eve.sdk.Meter;
import eve.sdk.Prosumer;
import eve.sdk.Schedule;
import eve.wire.ClockKind;
import eve.wire.WindowRecord;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What pruning and outages leave true, with a real replica and real aggregators. */
class PruningIT {
  /** Each uses up all that it has in its first window; the room then is far from where it began. */
  private static final List<Bid> BIDS =
      List.of(
          Load.of(2).withBudget(0.04),
          Storage.builder()
              .capacityKwh(10)
              .initialKwh(3)
              .maxChargeKw(3)
              .maxDischargeKw(3)
              .endValuePerKwh(0.01)
              .build(),
          Vehicle.builder()
              .energyKwh(5)
              .maxChargeKw(7)
              .departureInterval(60)
              .valuePerKwh(0.9)
              .build(),
          Appliance.builder().profileKw(3, 3).latestStart(60).delayCostPerH(1).runValue(5).build(),
          Thermostat.builder()
              .mode(Thermostat.Mode.HEAT)
              .ratedKw(2)
              .cop(3)
              .resistanceCPerKw(1000)
              .capacitanceKwhPerC(2)
              .initialTempC(18)
              .setpointC(20)
              .outdoorTempC(18)
              .minTempC(19)
              .maxTempC(22)
              .discomfortPerC2H(1)
              .build());

  @TempDir Path dir;

  private static void play(LiveMarket market, long window) throws Exception {
    market.admin.closeBidding(window).join();
    market.client.awaitStage(window, WindowRecord.Stage.DELIVERY).get(2, TimeUnit.MINUTES);
    market.admin.closeReadings(window).join();
    market.client.awaitStage(window, WindowRecord.Stage.SETTLED).get(2, TimeUnit.MINUTES);
  }

  private static Prosumer owner(LiveMarket market, Bid bid) {
    return market.prosumer(market.first(bid.kind(), 1));
  }

  private static double kwh(Schedule schedule) {
    assertThat(schedule.refusal()).isEmpty();
    return Math.abs(schedule.powerKw().stream().mapToDouble(kw -> kw / 6).sum());
  }

  private static Path savedHome(LiveMarket market) throws IOException {
    String id = market.first(BidKind.LOAD, 1);
    Path folder = market.folder.member("agg1", id);
    market.as(id).identity().save(folder);
    return folder;
  }

  private static void assertUnchecked(Path home, long window, String reason) throws IOException {
    OfflineRun text = eve("bill", "--as", home, "--window", window);
    assertThat(text.out()).doesNotContain("agrees", "Wrong").contains("Not checked: " + reason);
    assertThat(text.status()).isEqualTo(3);
    JsonNode json =
        new ObjectMapper().readTree(eve("bill", "--as", home, "--window", window, "--json").out());
    assertThat(json.get("right").asBoolean()).isFalse();
    assertThat(json.get("problems")).isEmpty();
    assertThat(json.get("unchecked").toString()).contains(reason);
    assertThat(eve("dispute", "--as", home, "--window", window).err()).contains("cannot tell");
  }

  @ParameterizedTest(name = "protocol {0}")
  @ValueSource(ints = {1, 2})
  void aStandingBidGetsNothingBackWhenItsLastDispatchIsPruned(int version) throws Exception {
    try (LiveMarket market =
        new LiveMarket(
            dir.resolve("network"),
            1,
            84,
            LiveMarket.rules().setDisputeWindows(1),
            plan -> new Consortium(plan, new Protocol(version)))) {
      market
          .prosumer(Consortium.GRID)
          .bid(1, Prosumer.UNTIL_REPLACED, GridSupply.builder().pricePerKwh(0.2).build())
          .join();
      for (Bid bid : BIDS) {
        owner(market, bid).bid(1, Prosumer.UNTIL_REPLACED, bid).join();
        owner(market, bid).withdrawBid(2, 3).join();
      }
      play(market, 1);
      for (Bid bid : BIDS) {
        assertThat(kwh(owner(market, bid).dispatch(1).join().orElseThrow()))
            .as("%s", bid)
            .isGreaterThan(0.19);
      }
      for (long window = 2; window <= 4; window++) {
        play(market, window);
      }
      for (Bid bid : BIDS) {
        Schedule again = owner(market, bid).dispatch(4).join().orElseThrow();
        assertThat(again.window()).isEqualTo(4);
        if (version == 1) {
          assertThat(again.refusal().orElse("")).as("%s", bid).contains("pruned", "bid again");
        } else {
          assertThat(kwh(again)).as("%s", bid).isCloseTo(0, within(0.02));
          assertThat(owner(market, bid).bill(4).join().orElseThrow().unchecked())
              .containsExactly("the bill has no reading for 6 of 6 intervals");
        }
        assertThat(owner(market, bid).bill(4).join().orElseThrow().problems()).isEmpty();
      }
      assertThat(market.prosumer(Consortium.GRID).dispatch(4).join().orElseThrow().refusal())
          .isEmpty();

      Path home = savedHome(market);
      assertUnchecked(home, 1, "the ledger no longer has");
      assertUnchecked(home, 4, "the bill has no reading");
      assertThat(
              eve("export", "--as", home, "--out", dir.resolve("export"), "--json")
                  .json()
                  .get("pruned_through")
                  .asLong())
          .isBetween(2L, 3L);
    }
  }

  @Test
  void theWindowsOfALongOutageAreBilledByReadingsThatComeAfterIt() throws Exception {
    int disputeWindows = 6;
    try (LiveMarket market =
        new LiveMarket(
            dir,
            1,
            84,
            LiveMarket.rules()
                .setIntervals(1)
                .setIntervalSeconds(6)
                .setDisputeWindows(disputeWindows),
            plan ->
                new Consortium(
                    new Plan(
                        plan.grid(), plan.rules(), ClockKind.WALL, Instant.now(), plan.ports())))) {
      long missed = market.client.progress().join().getBiddingWindow() + 1;
      market.aggregators.close();
      market.replicas.killAll();
      long lastMissed = missed + disputeWindows;
      await()
          .atMost(Duration.ofMinutes(2))
          .until(
              () ->
                  market.charter.calendar().readingsWindowAt(System.currentTimeMillis())
                      > lastMissed);
      market.replicas.start();
      market.replicas.awaitServing();
      market.charter.aggregators().forEach(market::startAggregator);
      market.client.awaitStage(lastMissed, WindowRecord.Stage.SETTLED).get(2, TimeUnit.MINUTES);

      String meter = "m" + market.first(BidKind.LOAD, 1).substring(1);
      new Meter(market.as(meter)).submit(missed, -6).join();
      JsonNode bill =
          eve("bill", "--as", savedHome(market), "--window", missed, "--wait", "--json").json();
      assertThat(bill.get("right").asBoolean()).isTrue();
      assertThat(bill.at("/lines/0/energy_kwh").asDouble()).isCloseTo(-0.01, within(1e-9));
      assertThat(bill.get("total_micros").asLong()).isPositive();
      market.assertMoneyAddsUp();
    }
  }
}
