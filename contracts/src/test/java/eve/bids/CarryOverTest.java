package eve.bids;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Optional;
import org.junit.jupiter.api.Test;

/** Windows of two one-hour intervals. */
class CarryOverTest {
  private static Optional<Bid> next(Bid bid, double... scheduleKw) {
    Optional<Bid> next = CarryOver.next(bid, BidsTest.TERMS, scheduleKw, Optional.empty(), 1);
    next.ifPresent(carried -> carried.validate(BidsTest.TERMS));
    return next;
  }

  @Test
  void billComesOffTheBudgetAndShedLoadIsNotOwed() {
    assertThat(next(Load.of(4).withBudget(3), 0, 0)).contains(Load.of(4).withBudget(2));
    assertThat(next(Load.of(4).withBudget(0.5), -4, -4)).contains(Load.of(4).withBudget(0));
  }

  @Test
  void vehicleKeepsWhatItStillNeedsAndCanStillGet() {
    Vehicle.Builder later = BidsTest.car().departureInterval(3);
    assertThat(next(BidsTest.car().arrivalInterval(1).build(), 0, -4))
        .contains(later.energyKwh(6).build());
    assertThat(next(BidsTest.car().energyKwh(20).build(), 0, 0))
        .contains(later.energyKwh(12).build());
    assertThat(next(BidsTest.car().energyKwh(8).build(), -4, -3.9999999)).isEmpty();
    assertThat(next(BidsTest.car().energyKwh(8).departureInterval(2).build(), 0, 0)).isEmpty();
  }

  @Test
  void startedRunGoesOnAtOnceUntilItEnds() {
    Appliance rest = (Appliance) next(BidsTest.washer().build(), 0, -2).orElseThrow();
    assertThat(rest.profileKw()).isEqualTo(Series.of(1, 0.5, 0.25, 0.1));
    assertThat(rest.latestStart()).isZero();
    assertThat(rest.shortfallCostPerKwh()).hasValue(5);
    Appliance last = (Appliance) next(rest, -1, -0.5).orElseThrow();
    assertThat(last.profileKw()).isEqualTo(Series.of(0.25, 0.1));
    assertThat(next(last, -0.25, -0.1)).isEmpty();
  }

  @Test
  void unstartedRunWaitsUntilItsLatestStartHasPassed() {
    Bid waiting = next(BidsTest.washer().earliestStart(1).build(), 0, 0).orElseThrow();
    assertThat(waiting).isEqualTo(BidsTest.washer().latestStart(1).build());
    assertThat(next(waiting, 0, 0)).isEmpty();
  }

  @Test
  void batteryFollowsItsMeterWhereThatWasRead() {
    Storage.Builder battery = BidsTest.battery().chargeEfficiency(0.5).dischargeEfficiency(0.5);
    Optional<double[]> meteredKw = Optional.of(new double[] {1, Double.NaN});
    assertThat(
            CarryOver.next(
                battery.targetKwh(7).build(), BidsTest.TERMS, new double[] {-2, -2}, meteredKw, 0))
        .contains(battery.initialKwh(5 - 2 + 1).targetKwh(6).build());
  }

  @Test
  void wishThatWasOutOfReachIsKept() {
    assertThat(next(BidsTest.car().energyKwh(30).build(), -4, -4))
        .contains(BidsTest.car().energyKwh(22).departureInterval(3).build());
    assertThat(next(BidsTest.car().energyKwh(30).departureInterval(2).build(), -4, -4)).isEmpty();
    Storage.Builder battery = BidsTest.battery().targetKwh(10);
    assertThat(next(battery.initialKwh(0).build(), -2, -2)).contains(battery.initialKwh(4).build());
  }

  @Test
  void stateBeyondItsBoundsGainsNoEnergyAndNeverEndsTheBid() {
    Storage.Builder battery = BidsTest.battery().minKwh(4);
    assertThat(next(battery.initialKwh(1).build(), -2, 1)).contains(battery.initialKwh(3).build());
    assertThat(next(battery.initialKwh(11).build(), 2, 0)).contains(battery.initialKwh(8).build());
    Thermostat.Builder room = BidsTest.room().cop(1e6);
    assertThat(next(room.build(), -4, -4)).contains(room.initialTempC(-1000).build());
  }

  @Test
  void roomGoesHalfWayToItsRestingTemperatureEachHour() {
    // Off, it rests at 30: 22 becomes 26. At 2 kW it rests at 30 - 12: 26 becomes 22.
    assertThat(next(BidsTest.room().build(), 0, -2))
        .contains(BidsTest.room().initialTempC(22).build());
    assertThat(next(BidsTest.room().build(), 0, 0))
        .contains(BidsTest.room().initialTempC(28).build());
  }
}
