package eve.aggregator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.protobuf.ByteString;
import eve.bids.Bid;
import eve.bids.BidCodec;
import eve.bids.Household;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Vehicle;
import eve.billing.Sealer;
import eve.crypto.Attributes;
import eve.crypto.Authority;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.crypto.Validity;
import eve.genesis.MarketRules;
import eve.ledger.Network;
import eve.wire.AssetSchedule;
import eve.wire.Charge;
import eve.wire.DispatchBody;
import eve.wire.Genesis;
import eve.wire.Rules;
import eve.wire.SealedBid;
import eve.wire.Statement;
import eve.wire.WindowRecord;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a prosumer may be charged at dispatch: a home with 5 on its account and a 10 kW line. */
class OpenedBidTest {
  private static final Rules RULES = MarketRules.defaults();
  private static final Validity DAY = Validity.starting(Instant.now(), Duration.ofDays(1));
  private static final Authority AUTHORITY = Authority.create("agg1", DAY);
  private static final Identity AGGREGATOR =
      AUTHORITY.newIdentity(Attributes.of(Role.AGGREGATOR, "agg1", "agg1"), DAY);
  private static final Identity HOME =
      AUTHORITY.newIdentity(new Attributes(Role.PROSUMER, "home", "agg1", 2, "load"), DAY);
  private static final Network NETWORK = network();
  private static final Sealer SEALER = new Sealer(NETWORK, AGGREGATOR);
  private static final long SEQUENCE = 7;

  private final Statement.Builder statement = Statement.newBuilder().setBudgetMicros(5_000_000);

  @BeforeEach
  void enrol() {
    statement
        .getCustomerBuilder()
        .setId("home")
        .setAsset("load")
        .setSealingKey(key(HOME))
        .addMetersBuilder()
        .getSpecBuilder()
        .setLimitKw(10);
  }

  @ParameterizedTest
  @CsvSource({", 5000000", "2.5, 2500000", "8, 5000000", "0, 0"})
  void itSpendsTheLesserOfItsBalanceAndItsBudget(Double budget, long micros) {
    place(budget == null ? Load.of(4) : Load.of(4).withBudget(budget));
    assertThat(open(1).budgetMicros()).isEqualTo(micros);
    assertThat(open(1).funded(3).orElseThrow().budget()).hasValue(micros / 1e6);
  }

  @Test
  void aBidAboveTheConnectionIsRefused() {
    place(Load.of(10));
    assertThat(open(1).refusal()).isEmpty();
    place(Load.of(10.5));
    assertRefused(1, "connection limit");
  }

  @Test
  void aLoadCannotSell() {
    place(Renewable.of(4));
    assertRefused(1, "must be load");
  }

  @Test
  void nobodyTradesWithoutAMeter() {
    place(Load.of(4));
    statement.getCustomerBuilder().getMetersBuilder(0).setFirstWindow(2);
    assertRefused(1, "not enrolled");
  }

  @Test
  void aBidCannotBeStretchedToOtherWindows() {
    place(Load.of(4));
    statement.getBidBuilder().setLastWindow(99);
    assertThat(open(1).funded(3)).isEmpty();
    assertThat(open(1).refusal()).isNotEmpty();
  }

  @Test
  void aStandingBidHasOnlyWhatItsLastDispatchLeft() {
    place(Load.of(4).withBudget(3));
    dispatched(SEQUENCE, Load.of(4).withBudget(2), 800_000);
    assertThat(open(3).budgetMicros()).isEqualTo(1_200_000);
  }

  @Test
  void aBudgetIsNotFullAgainAfterAnotherBidCameBetween() {
    place(Load.of(4).withBudget(3));
    dispatched(SEQUENCE + 1, Load.of(1), 200_000);
    assertRefused(3, "bid again");
    place(Load.of(4));
    assertThat(open(3).bid()).contains(Load.of(4));
  }

  @Test
  void aBudgetIsNotFullAgainAfterItsLastDispatchIsPruned() {
    place(Load.of(4).withBudget(3));
    statement.setPreviousWindow(2);
    assertRefused(9, "pruned, so its state is not known; bid again");
    place(Load.of(4));
    assertThat(open(9).bid()).contains(Load.of(4));
  }

  private void assertRefused(long window, String reason) {
    assertThat(open(window).refusal()).contains(reason);
    assertThat(open(window).funded(3)).isEmpty();
  }

  private OpenedBid open(long window) {
    WindowRecord record =
        WindowRecord.newBuilder().setWindow(window).setTerms(MarketRules.terms(RULES, 1)).build();
    return OpenedBid.of(SEALER, record, statement.build(), statement.getPreviousWindow());
  }

  private void place(Bid bid) {
    SealedBid span =
        SealedBid.newBuilder().setFirstWindow(1).setLastWindow(9).setSequence(SEQUENCE).build();
    statement.setBid(new Sealer(NETWORK, HOME).sealBid(span, bid, key(AGGREGATOR)));
  }

  private void dispatched(long sequence, Bid carried, long amountMicros) {
    DispatchBody body =
        DispatchBody.newBuilder()
            .setBidSequence(sequence)
            .setCarriedBid(BidCodec.toWire(carried))
            .addAllPowerKw(Collections.nCopies(RULES.getIntervals(), -carried.peakKw()))
            .build();
    dispatched(body, amountMicros);
  }

  private void dispatched(DispatchBody body, long amountMicros) {
    statement
        .setPreviousWindow(2)
        .setPreviousDispatch(
            Charge.newBuilder()
                .setAmountMicros(amountMicros)
                .setSealed(SEALER.sealDispatch(statement.getCustomer(), 2, 0, body)));
  }

  private static ByteString key(Identity member) {
    return ByteString.copyFrom(member.sealingKey().publicKey().bytes());
  }

  private static Network network() {
    Identity replica = AUTHORITY.newIdentity(Attributes.of(Role.REPLICA, "replica0", "agg1"), DAY);
    Genesis.Builder genesis =
        Genesis.newBuilder()
            .setFormatVersion(Network.GENESIS_FORMAT)
            .setProtocolVersion(1)
            .setRules(RULES);
    genesis
        .addOrganisationsBuilder()
        .setName("agg1")
        .setAuthority(ByteString.copyFrom(AUTHORITY.certificate().encoded()));
    genesis
        .addReplicasBuilder()
        .setCertificate(ByteString.copyFrom(replica.certificate().encoded()))
        .setHost("127.0.0.1")
        .setPeerPort(1)
        .setClientPort(2);
    return new Network(genesis.build());
  }

  @Test
  void aHouseholdsAssetsStandStillInAWindowWithoutADispatch() {
    statement.getCustomerBuilder().setAsset("household");
    Household home =
        Household.builder()
            .asset(
                "car",
                Vehicle.builder()
                    .energyKwh(20)
                    .maxChargeKw(7)
                    .departureInterval(60)
                    .valuePerKwh(0.3)
                    .build())
            .build();
    place(home);
    List<Double> chargingKw = Collections.nCopies(RULES.getIntervals(), -7.0);
    dispatched(
        DispatchBody.newBuilder()
            .setBidSequence(SEQUENCE)
            .setCarriedBid(BidCodec.toWire(home))
            .addAllPowerKw(chargingKw)
            .addAssets(AssetSchedule.newBuilder().setName("car").addAllPowerKw(chargingKw))
            .build(),
        0);
    Vehicle car = (Vehicle) ((Household) open(5).bid().orElseThrow()).assets().get(0).bid();
    assertThat(car.energyKwh()).isCloseTo(13, within(1e-9));
  }
}
