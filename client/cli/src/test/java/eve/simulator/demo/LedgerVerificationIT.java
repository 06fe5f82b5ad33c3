package eve.simulator.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import eve.bids.BidKind;
import eve.billing.BillRevision;
import eve.billing.Sealer;
import eve.sdk.Admin;
import eve.sdk.Bill;
import eve.sdk.Meter;
import eve.simulator.cheats.MessageCheat;
import eve.wire.Audit;
import eve.wire.BillLine;
import eve.wire.ChargePost;
import eve.wire.Fine;
import eve.wire.Hold;
import eve.wire.Motion;
import eve.wire.Operation;
import eve.wire.Query;
import eve.wire.Readings;
import eve.wire.Ruling;
import eve.wire.Statement;
import eve.wire.StatementQuery;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LedgerVerificationIT {
  private static final int PROSUMERS = 170;

  private static final List<BillLine.Basis> UNREAD =
      List.of(BillLine.Basis.ESTIMATED, BillLine.Basis.PENDING);

  @TempDir Path dir;

  private static Bill billOf(PlayedWindow played, String prosumer) {
    return played.bills().stream()
        .filter(billed -> billed.prosumer().equals(prosumer))
        .findAny()
        .orElseThrow()
        .bill();
  }

  private static List<Hold> holds(LiveMarket market, Hold.Reason reason) {
    return market.admin.holds(0).join().stream()
        .filter(hold -> hold.getReason() == reason && hold.getWindow() == market.window)
        .toList();
  }

  @Test
  void bothMethodsNameTheLiarAndWitnessAloneFinesIt() throws Exception {
    try (LiveMarket market =
        new LiveMarket(dir, 7, PROSUMERS, LiveMarket.rules().setVerificationMethod("admm"))) {
      PlayedWindow played = market.play("lie:agg3");
      assertThat(played.accused()).containsExactly("agg3");
      assertThat(PlayedWindow.names(played.record().getAdmmVerdict())).containsExactly("agg3");
      assertThat(played.record().getFinesList())
          .extracting(Fine::getAggregator, Fine::getHold)
          .containsExactly(org.assertj.core.groups.Tuple.tuple("agg3", 0L));
      assertThat(market.assertMoneyAddsUp().getCommunityMicros())
          .isEqualTo(market.scenario.rules().getRates().getFineMicros());
    }
  }

  @Test
  void auditsPassTheHonestAndFailAPaddedLoss() throws Exception {
    try (LiveMarket market =
        new LiveMarket(dir, 3, PROSUMERS, LiveMarket.rules().setAuditOneIn(1))) {
      MessageCheat padding = new MessageCheat(MessageCheat.Kind.LOSS, 0.01, 0);
      market.tamper =
          (name, operation) ->
              name.equals("agg2") && operation.hasPostClaim()
                  ? operation.toBuilder()
                      .setPostClaim(
                          operation.getPostClaim().toBuilder()
                              .setClaim(padding.falsify(operation.getPostClaim().getClaim())))
                      .build()
                  : operation;
      PlayedWindow played = market.play("dead:6");
      assertThat(played.accused()).isEmpty();
      assertThat(played.record().getAuditsList())
          .extracting(Audit::getOutcome)
          .containsExactly(Audit.Outcome.PASSED, Audit.Outcome.FAILED, Audit.Outcome.PASSED);
      assertThat(holds(market, Hold.Reason.FAILED_AUDIT))
          .extracting(Hold::getPayer)
          .containsExactly("agg2");
    }
  }

  @Test
  void billsAreCheckedDisputedAndCorrected() throws Exception {
    try (LiveMarket market =
        new LiveMarket(dir, 3, PROSUMERS, LiveMarket.rules().setDisputeWindows(2))) {
      anOverchargeIsDisputedAndRefunded(market);
      aLiveMeterCalledDeadIsNoticed(market);
      anOverstatedSaleWaitsInEscrow(market);
      onlyTheOneThatStraysIsPenalised(market);
      aLateReadingAddsARevision(market);
      market.assertMoneyAddsUp();
    }
  }

  @Test
  void shadingNeedsSeveralWindowsToBeNamed() throws Exception {
    try (LiveMarket market = new LiveMarket(dir, 3, PROSUMERS, LiveMarket.rules())) {
      shadingIsInspectedFirstAndThenAccused(market);
      market.assertMoneyAddsUp();
    }
  }

  private void anOverchargeIsDisputedAndRefunded(LiveMarket market) {
    Billed wrong = market.play("overcharge:agg2").wrongBills().get(0);
    assertThat(wrong.bill().overchargeMicros()).isEqualTo(250_000);
    Hold hold = holds(market, Hold.Reason.DISPUTED_BILL).get(0);
    long proposal =
        market
            .admin
            .propose(
                Motion.newBuilder()
                    .setRuling(Ruling.newBuilder().setHold(hold.getId()).setUphold(true))
                    .build())
            .join();
    Stream.of("agg1", "agg3")
        .forEach(
            name ->
                new Admin(market.client.as(market.consortium.admin(name)))
                    .approve(proposal)
                    .join());
    assertThat(market.prosumer(wrong.prosumer()).balance().join())
        .isEqualTo(1_000_000_000 - wrong.bill().totalMicros() + 250_000);
    assertThat(
            market.prosumer(wrong.prosumer()).awaitBill(1).join().orElseThrow().overchargeMicros())
        .as("it is claimed once")
        .isZero();
  }

  private void aLiveMeterCalledDeadIsNoticed(LiveMarket market) {
    String victim = market.first(BidKind.LOAD, 1);
    Sealer sealer = new Sealer(market.consortium.network(), market.consortium.member("agg1"));
    market.tamper =
        (name, operation) -> {
          Operation.Builder told = operation.toBuilder();
          if (name.equals("agg1") && operation.hasPostBills()) {
            ChargePost.Builder post =
                told.getPostBillsBuilder().getChargesBuilderList().stream()
                    .filter(charge -> charge.getProsumer().equals(victim))
                    .findAny()
                    .orElseThrow();
            // A bill that is right in itself, on an estimate of 4 kWh an interval.
            Statement unread =
                market
                    .as("agg1")
                    .query(
                        Query.newBuilder()
                            .setStatement(
                                StatementQuery.newBuilder()
                                    .setProsumer(victim)
                                    .setWindow(market.window)),
                        Statement.parser())
                    .join();
            BillRevision due =
                BillRevision.of(
                    market.charter.genesis(),
                    sealer,
                    market.client.window(market.window).join(),
                    1,
                    unread,
                    0,
                    0,
                    new double[] {-4, -4, -4, -4, -4, -4});
            post.setAmountMicros(due.amountMicros())
                .setSealed(sealer.sealBill(unread.getCustomer(), market.window, 0, due.body()));
          }
          return told.build();
        };
    PlayedWindow played = market.play();
    market.tamper = (name, operation) -> operation;
    assertThat(played.wrongBills()).extracting(Billed::prosumer).containsExactly(victim);
    assertThat(billOf(played, victim).problems().get(0)).contains("as if the meter were dead");
    assertThat(holds(market, Hold.Reason.DISPUTED_BILL))
        .extracting(Hold::getPayee)
        .containsExactly(victim);
  }

  private void anOverstatedSaleWaitsInEscrow(LiveMarket market) {
    String seller = market.first(BidKind.RENEWABLE, 2);
    PlayedWindow played = market.play("overstate:" + seller);
    Bill bill = billOf(played, seller);
    assertThat(bill.isRight()).isTrue();
    assertThat(bill.heldMicros())
        .isGreaterThan(-bill.lines().stream().mapToLong(BillLine::getDeviationMicros).sum() / 2);

    assertThat(holds(market, Hold.Reason.UNCONFIRMED_CREDIT))
        .extracting(Hold::getPayee)
        .contains(seller);
    assertThat(played.accused()).isEmpty();
  }

  private void onlyTheOneThatStraysIsPenalised(LiveMarket market) {
    assertThat(market.play("ignore:p9").bills())
        .filteredOn(
            billed -> billed.bill().lines().stream().anyMatch(line -> line.getPenaltyMicros() > 0))
        .extracting(Billed::prosumer)
        .containsExactly("p9");
  }

  private void shadingIsInspectedFirstAndThenAccused(LiveMarket market) {
    PlayedWindow shaded = market.play("shade:agg2");
    assertThat(shaded.record().getVerdict().getInspectZonesList()).containsExactly(2);
    assertThat(shaded.record().getFinesList()).isEmpty();
    assertThat(shaded.sumOfLines(BillLine::getPenaltyMicros)).isZero();
    for (int more = 0; more < 12 && shaded.accused().isEmpty(); more++) {
      shaded = market.play("shade:agg2");
    }
    assertThat(shaded.accused()).containsExactly("agg2");
    assertThat(holds(market, Hold.Reason.SHADING))
        .extracting(Hold::getPayer)
        .containsExactly("agg2");
    assertThat(shaded.sumOfLines(BillLine::getPenaltyMicros)).isZero();
  }

  private void aLateReadingAddsARevision(LiveMarket market) {
    PlayedWindow played = market.play("dead:1");
    long window = market.window;
    Bill estimated = billOf(played, "p1");
    assertThat(estimated.lines())
        .allMatch(
            line -> line.getBasis() == BillLine.Basis.ESTIMATED && line.getPenaltyMicros() == 0);
    assertThat(played.bills()).hasSize(PROSUMERS);
    long balance = market.prosumer("p1").balance().join();

    new Meter(market.as("m1"))
        .submit(window, Readings.newBuilder().addAllPKw(Collections.nCopies(6, 20.0)).build())
        .join();
    Bill corrected =
        await()
            .atMost(Duration.ofMinutes(1))
            .until(
                () -> market.prosumer("p1").bill(window).join().orElseThrow(),
                bill -> bill.revision() == 1);
    assertThat(corrected.problems()).isEmpty();
    assertThat(corrected.lines()).allMatch(line -> line.getBasis() == BillLine.Basis.METERED);
    assertThat(corrected.heldMicros())
        .isEqualTo(estimated.billedMicros() - corrected.billedMicros())
        .isPositive();
    assertThat(market.prosumer("p1").balance().join())
        .as("a late credit is not paid at once")
        .isEqualTo(balance);

    market.play();
    market.play();
    await()
        .atMost(Duration.ofMinutes(1))
        .until(
            () ->
                market.admin.holds(0).join().stream()
                    .noneMatch(hold -> hold.getWindow() == window));
    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () ->
                assertThat(market.prosumer("p1").bill(window).join().orElseThrow().totalMicros())
                    .isEqualTo(corrected.totalMicros()));
  }

  /** Each seed is a run of many windows, each with a random handful of cheats. */
  @ParameterizedTest
  @ValueSource(longs = {1, 2})
  void whateverItsNeighboursDoAnHonestProsumerPaysItsOwnBillOnceAndNoPenalty(long seed)
      throws Exception {
    Random random = new Random(seed);
    try (LiveMarket market =
        new LiveMarket(
            dir, 3, PROSUMERS, LiveMarket.rules().setAuditOneIn(4).setStrikesToSuspend(3))) {
      Map<String, Long> paid = new HashMap<>();
      for (int window = 1; window <= 12; window++) {
        String culprit = "p" + (1 + random.nextInt(PROSUMERS));
        String zone = "agg" + (1 + random.nextInt(3));
        int bus = market.scenario.population().prosumers().get(random.nextInt(PROSUMERS)).bus();
        List<String> cheats =
            Stream.of(
                    "lie:" + zone,
                    "shade:" + zone,
                    "rogue:" + zone,
                    "theft:" + bus + ":20",
                    "dead:" + (1 + random.nextInt(30)),
                    "ignore:" + culprit,
                    "overstate:" + culprit)
                .filter(cheat -> random.nextInt(3) == 0)
                .toList();
        PlayedWindow played = market.play(cheats.toArray(String[]::new));
        assertThat(played.bills())
            .as("%s", cheats)
            .hasSize(PROSUMERS)
            .allMatch(billed -> !billed.bill().isWrong() && billed.bill().revision() == 0)
            .allMatch(
                billed ->
                    billed.bill().isRight()
                        == billed.bill().lines().stream()
                            .noneMatch(line -> UNREAD.contains(line.getBasis())));
        assertThat(played.bills())
            .as("%s", cheats)
            .allMatch(
                billed ->
                    billed.prosumer().equals(culprit)
                        || billed.bill().lines().stream()
                            .allMatch(line -> line.getPenaltyMicros() == 0));
        assertThat(played.record().getFinesList())
            .as("%s", cheats)
            .allMatch(fine -> fine.getAggregator().equals(zone));
        played
            .bills()
            .forEach(
                billed ->
                    paid.merge(
                        billed.prosumer(),
                        billed.bill().totalMicros() + billed.bill().heldMicros(),
                        Long::sum));
        market.assertMoneyAddsUp();
      }
      paid.forEach(
          (prosumer, micros) ->
              assertThat(market.prosumer(prosumer).balance().join())
                  .as(prosumer)
                  .isEqualTo(1_000_000_000 - micros));
    }
  }
}
