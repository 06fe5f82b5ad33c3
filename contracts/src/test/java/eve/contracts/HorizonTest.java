package eve.contracts;

import static eve.contracts.TestCommunity.op;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import eve.bids.Bid;
import eve.bids.BidCodec;
import eve.bids.Household;
import eve.bids.Load;
import eve.bids.Storage;
import eve.crypto.Attributes;
import eve.crypto.Role;
import eve.ledger.Protocol;
import eve.wire.AssetSchedule;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.CommunityChange;
import eve.wire.Customer;
import eve.wire.DispatchBody;
import eve.wire.Enrolee;
import eve.wire.Operation;
import eve.wire.Resolution;
import eve.wire.SealedBid;
import eve.wire.WindowRecord;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Households and look-ahead on the ledger. Windows are hours of two intervals. */
class HorizonTest {
  private static TestCommunity community(int hours) {
    return new TestCommunity(
        new TestLedger(
            ClockKind.STEPPED,
            TestCommunity.rules()
                .setHorizonHours(hours)
                .setCommunity(TestCommunity.terms().clearFixedPrice())));
  }

  private static Operation.Builder enrolHome(TestLedger ledger) {
    return TestLedger.enrol(
        Enrolee.newBuilder()
            .setCertificate(
                ledger.issue(new Attributes(Role.PROSUMER, "home", "agg1", 2, "household"))));
  }

  private static void postPrices(TestLedger ledger, int first, int last) {
    if (!ledger.identities.containsKey("supplier")) {
      ledger.accept(
          "admin0",
          TestLedger.enrol(
              Enrolee.newBuilder()
                  .setCertificate(
                      ledger.issue(new Attributes(Role.PROSUMER, "supplier", "agg0", 1, "grid")))));
    }
    for (int window = first; window <= last; window++) {
      ledger.accept("supplier", TestCommunity.prices(window, window / 8.0, 0.0625));
    }
  }

  @Test
  void theHorizonEndsWhereTheSuppliersPricesDoAndOnlyTheWindowIsPaid() {
    TestCommunity community = community(6);
    TestLedger ledger = community.ledger;
    postPrices(ledger, 1, 3);
    ledger.deliver();

    WindowRecord first = ledger.window(1);
    assertThat(first.getTerms().getIntervals()).isEqualTo(2);
    assertThat(first.getTerms().getLaterIntervals()).isEqualTo(2);
    assertThat(first.getLaterSupplierPrices().getBuyPerKwhList()).containsExactly(0.25, 0.375);
    assertThat(first.getPricesCount()).isEqualTo(2);
    assertThat(first.getClearing().getLaterPricesCount()).isEqualTo(2);
    assertThat(community.state().zoneAccount(1, "agg1").get().getCleared().getEnergyKwhCount())
        .isEqualTo(2);

    postPrices(ledger, 4, 9);
    ledger.closeBidding();
    // The rounds keep the prices that they began with.
    ledger.accept("supplier", TestCommunity.prices(3, 2, 1));
    WindowRecord second = ledger.window(2);
    assertThat(second.getLaterSupplierPrices().getBuyPerKwhList())
        .containsExactly(0.375, 0.5, 0.625, 0.75, 0.875);
    assertThat(second.getTerms().getAdvisedPricesPerKwhCount()).isEqualTo(7);
    assertThat(second.getTerms().getInitialPricesPerKwhList()).isEqualTo(first.getPricesList());
  }

  @Test
  void passiveMembersAreForecastOverTheWholeHorizon() {
    TestCommunity community = community(3);
    postPrices(community.ledger, 1, 30);
    community.join(community.passive("taker", 1));
    for (int window = 1; window <= 24; window++) {
      community.deliver(Map.of());
      community.read(window, "taker", -window, -3 * window);
      community.closeAndSettle();
    }
    community.deliver(Map.of());

    assertThat(community.state().zoneAccount(25, "agg1").get().getForecastKwhList())
        .containsExactly(-0.5, -1.5, -4.0, -6.0);
  }

  @Test
  void aVoteChangesTheHorizon() {
    TestCommunity community = new TestCommunity(ClockKind.STEPPED);
    TestLedger ledger = community.ledger;
    CommunityChange.Builder change =
        CommunityChange.newBuilder().setFromWindow(2).setTerms(TestCommunity.terms());
    assertThat(
            ledger.submit(
                "admin0",
                op().setProposeResolution(
                        Resolution.newBuilder().setCommunity(change.setHorizonHours(25)))))
        .isEqualTo(Code.OUT_OF_RANGE);
    ledger.accept(
        "admin0",
        op().setProposeResolution(Resolution.newBuilder().setCommunity(change.setHorizonHours(4))));
    Stream.of("admin1", "admin2")
        .forEach(admin -> ledger.accept(admin, op().setApprove(TestLedger.counter(1))));
    ledger.deliver();
    ledger.deliver();

    assertThat(ledger.window(1).getTerms().hasLaterIntervals()).isFalse();
    assertThat(ledger.window(2).getClearing().getLaterPricesCount()).isEqualTo(3);
  }

  @Test
  void aHouseholdCanBeEnrolledOnlyFromProtocolTwo() {
    TestMarket market = new TestMarket(ClockKind.STEPPED, Protocol.FIRST);
    assertThat(market.ledger.submit("admin1", enrolHome(market.ledger)))
        .isEqualTo(Code.BAD_CERTIFICATE);
    market.voteForTwo();
    assertThat(market.ledger.submit("admin1", enrolHome(market.ledger))).isEqualTo(Code.OK);
  }

  @Test
  void theLengthOfABoxDoesNotShowWhichAssetsAHouseholdHas() {
    TestCommunity community = community(6);
    TestLedger ledger = community.ledger;
    ledger.accept("admin1", enrolHome(ledger));
    Bid small = Household.builder().asset("a", Load.of(1)).build();
    Household.Builder large = Household.builder().asset("house", Load.of(new double[48]));
    for (int k = 1; k < Household.MAX_ASSETS; k++) {
      large.asset(
          "battery " + k,
          Storage.builder().capacityKwh(9).initialKwh(1).maxChargeKw(1).maxDischargeKw(1).build());
    }
    SealedBid span = SealedBid.newBuilder().setFirstWindow(1).setLastWindow(9).build();
    List<SealedBid> bids =
        Stream.of(small, large.build())
            .map(bid -> ledger.sealer("home").sealBid(span, bid, ledger.sealingKey("agg1")))
            .toList();
    assertThat(bids.get(0).getSealed().size()).isEqualTo(bids.get(1).getSealed().size());
    assertThat(ledger.contracts.weight(ledger.sign("home", op().setSubmitBid(bids.get(1)))))
        .isLessThan(20_000);

    DispatchBody.Builder full =
        DispatchBody.newBuilder()
            .addAllPowerKw(List.of(1.0, 1.0))
            .addAllLaterKw(Collections.nCopies(5, 1.0))
            .setCarriedBid(BidCodec.toWire(large.build()));
    large
        .build()
        .assets()
        .forEach(
            asset ->
                full.addAssets(
                    AssetSchedule.newBuilder()
                        .setName(asset.name())
                        .addAllPowerKw(Collections.nCopies(7, 1.0))));
    Customer customer = community.state().customer("agg1", "home");
    List<ByteString> dispatches =
        Stream.of(full.build(), DispatchBody.newBuilder().setRefusal("no").build())
            .map(body -> ledger.sealer("agg1").sealDispatch(customer, 1, 5, body))
            .toList();
    assertThat(dispatches.get(0).size()).isEqualTo(dispatches.get(1).size());
  }
}
