package eve.contracts;

import static eve.contracts.TestLedger.counter;
import static eve.contracts.TestLedger.name;
import static eve.contracts.TestLedger.payment;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import eve.contracts.state.State;
import eve.crypto.Attributes;
import eve.crypto.Authority;
import eve.crypto.Certificate;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.genesis.MarketRules;
import eve.ledger.Limits;
import eve.ledger.Protocol;
import eve.ledger.UpgradeNeeded;
import eve.wire.Amendments;
import eve.wire.BusSpec;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Edition;
import eve.wire.Enrolee;
import eve.wire.Motion;
import eve.wire.Operation;
import eve.wire.RateChange;
import eve.wire.Upgrade;
import eve.wire.WindowRecord;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** What the admins' vote can change on a running ledger. */
class AmendingTest {
  private final TestLedger ledger =
      new TestLedger(
          ClockKind.STEPPED,
          MarketRules.defaults().toBuilder()
              .setDisputeWindows(1)
              .setAuditOneIn(0)
              .setRoundTimeoutSeconds(2));

  private static Operation.Builder op() {
    return Operation.newBuilder();
  }

  private static Motion.Builder tariff(long from, double perKwh) {
    return Motion.newBuilder()
        .setRates(RateChange.newBuilder().setFromWindow(from).setTariffPerKwh(perKwh));
  }

  private void playWindow() {
    ledger.deliver();
    ledger.closeReadings();
    ledger.verifyInSilence();
    ledger.finishBilling();
  }

  /** Bus 5 hangs below bus 3 as zone 4; and bus 3 stays, but no longer has a load. */
  private Edition.Builder withFourthZone(long from) {
    Edition.Builder edition = ledger.edition(from);
    BusSpec third = edition.getGrid().getBuses(2);
    edition.getGridBuilder().addBuses(third.toBuilder().setId(5).setParent(3).setZone(4));
    edition.getGridBuilder().addBuses(third.toBuilder().setId(6).setParent(3));
    edition.getGridBuilder().getBusesBuilder(2).clearRatingKva().clearLoadKw();
    edition.addSensors(edition.getSensors(0).toBuilder().setId("down5").setBus(5).setHolder(4));
    ledger.authorities.put("agg4", Authority.create("agg4", TestLedger.VALID));
    edition
        .addJoinedBuilder()
        .setName("agg4")
        .setAuthority(ByteString.copyFrom(ledger.authorities.get("agg4").certificate().encoded()))
        .addMembers(ledger.issue(Attributes.of(Role.ADMIN, "admin4", "agg4")))
        .addMembers(ledger.issue(Attributes.of(Role.AGGREGATOR, "agg4", "agg4")));
    return edition;
  }

  @Test
  void ratesChangeFromTheirWindowInAnyOrderOfVotesAndNeverBackwards() {
    ledger.carry(tariff(3, 0.03));
    ledger.carry(tariff(2, 0.02));
    ledger.carry(Motion.newBuilder().setRates(RateChange.newBuilder().setFineMicros(7)));
    for (int window = 1; window <= 4; window++) {
      ledger.deliver();
    }
    ledger.carry(tariff(1, 0.05));
    ledger.deliver();
    assertThat(
            LongStream.rangeClosed(1, 5)
                .mapToObj(window -> ledger.window(window).getRates().getTariffPerKwh()))
        .containsExactly(0.01, 0.02, 0.03, 0.03, 0.05);
    assertThat(ledger.window(5).getRates().getFineMicros()).isEqualTo(7);
  }

  @Test
  void aMotionThatCannotBeCarriedOutIsRefusedAtOnceAndAnOpenOneChangesNothing() {
    assertThat(ledger.attempt("admin1", op().setPropose(tariff(2, -1))).getMessage())
        .contains("tariff_per_kwh");
    assertThat(ledger.submit("admin1", op().setPropose(tariff(5000, 1))))
        .isEqualTo(Code.OUT_OF_RANGE);
    assertThat(
            ledger.submit(
                "admin1",
                op().setPropose(Motion.newBuilder().setGrid(withFourthZone(2).clearJoined()))))
        .isEqualTo(Code.MALFORMED);
    Edition.Builder usurping = ledger.edition(2);
    usurping.getSensorsBuilder(0).setId("p1");
    assertThat(ledger.submit("admin1", op().setPropose(Motion.newBuilder().setGrid(usurping))))
        .isEqualTo(Code.ALREADY_DONE);
    ledger.accept("admin1", op().setPropose(Motion.newBuilder().setGrid(withFourthZone(1))));
    assertThat(ledger.submit("admin4", TestLedger.tick())).isEqualTo(Code.UNKNOWN_IDENTITY);
    assertThat(new State(ledger.state).amendments().get())
        .isEqualTo(Amendments.newBuilder().setProtocolVersion(Protocol.NEWEST.version()).build());
  }

  @Test
  void nobodyCanVetoAMotionByTakingItsNamesOrKeys() {
    Edition.Builder edition = withFourthZone(9);
    Identity joiner = ledger.identities.get("admin4");
    ledger.accept("admin0", op().setPropose(Motion.newBuilder().setGrid(edition)));
    for (String id : List.of("admin4", "down5", "agg5-admin", "s9-agg2")) {
      assertThat(
              ledger.submit(
                  "admin3",
                  TestLedger.enrol(
                      Enrolee.newBuilder()
                          .setCertificate(ledger.issue(Attributes.of(Role.ADMIN, id, "agg3"))))))
          .as(id)
          .isIn(Code.ALREADY_DONE, Code.BAD_CERTIFICATE);
    }
    Certificate sameKey =
        ledger
            .authorities
            .get("agg3")
            .issue(
                Attributes.of(Role.ADMIN, "squatter", "agg3"),
                joiner.certificate().signingKey(),
                joiner.certificate().sealingKey(),
                TestLedger.VALID);
    assertThat(
            ledger.submit(
                "admin3",
                TestLedger.enrol(
                    Enrolee.newBuilder().setCertificate(ByteString.copyFrom(sameKey.encoded())))))
        .isEqualTo(Code.ALREADY_DONE);
    ledger.accept("admin1", op().setApprove(counter(1)));
    ledger.accept("admin2", op().setApprove(counter(1)));
    ledger.identities.put("admin4", joiner);
    ledger.accept(
        "admin4",
        TestLedger.enrol(
            Enrolee.newBuilder()
                .setCertificate(
                    ledger.issue(new Attributes(Role.PROSUMER, "p4", "agg4", 5, "load")))));
    assertThat(ledger.attempt("p4", ledger.bid("p4", 1, 8, 1)).getMessage())
        .contains("only from window 9");
    assertThat(
            ledger
                .attempt(
                    "admin0",
                    op().setPropose(
                            Motion.newBuilder().setGrid(edition.clearJoined().setFromWindow(3))))
                .getMessage())
        .contains("already voted from window 9");
  }

  @Test
  void enrollingAMeterAgainCannotPassForCorrectingItsEntry() {
    Enrolee.Builder again =
        Enrolee.newBuilder()
            .setCertificate(
                ByteString.copyFrom(ledger.identities.get("m1").certificate().encoded()));
    ledger.accept("admin1", TestLedger.enrol(again.setMeter(TestLedger.meterOf("p1"))));
    assertThat(
            ledger.submit(
                "admin1",
                TestLedger.enrol(again.setMeter(TestLedger.meterOf("p1").setLimitKw(50)))))
        .isEqualTo(Code.ALREADY_DONE);
  }

  @Test
  void anOrganisationHasOnlySoManyOpenProposals() {
    for (int open = 0; open < Limits.MAX_OPEN_PROPOSALS; open++) {
      ledger.accept("admin1", op().setPropose(tariff(2, 1)));
    }
    assertThat(ledger.submit("admin1", op().setPropose(tariff(2, 1)))).isEqualTo(Code.OUT_OF_RANGE);
    ledger.accept("admin1", op().setWithdrawProposal(counter(3)));
    assertThat(ledger.submit("admin2", op().setApprove(counter(3)))).isEqualTo(Code.NOT_FOUND);
    ledger.accept("admin1", op().setPropose(tariff(2, 1)));
  }

  @Test
  void anAggregatorJoinsWithItsZoneAndEachWindowKeepsItsOwnGrid() {
    Edition.Builder edition = withFourthZone(2);
    Certificate joiner = ledger.identities.get("agg4").certificate();
    assertThat(ledger.contracts.admits(ledger.network, joiner, ledger.state)).isFalse();
    ledger.carry(Motion.newBuilder().setGrid(edition));
    assertThat(ledger.contracts.admits(ledger.network, joiner, ledger.state)).isTrue();
    ledger.accept(
        "admin4",
        TestLedger.enrol(
            Enrolee.newBuilder()
                .setCertificate(
                    ledger.issue(new Attributes(Role.PROSUMER, "p4", "agg4", 5, "load"))),
            Enrolee.newBuilder()
                .setCertificate(ledger.issue(new Attributes(Role.METER, "down5", "agg4", 5, "")))));
    assertThat(ledger.statement("p4", 2).getCustomer().getFirstWindow()).isEqualTo(2);
    assertThat(ledger.statement("p2", 2).getCustomer().getLastWindow()).isEqualTo(1);
    ledger.accept("p2", ledger.bid("p2", 1, 1, 1));
    assertThat(ledger.attempt("p2", ledger.bid("p2", 2, 2, 2)).getMessage())
        .contains("leaves the zone");

    ledger.closeBidding();
    assertThat(ledger.submit("agg4", ledger.idlePricing())).isEqualTo(Code.FORBIDDEN);
    ledger.price();
    ledger.finishDispatch();
    assertThat(ledger.submit("down5", ledger.reading("down5", 1, 0, 2))).isEqualTo(Code.NOT_FOUND);
    // Window 2 is priced on the new grid while window 1 is still to be verified on the old.
    ledger.deliver();
    assertThat(new State(ledger.state).zoneAccount(2, "agg4").exists()).isTrue();
    ledger.closeReadings();
    ledger.verifyInSilence();
    assertThat(ledger.window(1).getAwaitedList()).containsExactly("agg1", "agg2", "agg3");
    ledger.finishBilling();
    assertThat(ledger.window(1).getStage()).isEqualTo(WindowRecord.Stage.SETTLED);
    ledger.accept("down5", ledger.reading("down5", 2, 0, 2));
    ledger.closeReadings();
    ledger.verifyInSilence();
    ledger.accept("agg4", op().setPostBills(TestLedger.charges(2, ledger.charge("agg4", "p4", 0))));
    ledger.finishBilling();
    assertThat(ledger.window(2).getStage()).isEqualTo(WindowRecord.Stage.SETTLED);

    ledger.accept("admin2", op().setRevoke(name("p2")));
    assertThat(new State(ledger.state).standing("agg2").get().getProsumers()).isZero();
    assertThat(new State(ledger.state).customer("agg2", "p2").getLastWindow()).isEqualTo(1);
  }

  @Test
  void theProtocolRisesAtItsHeightAndAnOlderReleaseStopsThere() {
    int present = Protocol.NEWEST.version();
    ledger.carry(
        Motion.newBuilder()
            .setUpgrade(Upgrade.newBuilder().setProtocolVersion(present + 1).setFromHeight(100)));
    assertThat(
            ledger
                .contracts
                .execute(99, ledger.timeMillis, List.of(), ledger.state)
                .protocolVersion())
        .isEqualTo(present);
    assertThatThrownBy(
            () -> ledger.contracts.execute(100, ledger.timeMillis, List.of(), ledger.state))
        .isInstanceOf(UpgradeNeeded.class)
        .hasMessageContaining("Install a newer release");
    ledger.carry(Motion.newBuilder().setUpgrade(Upgrade.newBuilder().setProtocolVersion(present)));
    assertThat(
            ledger
                .contracts
                .execute(100, ledger.timeMillis, List.of(), ledger.state)
                .protocolVersion())
        .isEqualTo(present);
  }

  @Test
  void theTreasurerCanBeReplaced() {
    assertThat(ledger.submit("admin0", op().setPropose(Motion.newBuilder().setTreasurer("p1"))))
        .isEqualTo(Code.NOT_FOUND);
    ledger.carry(Motion.newBuilder().setTreasurer("admin2"));
    assertThat(ledger.submit("admin0", op().setCredit(payment("agg1", 1))))
        .isEqualTo(Code.FORBIDDEN);
    ledger.accept("admin2", op().setCredit(payment("agg1", 1)));
  }

  @Test
  void theOthersCanGiveARevokedAggregatorNewKeys() {
    Identity stolen = ledger.identities.get("agg1");
    ledger.accept("admin1", op().setRevoke(name("agg1")));
    assertThat(
            ledger.submit(
                "admin1",
                op().setPropose(
                        Motion.newBuilder()
                            .setNewKeys(ByteString.copyFrom(stolen.certificate().encoded())))))
        .isEqualTo(Code.ALREADY_DONE);
    ledger.carry(Motion.newBuilder().setNewKeys(ledger.issue(stolen.certificate().attributes())));
    ledger.accept("p1", ledger.bid("p1", 1, 1, 1));
    ledger.deliver();
    ledger.identities.put("agg1", stolen);
    assertThat(ledger.submit("agg1", TestLedger.tick())).isEqualTo(Code.REVOKED);
  }

  @Test
  void aRevokedProsumersBalanceIsHandedBackOnceItsBillsAreFinal() {
    Operation.Builder close = op().setCloseAccount(name("p1"));
    assertThat(ledger.submit("agg1", close)).isEqualTo(Code.FORBIDDEN);
    playWindow();
    ledger.accept("admin1", op().setRevoke(name("p1")));
    assertThat(ledger.submit("agg1", close)).isEqualTo(Code.WRONG_STAGE);
    playWindow();
    long before = ledger.balance("agg1");
    ledger.accept("agg1", close);
    assertThat(List.of(ledger.balance("p1"), ledger.balance("agg1") - before))
        .containsExactly(0L, 100L);
  }
}
