package eve.simulator.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.google.protobuf.ByteString;
import eve.bids.Appliance;
import eve.bids.BidKind;
import eve.bids.GridSupply;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.bids.Vehicle;
import eve.crypto.SealedBox;
import eve.network.Consortium;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.sdk.Schedule;
import eve.wire.ClearingResult;
import eve.wire.Operation;
import eve.wire.SealedBid;
import eve.wire.WindowRecord;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Prosumers that bid for themselves through the SDK, in windows of one hour. */
class StandingBidsIT {
  @TempDir Path dir;

  private static WindowRecord clear(LiveMarket market, long window, double gridPrice) {
    return clear(market, window, GridSupply.builder().pricePerKwh(gridPrice).build());
  }

  private static WindowRecord clear(LiveMarket market, long window, GridSupply grid) {
    market.prosumer(Consortium.GRID).bid(window, grid).join();
    market.admin.closeBidding(window).join();
    return market
        .client
        .awaitStage(window, WindowRecord.Stage.DELIVERY)
        .orTimeout(2, TimeUnit.MINUTES)
        .join();
  }

  private static double kwh(Prosumer prosumer, long window) {
    Schedule schedule = prosumer.dispatch(window).join().orElseThrow();
    assertThat(schedule.window()).isEqualTo(window);
    assertThat(schedule.refusal()).isEmpty();
    return schedule.powerKw().stream().mapToDouble(kw -> kw / 6).sum();
  }

  private static void anOverriddenBatteryIsNotFullAgain(LiveMarket market, Prosumer battery) {
    battery
        .bid(
            4,
            Storage.builder()
                .capacityKwh(10)
                .initialKwh(0)
                .maxChargeKw(3)
                .maxDischargeKw(3)
                .build())
        .join();
    LongStream.rangeClosed(4, 6).forEach(window -> clear(market, window, 0.2));
    assertThat(battery.dispatch(6).join().orElseThrow().refusal().orElseThrow())
        .contains("bid again");
  }

  /** No grid in interval 0, and then prices at which a full battery would like to burn energy. */
  private static void oddBidsAreServedAndTheirOwnersTold(
      LiveMarket market, Prosumer car, Prosumer battery) {
    Vehicle.Builder late = Vehicle.builder().maxChargeKw(7).arrivalInterval(1).departureInterval(6);
    car.bid(7, late.energyKwh(40).valuePerKwh(1e9).build()).join();
    Storage.Builder full = Storage.builder().capacityKwh(10).initialKwh(10.2).endValuePerKwh(9);
    battery.bid(7, full.maxChargeKw(3).maxDischargeKw(3).chargeEfficiency(0.9).build()).join();
    WindowRecord record =
        clear(
            market,
            7,
            GridSupply.builder().pricePerKwh(-0.5).importLimitKw(0, 99, 99, 99, 99, 99).build());
    assertThat(record.getClearing().getLeftOutList()).isEmpty();
    assertThat(record.getPricesList()).allMatch(price -> price >= -1 && price <= 5);
    assertThat(kwh(car, 7)).isCloseTo(-7 * 5 / 6.0, within(0.01));
    assertThat(car.outOfReach(7).join().orElseThrow()).contains("needs 40 kWh");
    double heldKwh = 10;
    for (double kw : battery.dispatch(7).join().orElseThrow().powerKw()) {
      heldKwh -= (kw > 0 ? kw : 0.9 * kw) / 6;
      assertThat(heldKwh).isLessThan(10 + 1e-9);
    }
  }

  private static void bidGarbage(LiveMarket market, EveClient room) {

    byte[] garbage =
        SealedBox.seal(
            room.identity().sealingKey(),
            List.of(market.consortium.member("agg1").sealingKey().publicKey()),
            new byte[0],
            new byte[9],
            0);
    room.submit(
            Operation.newBuilder()
                .setSubmitBid(
                    SealedBid.newBuilder()
                        .setFirstWindow(1)
                        .setLastWindow(1)
                        .setAsset("thermostat")
                        .setSealed(ByteString.copyFrom(garbage)))
                .build())
        .join();
  }

  @Test
  void stateAndBudgetCarryOverAndABadBidSpoilsNoOther() throws Exception {
    try (LiveMarket market = new LiveMarket(dir, 1, 84, LiveMarket.rules())) {
      Prosumer battery = market.prosumer(market.first(BidKind.STORAGE, 1));
      Prosumer car = market.prosumer(market.first(BidKind.EV, 1));
      Prosumer washer = market.prosumer(market.first(BidKind.APPLIANCE, 1));
      Prosumer home = market.prosumer(market.first(BidKind.LOAD, 1));
      Prosumer solar = market.prosumer(market.first(BidKind.RENEWABLE, 1));
      battery
          .bid(
              1,
              Prosumer.UNTIL_REPLACED,
              Storage.builder()
                  .capacityKwh(10)
                  .initialKwh(5)
                  .maxChargeKw(3)
                  .maxDischargeKw(3)
                  .endValuePerKwh(0.01)
                  .build())
          .join();
      car.bid(
              1,
              Prosumer.UNTIL_REPLACED,
              Vehicle.builder()
                  .energyKwh(10)
                  .maxChargeKw(7)
                  .departureInterval(18)
                  .valuePerKwh(0.9)
                  .build())
          .join();
      washer
          .bid(
              1,
              Prosumer.UNTIL_REPLACED,
              Appliance.builder().profileKw(3, 3, 3, 3).earliestStart(4).latestStart(4).build())
          .join();
      home.bid(1, Prosumer.UNTIL_REPLACED, Load.of(2).withBudget(0.6)).join();
      solar.bid(1, Renewable.builder().forecastKw(500).build()).join();
      String roomId = market.first(BidKind.THERMOSTAT, 1);
      bidGarbage(market, market.as(roomId));
      assertThatThrownBy(() -> home.bid(1, Load.of(1, 2))).hasMessageContaining("load_kw");

      for (int window = 1; window <= 3; window++) {
        assertThat(clear(market, window, 0.2).getClearing().getStatus())
            .isEqualTo(ClearingResult.Status.CLEARED);
        // What was carried over must come from the ledger.
        market.aggregators.stop("agg1");
        market.startAggregator("agg1");
      }

      assertThat(solar.dispatch(1).join().orElseThrow().refusal().orElseThrow())
          .contains("connection limit");
      assertThat(market.prosumer(roomId).dispatch(1).join().orElseThrow().refusal()).isPresent();
      Map.of(
              battery,
              new double[] {3, 2, 0},
              car,
              new double[] {-7, -3, 0},
              washer,
              new double[] {-1, -1, 0},
              home,
              new double[] {-2, -1, 0})
          .forEach(
              (prosumer, expected) ->
                  assertThat(new double[] {kwh(prosumer, 1), kwh(prosumer, 2), kwh(prosumer, 3)})
                      .containsExactly(expected, within(0.01)));
      assertThat(home.dispatch(2).join().orElseThrow().heldByBudget()).isTrue();
      assertThat(home.balance().join()).isBetween(999_400_000L, 999_402_000L);
      anOverriddenBatteryIsNotFullAgain(market, battery);
      oddBidsAreServedAndTheirOwnersTold(market, car, battery);
    }
  }
}
