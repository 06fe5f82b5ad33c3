package eve.bids;

import static eve.bids.BidsTest.TERMS;
import static eve.bids.BidsTest.battery;
import static eve.bids.BidsTest.car;
import static eve.bids.BidsTest.room;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Windows of two one-hour intervals. */
class ReachTest {
  static Stream<Arguments> outOfReach() {
    return Stream.of(
        arguments(
            car().energyKwh(20.1).build(),
            "needs 20.1 kWh, but even flat out it can charge only 20 kWh"),
        arguments(battery().minKwh(6).build(), "holds 5 kWh, below its reserve of 6 kWh"),
        arguments(battery().initialKwh(10.2).build(), "above its capacity of 10 kWh"),
        arguments(
            battery().targetKwh(9.1).build(), "target is 9.1 kWh, but it can hold at most 9 kWh"),
        arguments(battery().maxChargeKw(9).targetKwh(11).build(), "at most 10 kWh"),
        arguments(room().initialTempC(50).build(), "after interval 0 it is at best at 28."),
        arguments(room().outdoorTempC(22, 10).build(), "after interval 1 it is at best at 16."));
  }

  @ParameterizedTest
  @MethodSource("outOfReach")
  void bidIsValidAndItsOwnerIsTold(Bid bid, String words) {
    bid.validate(TERMS);
    assertThat(Reach.missed(bid, TERMS).orElseThrow()).contains(words);
  }

  @Test
  void wishesThatCanJustBeMetNeedNoWords() {
    assertThat(
            Stream.of(
                car().energyKwh(20).build(),
                battery().minKwh(5).targetKwh(9).build(),
                battery().initialKwh(10).build(),
                room().initialTempC(42).build()))
        .allMatch(bid -> Reach.missed(bid, TERMS).isEmpty());
  }
}
