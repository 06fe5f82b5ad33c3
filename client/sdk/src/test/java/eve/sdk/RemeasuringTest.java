package eve.sdk;

import static eve.sdk.TinyNetwork.AGGREGATOR;
import static eve.sdk.TinyNetwork.HOME;
import static eve.sdk.TinyNetwork.NETWORK;
import static eve.sdk.TinyNetwork.sealingKey;
import static org.assertj.core.api.Assertions.assertThat;

import eve.bids.Household;
import eve.bids.Storage;
import eve.billing.Sealer;
import eve.wire.AssetSchedule;
import eve.wire.Charge;
import eve.wire.Customer;
import eve.wire.DispatchBody;
import eve.wire.SealedBid;
import eve.wire.Statement;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** A battery is measured as window 4 begins, for the bid of window 5. */
class RemeasuringTest {
  private static final Customer CUSTOMER =
      Customer.newBuilder()
          .setId("home")
          .setAsset("household")
          .setSealingKey(sealingKey(HOME))
          .build();

  private static Charge giving4Kw(long window) {
    DispatchBody told =
        DispatchBody.newBuilder()
            .addAllPowerKw(List.of(4.0, 4.0))
            .addAssets(
                AssetSchedule.newBuilder().setName("battery").addAllPowerKw(List.of(4.0, 4.0)))
            .build();
    return Charge.newBuilder()
        .setSealed(new Sealer(NETWORK, AGGREGATOR).sealDispatch(CUSTOMER, window, 0, told))
        .build();
  }

  private static double startsWithKwh(Statement.Builder fourth) {
    Sealer own = new Sealer(NETWORK, HOME);
    Storage battery =
        Storage.builder().capacityKwh(10).initialKwh(1).maxChargeKw(4).maxDischargeKw(4).build();
    SealedBid placed =
        own.sealBid(
            SealedBid.newBuilder().setFirstWindow(5).setLastWindow(9).build(),
            Household.builder().asset("battery", battery).build(),
            sealingKey(AGGREGATOR));
    Household home =
        new Remeasuring(NETWORK.genesis(), own, 5)
            .bid(
                List.of(
                    fourth.setCustomer(CUSTOMER).build(),
                    Statement.newBuilder().setCustomer(CUSTOMER).setBid(placed).build()),
                Instant.ofEpochMilli(NETWORK.genesis().getStartMillis()).plusSeconds(4 * 3600),
                Map.of("battery", 8.0))
            .orElseThrow();
    return ((Storage) home.assets().get(0).bid()).initialKwh();
  }

  @Test
  void whatItIsToldToDoMeanwhileIsCountedIn() {
    assertThat(startsWithKwh(Statement.newBuilder().setDispatch(giving4Kw(4)))).isEqualTo(4);
  }

  @Test
  void anOlderDispatchIsNot() {
    assertThat(
            startsWithKwh(
                Statement.newBuilder().setPreviousWindow(1).setPreviousDispatch(giving4Kw(1))))
        .isEqualTo(8);
  }
}
