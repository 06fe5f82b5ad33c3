package eve.contracts;

import static eve.contracts.TestLedger.charges;
import static eve.contracts.TestLedger.counter;
import static eve.contracts.TestLedger.name;
import static eve.contracts.TestLedger.number;
import static eve.contracts.TestLedger.payment;
import static org.assertj.core.api.Assertions.assertThat;

import eve.contracts.state.Refusal;
import eve.crypto.Attributes;
import eve.crypto.Authority;
import eve.crypto.Role;
import eve.crypto.Validity;
import eve.genesis.CommunityRules;
import eve.genesis.MarketRules;
import eve.ledger.Application;
import eve.wire.Admission;
import eve.wire.AdmmRoundPost;
import eve.wire.AuditFinding;
import eve.wire.BoundaryPost;
import eve.wire.BoundaryQuery;
import eve.wire.BoundaryRecord;
import eve.wire.BusPower;
import eve.wire.BusPowers;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.CommunityChange;
import eve.wire.Dispute;
import eve.wire.Empty;
import eve.wire.Enrolee;
import eve.wire.GridPricing;
import eve.wire.InspectionEnd;
import eve.wire.InvoiceQuery;
import eve.wire.InvoiceRun;
import eve.wire.InvoicesPost;
import eve.wire.Motion;
import eve.wire.Notice;
import eve.wire.Operation;
import eve.wire.Payments;
import eve.wire.PostedQuery;
import eve.wire.Query;
import eve.wire.ResealedPost;
import eve.wire.Resealing;
import eve.wire.Resolution;
import eve.wire.RevisedQuery;
import eve.wire.RoundQuery;
import eve.wire.SealedBid;
import eve.wire.StatementQuery;
import eve.wire.StatementsQuery;
import eve.wire.Topics;
import eve.wire.ZoneQuery;
import eve.wire.ZoneReport;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

/**
 * Every role against every operation and read. Each row is tried at a moment when it is good, so
 * those that it names must succeed, and all others must be forbidden.
 */
class AccessTableTest {
  private static final String ADMINS = "admin0 admin1 admin2";
  private static final String ZONES = "agg1 agg2 agg3";
  private static final String AGGREGATORS = "agg0 " + ZONES;
  private static final String PROSUMERS = "p1 p1b p2 grid";
  private static final String STAFF = ADMINS + " " + AGGREGATORS;
  private static final String EVERYONE = STAFF + " " + PROSUMERS + " m1 m2 down1 sealed3 replica";
  private static final Empty NOTHING = Empty.getDefaultInstance();

  private TestLedger ledger =
      new TestLedger(
          ClockKind.STEPPED,
          MarketRules.defaults().toBuilder().setVerificationMethod("admm").setAuditOneIn(1));
  private final Set<Enum<?>> covered = new HashSet<>();
  private final List<String> misses = new ArrayList<>();

  @Test
  void everyRoleMayDoWhatTheTableSaysAndNothingElse() {
    membership();
    bidding();
    pricing();
    metering();
    verification();
    audits();
    billing();
    community();
    gridPrices();
    inspections();
    replicas();

    assertThat(misses).isEmpty();
    assertThat(covered)
        .containsAll(EnumSet.complementOf(EnumSet.of(Operation.KindCase.KIND_NOT_SET)))
        .containsAll(EnumSet.complementOf(EnumSet.of(Query.KindCase.KIND_NOT_SET)));
  }

  private void gridPrices() {
    ledger =
        new TestLedger(
            ClockKind.STEPPED,
            MarketRules.defaults().toBuilder().setGridPricing(GridPricing.getDefaultInstance()));
    ledger.closeBidding();
    write(AGGREGATORS, who -> ledger.idlePricing());
  }

  private void inspections() {
    ledger = new TestLedger(ClockKind.STEPPED);
    new TestFeeder(ledger).play(30, 20);
    write(
        "admin0 admin1",
        who -> op().setEndInspection(InspectionEnd.newBuilder().setZone(2).setFound("nothing")));
    read(STAFF, query().setInspections(NOTHING));
    read(STAFF, query().setBaselines(NOTHING));
  }

  private void replicas() {
    ledger = new TestLedger(ClockKind.STEPPED);
    TestSeats seats = new TestSeats(ledger);
    seats.carry(seats.toFour());
    write("replica", who -> TestSeats.ready(1));
    read(EVERYONE, query().setComingReplicas(NOTHING));
  }

  private void community() {
    TestCommunity community =
        new TestCommunity(ClockKind.STEPPED, TestCommunity.monthEndsWithWindowOne());
    ledger = community.ledger;
    write(
        ADMINS,
        who ->
            op().setProposeResolution(
                    Resolution.newBuilder()
                        .setCommunity(
                            CommunityChange.newBuilder()
                                .setTerms(TestCommunity.monthEndsWithWindowOne()))));
    write("admin1", who -> TestCommunity.joining(TestCommunity.dates("p1", 0, 0)));
    community.join(TestCommunity.dates("p1", 0, 0));
    write("grid", who -> TestCommunity.prices(1, 0.2, 0.1));
    read(EVERYONE + " operator", query().setSupplierPrices(number(1)));
    read(
        "operator admin1 agg1",
        query().setRegister(StatementsQuery.newBuilder().setAggregator("agg1")));
    ledger.deliver();
    write("operator", who -> community.reading(1, "p1", 1, 1));
    read(
        "operator m1 m2 down1 sealed3",
        query().setPostedFile(PostedQuery.newBuilder().setWindow(1)));
    read(
        "p1 agg1",
        query().setStatement(StatementQuery.newBuilder().setProsumer("p1").setWindow(1)));
    ledger.closeReadings();
    write(
        ZONES,
        who ->
            op().setPostTotals(community.totals("agg3", 1).setSerial(who.equals("agg1") ? 1 : 0)));
    community.settle(1);
    write(
        ZONES,
        who ->
            op().setPostInvoices(
                    InvoicesPost.newBuilder()
                        .setRun(
                            InvoiceRun.newBuilder()
                                .setMonth(CommunityRules.monthNumber(2026, 2)))));
    read("p1 agg1", query().setInvoices(InvoiceQuery.newBuilder().setProsumer("p1")));
    read(
        AGGREGATORS + " " + PROSUMERS,
        query().setRevisedWindows(RevisedQuery.getDefaultInstance()));
    ledger.carry(
        Motion.newBuilder()
            .setNewKeys(ledger.issue(ledger.identities.get("p1").certificate().attributes())));
    Resealing owed = community.state().community().resealings("agg1").at("p1").get();
    write("agg1", who -> op().setPostResealed(ResealedPost.newBuilder().setOwed(owed)));
    read(AGGREGATORS, query().setResealings(NOTHING));
  }

  private void membership() {
    write(EVERYONE, who -> TestLedger.tick());
    write(
        ADMINS,
        who ->
            TestLedger.enrol(
                Enrolee.newBuilder()
                    .setCertificate(
                        ledger.issue(
                            Attributes.of(Role.ADMIN, "deputy", ledger.aggregatorOf(who))))));
    write("admin1", who -> op().setRevoke(name("p1b")));
    Motion suspension =
        Motion.newBuilder()
            .setSuspend(Admission.newBuilder().setAggregator("agg2").setFromWindow(9))
            .build();
    write(ADMINS, who -> op().setPropose(suspension));
    ledger.accept("admin3", op().setPropose(suspension));
    write("admin0 admin1", who -> op().setApprove(counter(1)));
    ledger.accept("admin2", op().setPropose(Motion.newBuilder().setTreasurer("admin1")));
    write("admin2", who -> op().setWithdrawProposal(counter(2)));
    read(EVERYONE, query().setAmendments(NOTHING));
    ledger.carry(Motion.newBuilder().setGrid(ledger.edition(50)));
    read(EVERYONE, query().setEdition(number(50)));
    write("admin0", who -> op().setCredit(payment("agg1", 1)));
    write("admin0", who -> op().setPayOut(payment("agg1", 1)));
    read(EVERYONE, query().setProgress(NOTHING));
    read(EVERYONE, query().setRules(NOTHING));
    read(EVERYONE, query().setMember(name("agg1")));
    read("p1 m1 agg1 admin1", query().setMember(name("p1")));
    read(ADMINS, query().setProposals(counter(0)));
    read(STAFF, query().setBooks(NOTHING));
    read(STAFF, query().setStanding(name("agg1")));
  }

  private void bidding() {
    write(PROSUMERS, who -> ledger.bid(who, 1, 1, 1));
    write(
        PROSUMERS,
        who -> op().setWithdrawBid(SealedBid.newBuilder().setFirstWindow(1).setLastWindow(1)));
    write("agg1", who -> op().setFund(Payments.newBuilder().addPayments(payment("p1", 1))));
    for (String prosumer : List.of("p1b", "p2", "grid")) {
      ledger.accept("admin0", op().setCredit(payment(ledger.aggregatorOf(prosumer), 1)));
      ledger.accept(
          ledger.aggregatorOf(prosumer),
          op().setFund(Payments.newBuilder().addPayments(payment(prosumer, 1))));
    }
    write(PROSUMERS, who -> op().setWithdrawFunds(counter(1)));
    ledger.accept("p1", ledger.bid("p1", 1, 1, 1));
    read(
        "p1 agg1",
        query().setStatement(StatementQuery.newBuilder().setProsumer("p1").setWindow(1)));
    read("p1 agg1", query().setBalance(name("p1")));
    read(
        "agg1",
        query().setStatements(StatementsQuery.newBuilder().setAggregator("agg1").setWindow(1)));
    write("admin0", who -> op().setCloseBidding(number(1)));
  }

  private void pricing() {
    ledger.closeBidding();
    write(AGGREGATORS, who -> ledger.idlePricing());
    RoundQuery first =
        RoundQuery.newBuilder().setWindow(1).setRound(1).setAggregator("agg1").build();
    read(AGGREGATORS, query().setPricingRequest(first));
    ledger.price();
    read(AGGREGATORS, query().setPricingMessage(first));
    read(EVERYONE, query().setWindow(number(1)));
    write("agg1", who -> op().setPostDispatch(charges(1, ledger.charge(who, "p1", 1))));
    write("agg2", who -> op().setPostSchedules(busThree()));
    ledger.finishDispatch();
    read(STAFF, query().setZoneAccount(zone("agg1")));
  }

  private void metering() {
    write("m1 m2 down1", who -> ledger.reading(who, 1, 0, 2));
    write(
        "sealed3",
        who ->
            op().setSubmitBoundaryReading(
                    BoundaryPost.newBuilder().setWindow(1).setValues(TestLedger.values(2, 5))));
    read("agg1", query().setSensorRecords(zone("agg1")));
    write("admin0", who -> op().setCloseReadings(number(1)));
  }

  private void verification() {
    ledger.closeReadings();
    write(ZONES, who -> ledger.report(who, 0));
    names(ZONES).forEach(who -> ledger.accept(who, ledger.report(who, 0)));
    write(ZONES, who -> ledger.noFit());
    write(ZONES, who -> op().setPostAdmm(AdmmRoundPost.newBuilder().setWindow(1).setRound(1)));
    read("agg2", query().setAdmmRound(RoundQuery.newBuilder().setAggregator("agg2")));
    names(ZONES).forEach(who -> ledger.accept(who, ledger.noFit()));
    read("agg1", query().setZoneVerification(zone("agg1")));
    read("agg0 agg1", boundary(1));
    // Under admm a third zone holds each tie.
    read(AGGREGATORS, boundary(4));
    read("", boundary(2));
  }

  private void audits() {
    read(STAFF, query().setAudits(NOTHING));
    write(ZONES, ledger::opening);
    ledger.accept("agg1", ledger.opening("agg1"));
    read(
        "agg0",
        query().setAuditOpening(RoundQuery.newBuilder().setWindow(1).setAggregator("agg1")));
    Query.Builder file =
        query().setAuditFile(StatementsQuery.newBuilder().setWindow(1).setAggregator("agg1"));
    read("agg0", file);
    Operation.Builder pass =
        op().setCloseAudit(AuditFinding.newBuilder().setWindow(1).setAggregator("agg1"));
    write("agg0", who -> pass);
    ledger.accept("agg0", pass);
    read("", file);
  }

  private void billing() {
    write("agg1", who -> op().setPostBills(charges(1, ledger.charge(who, "p1", 9))));
    assertThat(ledger.attempt("agg2", op().setPostVerifiedTotals(busThree())).getMessage())
        .contains("have no bill");
    for (String prosumer : List.of("p1", "p1b", "p2")) {
      ledger.accept(
          ledger.aggregatorOf(prosumer),
          op().setPostBills(
                  charges(
                      1,
                      ledger.charge(ledger.aggregatorOf(prosumer), prosumer, 9).setHeldMicros(1))));
    }
    write("agg2", who -> op().setPostVerifiedTotals(busThree()));
    Operation.Builder dispute =
        op().setDisputeBill(Dispute.newBuilder().setWindow(1).setAmountMicros(1));
    // The grid's bidder may ask too, but never has a bill.
    check(
        dispute.getKindCase(),
        "p1 p1b p2",
        who -> who.equals("grid") ? Code.FORBIDDEN : ledger.attempt(who, dispute).getCode());
    assertThat(ledger.attempt("grid", dispute).getCode()).isEqualTo(Code.NOT_FOUND);
    write("agg1", who -> op().setReleaseCredit(counter(1)));
    read(STAFF, query().setHolds(counter(0)));
    read("agg1", query().setCorrections(name("agg1")));
    // AmendingTest lets the time for disputes pass, after which it succeeds.
    ledger.accept(
        "admin1",
        TestLedger.enrol(
            Enrolee.newBuilder()
                .setCertificate(
                    ledger.issue(new Attributes(Role.PROSUMER, "gone", "agg1", 2, "load")))));
    ledger.accept("admin1", op().setRevoke(name("gone")));
    Operation.Builder close = op().setCloseAccount(name("gone"));
    check(
        close.getKindCase(),
        "agg1",
        who ->
            ledger.attempt(who, close).getCode() == Code.WRONG_STAGE
                ? Code.OK
                : ledger.attempt(who, close).getCode());
  }

  @Test
  void aZoneCannotReadWhatWasSaidAtABoundaryThatItDoesNotHold() {
    TestLedger witness = new TestLedger(ClockKind.STEPPED);
    witness.deliver();
    witness.closeReadings();
    witness.accept("agg3", witness.report("agg3", 7));
    assertThat(witness.ask("agg2", boundary(4)).getCode())
        .as("before the round is over")
        .isEqualTo(Code.NOT_FOUND);
    List.of("agg1", "agg2").forEach(who -> witness.accept(who, witness.report(who, 7)));
    assertThat(witness.ask("agg2", boundary(4), BoundaryRecord.parser()).getReadingsList())
        .extracting(ZoneReport.BoundaryReadings::getSensor)
        .containsExactly("up4", "down4");
    assertThat(witness.ask("agg1", boundary(4)).getCode()).isEqualTo(Code.FORBIDDEN);
  }

  @Test
  void subscribersSeeOnlyWhatTheyMayRead() {
    ledger.closeBidding();
    Topics all = Topics.newBuilder().setProgress(true).setWindows(true).setDuties(true).build();
    for (String who : names(EVERYONE)) {
      boolean aggregator = names(AGGREGATORS).contains(who);
      assertThat(ledger.contracts.maySubscribe(ledger.read(who, all), ledger.state).getCode())
          .isEqualTo(aggregator ? Code.OK : Code.FORBIDDEN);
      List<Notice> seen =
          ledger.contracts.visible(ledger.read(who, all), ledger.events, ledger.state).stream()
              .map(bytes -> Refusal.parse(Notice.parser(), bytes))
              .toList();
      assertThat(seen).anyMatch(Notice::hasWindow);
      assertThat(seen.stream().anyMatch(Notice::hasPricingRound)).isEqualTo(aggregator);
    }
  }

  @Test
  void aForeignARevokedAndAnExpiredCertificateMayDoNothing() {
    ledger.issue(
        Attributes.of(Role.ADMIN, "foreign", "agg0"),
        Authority.create("agg0", TestLedger.VALID),
        TestLedger.VALID);
    ledger.accept(
        "admin0",
        TestLedger.enrol(
            Enrolee.newBuilder()
                .setCertificate(
                    ledger.issue(
                        Attributes.of(Role.ADMIN, "expired", "agg0"),
                        ledger.authorities.get("agg0"),
                        Validity.starting(TestLedger.START, Duration.ofSeconds(5))))));
    ledger.accept("admin1", op().setRevoke(name("agg1")));
    ledger.jumpTo(6000);
    Map.of(
            "foreign",
            Code.UNKNOWN_IDENTITY,
            "agg1",
            Code.REVOKED,
            "expired",
            Code.CERTIFICATE_EXPIRED)
        .forEach(
            (who, code) -> {
              for (var field : Operation.getDescriptor().getFields()) {
                assertThat(
                        ledger
                            .attempt(
                                who, op().setField(field, op().newBuilderForField(field).build()))
                            .getCode())
                    .isEqualTo(code);
              }
              for (var field : Query.getDescriptor().getFields()) {
                assertThat(
                        ledger
                            .ask(
                                who,
                                query().setField(field, query().newBuilderForField(field).build()))
                            .getCode())
                    .isEqualTo(code);
              }
              assertThat(
                      ledger
                          .contracts
                          .maySubscribe(ledger.read(who, Topics.getDefaultInstance()), ledger.state)
                          .getCode())
                  .isEqualTo(code);
              assertThat(
                      ledger.contracts.standing(ledger.read(who, NOTHING).signer(), ledger.state))
                  .isNotEqualTo(Application.Standing.MEMBER);
            });
  }

  private void write(String allowed, Function<String, Operation.Builder> operation) {
    check(
        operation.apply("p1").getKindCase(),
        allowed,
        who -> ledger.attempt(who, operation.apply(who)).getCode());
  }

  private void read(String allowed, Query.Builder query) {
    check(query.getKindCase(), allowed, who -> ledger.ask(who, query).getCode());
  }

  private void check(Enum<?> kind, String allowed, Function<String, Code> outcome) {
    covered.add(kind);
    for (String who :
        names(EVERYONE + (ledger.identities.containsKey("operator") ? " operator" : ""))) {
      Code code = outcome.apply(who);
      if (code != (names(allowed).contains(who) ? Code.OK : Code.FORBIDDEN)) {
        misses.add(who + " " + kind + ": " + code);
      }
    }
  }

  private static List<String> names(String list) {
    return List.of(list.split(" "));
  }

  private static BusPowers busThree() {
    return BusPowers.newBuilder()
        .setWindow(1)
        .addBuses(BusPower.newBuilder().setBus(3).addPowerKw(-1).addPowerKw(-1))
        .build();
  }

  private static ZoneQuery zone(String aggregator) {
    return ZoneQuery.newBuilder().setAggregator(aggregator).setWindow(1).build();
  }

  private static Query.Builder boundary(int bus) {
    return query().setBoundary(BoundaryQuery.newBuilder().setWindow(1).setBus(bus));
  }

  private static Operation.Builder op() {
    return Operation.newBuilder();
  }

  private static Query.Builder query() {
    return Query.newBuilder();
  }
}
