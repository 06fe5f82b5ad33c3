package eve.sdk;

import static eve.sdk.TinyNetwork.AGGREGATOR;
import static eve.sdk.TinyNetwork.HOME;
import static eve.sdk.TinyNetwork.METER;
import static eve.sdk.TinyNetwork.NETWORK;
import static eve.sdk.TinyNetwork.sealingKey;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.google.protobuf.ByteString;
import eve.bids.Bid;
import eve.bids.BidCodec;
import eve.bids.Load;
import eve.billing.BillBasis;
import eve.billing.Sealer;
import eve.crypto.Identity;
import eve.genesis.MarketRules;
import eve.wire.BillBody;
import eve.wire.BillLine;
import eve.wire.Charge;
import eve.wire.Customer;
import eve.wire.DispatchBody;
import eve.wire.ReadingBody;
import eve.wire.Readings;
import eve.wire.RegisteredMeter;
import eve.wire.Resealing;
import eve.wire.Rules;
import eve.wire.SealedBid;
import eve.wire.SensorSpec;
import eve.wire.Statement;
import eve.wire.WindowRecord;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

// half hour  price  told   metered  dispatch  deviation  tariff  penalty
//     0       0.2   2 kWh   2 kWh     0.4        0        0.02     0
//     1       0.4   2 kWh   3 kWh     0.8        0.4      0.03     0.0375, on 0.75 kWh
class StatementReaderTest {
  private static final long WINDOW = 5;
  private static final long DISPATCH_MICROS = 1_200_000;
  private static final long BILL_MICROS = 487_500;
  private static final BillLine FIRST = line(0.2, -2, 0, 20_000, 0);
  private static final BillLine SECOND = line(0.4, -3, 400_000, 30_000, 37_500);
  private static final BillLine UNREAD =
      line(0.4, -2, 0, 0, 0).toBuilder().setBasis(BillLine.Basis.PENDING).build();
  private static final Sealer BY_AGGREGATOR = new Sealer(NETWORK, AGGREGATOR);
  private static final Customer CUSTOMER =
      Customer.newBuilder()
          .setId("home")
          .setAsset("load")
          .setBus(2)
          .setSealingKey(sealingKey(HOME))
          .addMeters(
              RegisteredMeter.newBuilder()
                  .setSpec(SensorSpec.newBuilder().setId("home-meter").setLimitKw(10)))
          .build();

  private final Rules rules = NETWORK.genesis().getRules();
  private final StatementReader reader = new StatementReader(NETWORK, HOME);
  private final Statement.Builder statement = Statement.newBuilder().setCustomer(CUSTOMER);
  private final WindowRecord.Builder window =
      WindowRecord.newBuilder()
          .setWindow(WINDOW)
          .setTerms(MarketRules.terms(rules, 1))
          .setRates(rules.getRates())
          .addAllPrices(List.of(0.2, 0.4));

  @BeforeEach
  void bidAndDispatch() {
    bid(Load.of(4));
    dispatch(WINDOW, DISPATCH_MICROS);
    meter(0, -4);
  }

  @Test
  void aRightBillComesToWhatWasWorkedOutByHand() {
    meter(1, -6);
    post(BILL_MICROS, 0, FIRST, SECOND);
    assertThat(read().isRight()).isTrue();
    assertThat(read().overchargeMicros()).isZero();
    assertThat(read().totalMicros()).isEqualTo(1_687_500);
  }

  @Test
  void thereIsNoBillBeforeOneIsPosted() {
    assertThat(reader.bill(window.build(), statement.build())).isEmpty();
  }

  static Stream<Arguments> falseLines() {
    return Stream.of(
        arguments("price", line(0.5, -3, 500_000, 30_000, 37_500), 100_000),
        arguments("energy", line(0.4, -4, 800_000, 40_000, 87_500), 460_000),
        arguments("deviation", line(0.4, -3, 400_001, 30_000, 37_500), 1),
        arguments("tariff", line(0.4, -3, 400_000, 60_000, 37_500), 30_000),
        arguments("penalty, without the band", line(0.4, -3, 400_000, 30_000, 50_000), 12_500),
        arguments("too little", line(0.4, -3, 400_000, 30_000, 0), 0));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("falseLines")
  void aFalseLineIsCaughtThoughTheSumFitsIt(String what, BillLine second, long overchargeMicros) {
    meter(1, -6);
    post(BillBasis.total(List.of(FIRST, second)), 0, FIRST, second);
    assertThat(read().problems()).contains("interval 1 comes to 0.467500, and is billed otherwise");
    assertThat(read().overchargeMicros()).isEqualTo(overchargeMicros);
  }

  @Test
  void aChargeAboveRightLinesIsCaught() {
    meter(1, -6);
    post(BILL_MICROS + 1, 0, FIRST, SECOND);
    assertThat(read().problems()).anyMatch(problem -> problem.contains("do not add up"));
    assertThat(read().overchargeMicros()).isEqualTo(1);
  }

  @Test
  void anEstimateStandsOnlyWhereThereIsNoReading() {
    BillLine guess =
        line(0.4, -4, 800_000, 40_000, 0).toBuilder().setBasis(BillLine.Basis.ESTIMATED).build();
    post(860_000, 0, FIRST, guess);
    assertThat(read().problems()).isEmpty();

    statement.clearBills();
    meter(1, -6);
    post(860_000, 0, FIRST, guess);
    assertThat(read().problems())
        .anyMatch(problem -> problem.contains("as if the meter were dead"));
    assertThat(read().overchargeMicros()).isEqualTo(860_000 - BILL_MICROS);
  }

  @Test
  void anEstimateBeyondTheConnectionIsCaught() {
    BillLine guess =
        line(0.4, -6, 1_600_000, 60_000, 0).toBuilder().setBasis(BillLine.Basis.ESTIMATED).build();
    post(1_680_000, 0, FIRST, guess);
    assertThat(read().overchargeMicros()).as("1 kWh too many").isEqualTo(410_000);
  }

  @Test
  void aCreditThatIsHeldWithoutCauseIsCaught() {
    meter(1, -6);
    post(BILL_MICROS + 300_000, 300_000, FIRST, SECOND);
    assertThat(read().billedMicros()).isEqualTo(BILL_MICROS);
    assertThat(read().overchargeMicros()).isEqualTo(300_000);
  }

  @Test
  void noPenaltyIsDueWhereTheZoneDoesNotAddUp() {
    window.getVerdictBuilder().addUnaccountedZones(1);
    meter(1, -6);
    post(BILL_MICROS, 0, FIRST, SECOND);
    assertThat(read().overchargeMicros()).isEqualTo(37_500);
  }

  @Test
  void aDispatchThatCostsMoreThanItsScheduleIsCaught() {
    dispatch(WINDOW, DISPATCH_MICROS + 7);
    post(20_000, 0, FIRST, UNREAD);
    assertThat(read().problems()).singleElement().asString().contains("dispatch was charged");
    assertThat(read().overchargeMicros()).isEqualTo(7);
  }

  @Test
  void aDispatchBeyondTheBidsBudgetIsCaught() {
    bid(Load.of(4).withBudget(1));
    post(20_000, 0, FIRST, UNREAD);
    assertThat(read().overchargeMicros()).isEqualTo(200_000);
  }

  @Test
  void aPowerThatWasNotOfferedIsCaught() {
    bid(Load.of(3));
    post(20_000, 0, FIRST, UNREAD);
    assertThat(read().problems())
        .containsExactly("the dispatch asks for a power that the bid does not offer");
  }

  @Test
  void allThatWasPaidIsAtStakeIfTheDispatchIsOfAnotherWindow() {
    dispatch(WINDOW - 1, DISPATCH_MICROS);
    post(20_000, 0, FIRST, UNREAD);
    assertThat(read().overchargeMicros()).isEqualTo(DISPATCH_MICROS + 20_000);
    Schedule schedule = reader.schedule(WINDOW, statement.getDispatch());
    assertThat(schedule.powerKw()).isEmpty();
    assertThat(schedule.refusal().orElseThrow()).contains("cannot be read");
  }

  @Test
  void aScheduleOfAnotherLengthIsNoSchedule() {
    statement
        .getDispatchBuilder()
        .setSealed(
            BY_AGGREGATOR.sealDispatch(
                CUSTOMER, WINDOW, 0, DispatchBody.newBuilder().addPowerKw(-4).build()));
    post(20_000, 0, FIRST, UNREAD);
    assertThat(read().problems()).singleElement().asString().contains("no schedule of this market");
    assertThat(read().overchargeMicros()).isEqualTo(DISPATCH_MICROS + 20_000);
  }

  @Test
  void aReadingThatNobodyCanOpenCountsAsMissing() {
    meter(1, -6);
    statement.getReadingsBuilder().getPartsBuilder(1).setSealed(ByteString.copyFromUtf8("noise"));
    post(20_000, 0, FIRST, UNREAD);
    assertThat(read().problems()).isEmpty();
  }

  @Test
  void aRevisionChargesOnlyTheDifference() {
    post(20_000, 0, FIRST, UNREAD);
    meter(1, -6);
    post(BILL_MICROS - 20_000, 0, FIRST, SECOND);
    assertThat(read().problems()).isEmpty();
    assertThat(read().revision()).isEqualTo(1);

    statement.getBillsBuilder(1).setAmountMicros(BILL_MICROS);
    assertThat(read().overchargeMicros()).isEqualTo(20_000);
  }

  @Test
  void anOverchargeOutlastsARightRevisionUntilItIsDisputed() {
    post(20_000 + 900, 0, FIRST, UNREAD);
    meter(1, -6);
    post(BILL_MICROS - 20_000, 0, FIRST, SECOND);
    assertThat(read().overchargeMicros()).isEqualTo(900);

    statement.getBillsBuilder(0).setDispute(1);
    assertThat(read().overchargeMicros()).isZero();
  }

  @Test
  void aPrunedWindowAccusesNobodyOfWhatIsGone() {
    meter(1, -6);
    post(BILL_MICROS, 0, FIRST, SECOND);
    statement.setPruned(true).clearBid().clearDispatch().clearReadings();
    assertThat(read().problems()).isEmpty();
    assertThat(read().totalMicros()).isEqualTo(1_687_500);
  }

  @Test
  void aPrunedWindowIsNotCalledRight() {
    meter(1, -6);
    post(BILL_MICROS, 0, FIRST, SECOND);
    statement.setPruned(true).clearBid().clearDispatch().clearReadings();
    assertUnchecked("no longer has this window");
  }

  @Test
  void aBillIsNotCalledRightUntilItHasEveryReading() {
    post(20_000, 0, FIRST, UNREAD);
    assertUnchecked("no reading for 1 of 2 intervals");
    meter(1, -6);
    assertUnchecked("has yet to revise it");
    post(BILL_MICROS - 20_000, 0, FIRST, SECOND);
    assertThat(read().isRight()).isTrue();
  }

  @Test
  void anEstimateIsNotCalledRight() {
    post(
        860_000,
        0,
        FIRST,
        line(0.4, -4, 800_000, 40_000, 0).toBuilder().setBasis(BillLine.Basis.ESTIMATED).build());
    assertUnchecked("no reading for 1 of 2 intervals");
  }

  @Test
  void aDispatchWhoseBidIsGoneIsNeitherRightNorHeldAgainstAnother() {
    meter(1, -6);
    post(BILL_MICROS, 0, FIRST, SECOND);
    bid(Load.of(3));
    statement.setDispatch(answer(WINDOW, 2, Load.of(4), DISPATCH_MICROS));
    assertUnchecked("the bid that the dispatch answers");
    statement.getDispatchBuilder().setBidKept(true);
    assertThat(read().isWrong()).as("where the ledger vouches for the bid").isTrue();
    statement.clearBid().getDispatchBuilder().clearBidKept();
    assertUnchecked("the bid that the dispatch answers");
  }

  @Test
  void aStandingBidIsCheckedAgainstWhatItsLastDispatchLeft() {
    Bid placed = Load.of(4).withBudget(3);
    SealedBid span = SealedBid.newBuilder().setFirstWindow(1).setLastWindow(9).build();
    statement.setBid(new Sealer(NETWORK, HOME).sealBid(span, placed, sealingKey(AGGREGATOR)));
    meter(1, -6);
    post(BILL_MICROS, 0, FIRST, SECOND);
    statement.setDispatch(
        answer(WINDOW, 0, placed.withBudget(2), DISPATCH_MICROS).setPreviousWindow(2));
    assertUnchecked("what was left of the standing bid");
    statement.setPreviousWindow(2).setPreviousDispatch(answer(2, 0, placed, 1_000_000));
    assertThat(read().isRight()).isTrue();
    statement.setPreviousDispatch(answer(2, 0, placed, 2_000_000));
    assertThat(read().problems()).anyMatch(problem -> problem.contains("does not start from"));
    assertThat(read().overchargeMicros()).isEqualTo(200_000);
  }

  @Test
  void whatIsSealedForFormerKeysIsUncheckedUntilItIsSealedAgain() {
    meter(1, -6);
    post(BILL_MICROS, 0, FIRST, SECOND);
    Identity renewed = TinyNetwork.issue(HOME.certificate().attributes());
    StatementReader after = new StatementReader(NETWORK, renewed);
    Bill closed = after.bill(window.build(), statement.build()).orElseThrow();
    assertThat(closed.problems()).isEmpty();
    assertThat(closed.overchargeMicros()).isZero();
    assertThat(closed.unchecked()).singleElement().asString().contains("former keys");

    // The bill came after the change, and only the readings before it.
    Customer now = CUSTOMER.toBuilder().setSealingKey(sealingKey(renewed)).build();
    statement
        .getBillsBuilder(0)
        .setSealed(
            BY_AGGREGATOR.sealBill(
                now, WINDOW, 0, BillBody.newBuilder().addLines(FIRST).addLines(SECOND).build()));
    statement
        .getDispatchBuilder()
        .setSealed(
            BY_AGGREGATOR.sealDispatch(
                now, WINDOW, 0, DispatchBody.newBuilder().addPowerKw(-4).addPowerKw(-4).build()));
    assertThat(after.bill(window.build(), statement.build()).orElseThrow())
        .matches(bill -> !bill.isWrong() && !bill.isRight());

    statement.getReadingsBuilder().setSensor("home-meter");
    Resealing owed =
        Resealing.newBuilder().setProsumer("home").setSealingKey(sealingKey(renewed)).build();
    statement.setResealed(BY_AGGREGATOR.reseal(owed, WINDOW, statement.build()).orElseThrow());
    assertThat(after.bill(window.build(), statement.build()).orElseThrow().isRight()).isTrue();
  }

  private static Charge.Builder answer(long window, long sequence, Bid carried, long micros) {
    DispatchBody told =
        DispatchBody.newBuilder()
            .addPowerKw(-4)
            .addPowerKw(-4)
            .setBidSequence(sequence)
            .setCarriedBid(BidCodec.toWire(carried))
            .build();
    return Charge.newBuilder()
        .setAmountMicros(micros)
        .setSealed(BY_AGGREGATOR.sealDispatch(CUSTOMER, window, 0, told));
  }

  private void assertUnchecked(String reason) {
    assertThat(read().isRight()).isFalse();
    assertThat(read().problems()).isEmpty();
    assertThat(read().unchecked()).anyMatch(gap -> gap.contains(reason));
  }

  private Bill read() {
    return reader.bill(window.build(), statement.build()).orElseThrow();
  }

  private void bid(Bid bid) {
    SealedBid span = SealedBid.newBuilder().setFirstWindow(WINDOW).setLastWindow(WINDOW).build();
    statement.setBid(new Sealer(NETWORK, HOME).sealBid(span, bid, sealingKey(AGGREGATOR)));
  }

  private void dispatch(long sealedFor, long amountMicros) {
    DispatchBody told = DispatchBody.newBuilder().addPowerKw(-4).addPowerKw(-4).build();
    statement.setDispatch(
        Charge.newBuilder()
            .setAmountMicros(amountMicros)
            .setSealed(BY_AGGREGATOR.sealDispatch(CUSTOMER, sealedFor, 0, told)));
  }

  private void meter(int interval, double powerKw) {
    ReadingBody body =
        ReadingBody.newBuilder()
            .setValues(Readings.newBuilder().addPKw(powerKw).addQKvar(0).addVPu(1))
            .build();
    statement
        .getReadingsBuilder()
        .addParts(
            new Sealer(NETWORK, METER)
                .sealReading(
                    WINDOW, interval, body, List.of(sealingKey(AGGREGATOR), sealingKey(HOME)))
                .getReading());
  }

  private void post(long amountMicros, long heldMicros, BillLine... lines) {
    int revision = statement.getBillsCount();
    BillBody body = BillBody.newBuilder().addAllLines(List.of(lines)).build();
    statement.addBills(
        Charge.newBuilder()
            .setRevision(revision)
            .setAmountMicros(amountMicros)
            .setHeldMicros(heldMicros)
            .setDispatchMicros(statement.getDispatch().getAmountMicros())
            .setReadingsSeen(statement.getReadings().getPartsCount())
            .setSealed(BY_AGGREGATOR.sealBill(CUSTOMER, WINDOW, revision, body)));
  }

  private static BillLine line(
      double price, double energyKwh, long deviationMicros, long tariffMicros, long penaltyMicros) {
    return BillLine.newBuilder()
        .setBasis(BillLine.Basis.METERED)
        .setScheduledKwh(-2)
        .setPricePerKwh(price)
        .setEnergyKwh(energyKwh)
        .setDeviationMicros(deviationMicros)
        .setTariffMicros(tariffMicros)
        .setPenaltyMicros(penaltyMicros)
        .build();
  }
}
