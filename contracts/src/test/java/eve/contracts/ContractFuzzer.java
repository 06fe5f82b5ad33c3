package eve.contracts;

import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.api.FuzzedDataProvider;
import com.google.protobuf.ByteString;
import eve.contracts.state.State;
import eve.crypto.Attributes;
import eve.crypto.Role;
import eve.genesis.Charter;
import eve.genesis.CommunityRules;
import eve.genesis.MarketRules;
import eve.ledger.Execution;
import eve.ledger.SignedRead;
import eve.ledger.Transaction;
import eve.verification.FieldTolerances;
import eve.wire.Admission;
import eve.wire.AdmmPost;
import eve.wire.AdmmRoundPost;
import eve.wire.AuditFinding;
import eve.wire.Baseline;
import eve.wire.BoundaryPost;
import eve.wire.BusPowers;
import eve.wire.Charges;
import eve.wire.ClaimPost;
import eve.wire.ClockKind;
import eve.wire.CommunityChange;
import eve.wire.Dispute;
import eve.wire.Enrolee;
import eve.wire.GridPricing;
import eve.wire.GridPricingChange;
import eve.wire.InspectionEnd;
import eve.wire.InvoiceRun;
import eve.wire.InvoicesPost;
import eve.wire.Joining;
import eve.wire.Motion;
import eve.wire.NewKeys;
import eve.wire.Operation;
import eve.wire.Payments;
import eve.wire.Query;
import eve.wire.RateChange;
import eve.wire.ReplicaChange;
import eve.wire.ResealedKeys;
import eve.wire.ResealedPost;
import eve.wire.Resealing;
import eve.wire.Resolution;
import eve.wire.Ruling;
import eve.wire.Tolerances;
import eve.wire.Upgrade;
import eve.wire.ZoneBaseline;
import eve.wire.ZoneClaim;
import eve.wire.ZoneJudgement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Jazzer's target. At some stage of a window, members sign mangled copies of real operations and
 * queries, and then time passes. Nothing may meet a fault, differ between runs, or lose money.
 */
public final class ContractFuzzer {
  private record Sample(String who, Operation operation) {}

  private record Stage(Map<ByteString, ByteString> state, long timeMillis, List<Sample> samples) {}

  private static final TestLedger LEDGER =
      new TestLedger(
          ClockKind.STEPPED,
          MarketRules.defaults().toBuilder()
              .setRoundTimeoutSeconds(2)
              .setAuditOneIn(1)
              .setTolerances(FieldTolerances.NONE)
              .setVerificationMethod("admm"));
  private static final List<String> ZONES = List.of("agg1", "agg2", "agg3");
  private static final List<Stage> STAGES = new ArrayList<>();

  private ContractFuzzer() {}

  public static void fuzzerInitialize() {
    LEDGER.accept("grid", LEDGER.bid("grid", 1, 9, 1));
    remember(
        sample("p1", LEDGER.bid("p1", 1, 2, 1)),
        sample("admin0", Operation.newBuilder().setCredit(TestLedger.payment("agg2", 5))),
        sample("p1", Operation.newBuilder().setWithdrawFunds(TestLedger.counter(5))),
        sample(
            "admin1",
            TestLedger.enrol(
                Enrolee.newBuilder()
                    .setCertificate(LEDGER.issue(Attributes.of(Role.ADMIN, "new", "agg1"))))));
    rememberGovernance();
    LEDGER.accept("p1", LEDGER.bid("p1", 1, 2, 1));
    LEDGER.closeBidding();
    while (LEDGER.progress().getPricingRound() != 0) {
      Operation.Builder round = LEDGER.idlePricing();
      List<String> awaited = eve.pricing.Clearing.awaited(new State(LEDGER.state).clearing().get());
      // The last message of a round sets off the contract's own arithmetic.
      awaited.stream().skip(1).forEach(name -> LEDGER.accept(name, round));
      remember(sample(awaited.get(0), round));
      LEDGER.accept(awaited.get(0), round);
    }
    Charges charges = TestLedger.charges(1, LEDGER.charge("agg1", "p1", 7));
    BusPowers powers = BusPowers.newBuilder().setWindow(1).build();
    remember(
        sample("agg1", Operation.newBuilder().setPostDispatch(charges)),
        sample("agg1", Operation.newBuilder().setPostSchedules(powers)));
    LEDGER.finishDispatch();
    BoundaryPost.Builder boundary =
        BoundaryPost.newBuilder().setWindow(1).setValues(TestLedger.values(2, 1));
    remember(
        sample("m1", LEDGER.reading("m1", 1, 0, 2)),
        sample("sealed3", Operation.newBuilder().setSubmitBoundaryReading(boundary)));
    LEDGER.closeReadings();
    rememberVerification();
    remember(
        sample("agg1", Operation.newBuilder().setPostBills(charges)),
        sample("agg1", Operation.newBuilder().setPostVerifiedTotals(powers)),
        sample(
            "p1",
            Operation.newBuilder()
                .setDisputeBill(Dispute.newBuilder().setWindow(1).setAmountMicros(1))));
    LEDGER.accept(
        "agg1",
        Operation.newBuilder()
            .setPostBills(TestLedger.charges(1, LEDGER.charge("agg1", "p1", 7).setHeldMicros(3))));
    remember(
        sample("agg1", Operation.newBuilder().setReleaseCredit(TestLedger.counter(1))),
        motion(Motion.newBuilder().setRuling(Ruling.newBuilder().setHold(1).setUphold(true))),
        sample(
            "p1",
            Operation.newBuilder()
                .setDisputeBill(Dispute.newBuilder().setWindow(1).setAmountMicros(1))),
        sample("m1", LEDGER.reading("m1", 1, 0, 2)));
    rememberCommunity();
  }

  /** Window 2 goes by the meters, and is the last of its month. */
  private static void rememberCommunity() {
    TestCommunity community = new TestCommunity(LEDGER);
    Operation.Builder vote =
        Operation.newBuilder()
            .setProposeResolution(
                Resolution.newBuilder()
                    .setCommunity(
                        CommunityChange.newBuilder()
                            .setTerms(
                                TestCommunity.terms()
                                    .setTimeZone("-03:00")
                                    .setSummerOffsetMinutes(-180))));
    remember(sample("admin0", vote));
    LEDGER.accept("admin0", vote);
    Stream.of("admin1", "admin2")
        .forEach(
            admin ->
                LEDGER.accept(admin, Operation.newBuilder().setApprove(TestLedger.counter(1))));
    remember(sample("grid", TestCommunity.prices(2, 0.3, 0.1)));
    community.deliver(Map.of("p1", new double[] {-2, -2}));
    Joining.Builder passive = community.passive("taker", 1);
    remember(sample("admin1", TestCommunity.joining(passive)));
    community.join(passive);
    Sample reading = sample("operator", community.reading(2, "taker", -3, 1));
    remember(reading, sample("m1", LEDGER.reading("m1", 2, 0, 2)));
    community.read(2, "taker", -1, 1);
    LEDGER.closeReadings();
    while (LEDGER.progress().getVerificationRound() != CommunityRules.TOTALS_ROUND) {
      LEDGER.serve(1);
    }

    Stream.of("agg2", "agg3")
        .forEach(
            zone ->
                LEDGER.submit(
                    zone, Operation.newBuilder().setPostTotals(community.totals(zone, 2))));
    remember(sample("agg1", Operation.newBuilder().setPostTotals(community.totals("agg1", 2))));
    community.utilityAnswers = false;
    community.postTotals(2);
    Sample finding = sample("agg0", community.finding("agg1", 2, "no"));
    remember(finding);
    LEDGER.serve(21);
    remember(finding);
    int february = CommunityRules.monthNumber(2026, 2);
    InvoiceRun.Builder run =
        InvoiceRun.newBuilder()
            .setMonth(february)
            .setInvoices(1)
            .setGainMicros(
                community.state().community().monthShare("agg1", february).get().getGainMicros());
    remember(
        reading,
        sample(
            "admin1",
            TestCommunity.joining(TestCommunity.dates("taker", 0, community.begin(2) + 1))),
        sample(
            "agg1",
            Operation.newBuilder().setPostBills(TestLedger.charges(2, community.bill("taker", 2)))),
        sample(
            "agg1",
            Operation.newBuilder()
                .setPostInvoices(
                    InvoicesPost.newBuilder()
                        .setRun(run)
                        .addInvoices(community.invoice("taker", 1)))),
        sample(
            "agg1",
            Operation.newBuilder()
                .setFund(Payments.newBuilder().addPayments(TestLedger.payment("taker", -5)))));
    rememberNewKeys(community);
    rememberGridPrices();
  }

  private static void rememberGridPrices() {
    GridPricing.Builder limits = GridPricing.newBuilder().setHeadroom(0.05).setMinVoltagePu(0.9);
    limits.addRatingsBuilder().setBus(3).setKva(20);
    Operation.Builder vote =
        Operation.newBuilder()
            .setProposeResolution(
                Resolution.newBuilder()
                    .setGridPricing(GridPricingChange.newBuilder().setLimits(limits)));
    remember(sample("admin0", vote));
    LEDGER.accept("admin0", vote);
    long id =
        new State(LEDGER.state)
            .proposals().list().stream().mapToLong(open -> open.getId()).max().orElseThrow();
    Stream.of("admin1", "admin2")
        .forEach(
            admin ->
                LEDGER.accept(admin, Operation.newBuilder().setApprove(TestLedger.counter(id))));
    LEDGER.accept("grid", TestCommunity.prices(LEDGER.progress().getBiddingWindow(), 0.3, 0.1));
    LEDGER.closeBidding();
    while (LEDGER.progress().getPricingRound() != 0) {
      Operation.Builder round = LEDGER.idlePricing();
      Stream.of("agg0", "agg2", "agg3").forEach(name -> LEDGER.accept(name, round));
      remember(sample("agg1", round));
      LEDGER.accept("agg1", round);
    }
    BusPowers.Builder powers =
        BusPowers.newBuilder().setWindow(LEDGER.progress().getDispatchedThrough() + 1);
    powers.addBusesBuilder().setBus(2).addPowerKw(-2).addPowerKw(-2);
    remember(sample("agg1", Operation.newBuilder().setPostSchedules(powers)));
  }

  private static void rememberNewKeys(TestCommunity community) {
    ByteString certificate =
        LEDGER.issue(LEDGER.identities.get("taker").certificate().attributes());
    remember(
        sample(
            "admin1",
            Operation.newBuilder()
                .setProposeResolution(
                    Resolution.newBuilder()
                        .setNewKeys(NewKeys.newBuilder().addCertificates(certificate)))));
    LEDGER.carry(Motion.newBuilder().setNewKeys(certificate));
    Resealing owed = community.state().community().resealings("agg1").at("taker").get();
    ResealedKeys box =
        LEDGER.sealer("agg1").reseal(owed, 2, LEDGER.statement("taker", 2)).orElseThrow();
    remember(
        sample(
            "agg1",
            Operation.newBuilder()
                .setPostResealed(
                    ResealedPost.newBuilder().setOwed(owed).setWindows(1).addBoxes(box))));
    TestSeats seats = new TestSeats(LEDGER);
    ReplicaChange.Builder growth = seats.toFour();
    remember(
        sample("admin0", TestSeats.propose(growth)),
        sample("admin0", TestSeats.propose(seats.authority("agg3").setSuccessor("agg0"))));
    seats.carry(growth);
    remember(sample("replica", TestSeats.ready(1)));
  }

  private static void rememberGovernance() {
    ZoneBaseline.Builder lights = ZoneBaseline.newBuilder().setZone(2);
    lights.addHoursBuilder().setHour(1).setKw(2).setSigmaKw(0.1);
    remember(
        sample(
            "admin0",
            Operation.newBuilder()
                .setProposeResolution(
                    Resolution.newBuilder().setBaseline(Baseline.newBuilder().addZones(lights)))),
        sample(
            "admin0",
            Operation.newBuilder()
                .setProposeResolution(
                    Resolution.newBuilder().setTolerances(Tolerances.newBuilder().setClockS(60)))),
        sample(
            "admin0",
            Operation.newBuilder()
                .setEndInspection(InspectionEnd.newBuilder().setZone(2).setFound("nothing"))));

    Admission.Builder zone = Admission.newBuilder().setAggregator("agg2");
    remember(
        motion(Motion.newBuilder().setSuspend(zone)),
        motion(Motion.newBuilder().setReadmit(zone)),
        motion(Motion.newBuilder().setTreasurer("admin1")),
        motion(Motion.newBuilder().setRates(RateChange.newBuilder().setTariffPerKwh(0.02))),
        motion(Motion.newBuilder().setGrid(LEDGER.edition(2))),
        motion(Motion.newBuilder().setUpgrade(Upgrade.newBuilder().setProtocolVersion(2))),
        motion(
            Motion.newBuilder()
                .setNewKeys(
                    ByteString.copyFrom(
                        LEDGER
                            .authorities
                            .get("agg2")
                            .newIdentity(
                                Attributes.of(Role.ADMIN, "admin2", "agg2"), TestLedger.VALID)
                            .certificate()
                            .encoded()))),
        sample("admin2", Operation.newBuilder().setApprove(TestLedger.counter(1))),
        sample("admin0", Operation.newBuilder().setWithdrawProposal(TestLedger.counter(1))));
    remember(
        sample("admin1", Operation.newBuilder().setRevoke(TestLedger.name("m1"))),
        sample("admin1", Operation.newBuilder().setCloseAccount(TestLedger.name("p1"))),
        sample("admin0", Operation.newBuilder().setPayOut(TestLedger.payment("agg1", 5))),
        sample(
            "agg1",
            Operation.newBuilder()
                .setFund(Payments.newBuilder().addPayments(TestLedger.payment("p1", 5)))),
        sample(
            "p1", Operation.newBuilder().setWithdrawBid(LEDGER.bid("p1", 1, 2, 2).getSubmitBid())),
        sample("admin0", Operation.newBuilder().setCloseBidding(TestLedger.number(1))),
        sample("admin0", Operation.newBuilder().setCloseReadings(TestLedger.number(1))));
  }

  private static void rememberVerification() {
    remember(
        ZONES.stream().map(zone -> sample(zone, LEDGER.report(zone, 0))).toArray(Sample[]::new));
    ZONES.forEach(zone -> LEDGER.accept(zone, LEDGER.report(zone, 0)));
    remember(
        ZONES.stream()
            .flatMap(zone -> Stream.of(sample(zone, claim(zone)), sample(zone, admm(zone))))
            .toArray(Sample[]::new));
    ZONES.forEach(zone -> LEDGER.accept(zone, claim(zone)));
    assertThat(new State(LEDGER.state).judgement(1).get().getZonesList())
        .as("%s", LEDGER.window(1).getVerdict())
        .allMatch(ZoneJudgement::getClaimAccepted);
    LEDGER.accept("agg2", LEDGER.opening("agg2"));
    remember(
        sample("agg1", LEDGER.opening("agg1")),
        sample(
            "agg0",
            Operation.newBuilder()
                .setCloseAudit(
                    AuditFinding.newBuilder()
                        .setWindow(1)
                        .setAggregator("agg2")
                        .setFailure("no"))));
  }

  /** The claim of a zone through which nothing flows, as sure as its sensors allow. */
  private static Operation.Builder claim(String aggregator) {
    State state = new State(LEDGER.state);
    int zone = Charter.zoneNamed(aggregator);
    int rows = 3 * state.agreement(1).get().getZones(zone - 1).getBoundariesCount();
    ZoneClaim.Interval.Builder interval = ZoneClaim.Interval.newBuilder();
    for (int row = 0; row < rows; row++) {
      boolean voltage = row % 3 == 2;
      interval
          .addBoundary(voltage ? 1 : 0)
          .addEstimatedGain(0)
          .addAllCovariance(Collections.nCopies(row, 0.0))
          .addCovariance(voltage ? 1e-6 : 0.012);
    }
    return Operation.newBuilder()
        .setPostClaim(
            ClaimPost.newBuilder()
                .setWindow(1)
                .setClaim(ZoneClaim.newBuilder().addIntervals(interval).addIntervals(interval)));
  }

  private static Operation.Builder admm(String aggregator) {
    int values =
        2 * new Charter(LEDGER.network).overlap().units(Charter.zoneNamed(aggregator)).length;
    return Operation.newBuilder()
        .setPostAdmm(
            AdmmRoundPost.newBuilder()
                .setWindow(1)
                .setRound(1)
                .setPost(AdmmPost.newBuilder().addAllValues(Collections.nCopies(values, 1.0))));
  }

  private static Sample motion(Motion.Builder motion) {
    return sample("admin0", Operation.newBuilder().setPropose(motion));
  }

  private static Sample sample(String who, Operation.Builder operation) {
    return new Sample(who, operation.build());
  }

  private static void remember(Sample... samples) {
    STAGES.add(new Stage(Map.copyOf(LEDGER.state.values), LEDGER.timeMillis, List.of(samples)));
  }

  public static void fuzzerTestOneInput(FuzzedDataProvider data) {
    List<String> members = List.copyOf(LEDGER.identities.keySet());
    Mangler mangler = new Mangler(data, members);
    Stage stage = data.pickValue(STAGES);
    MemoryState state = new MemoryState();
    state.values.putAll(stage.state());
    long timeMillis = stage.timeMillis();
    for (int block = data.consumeInt(1, 4); block > 0; block--) {
      Sample sample =
          data.pickValue((data.consumeInt(0, 3) == 3 ? data.pickValue(STAGES) : stage).samples());
      String who = data.consumeInt(0, 3) == 3 ? data.pickValue(members) : sample.who();
      Operation.Builder operation = sample.operation().toBuilder();
      for (int changes = data.consumeInt(0, 3); changes > 0; changes--) {
        mangler.mangle(operation, 0);
      }
      timeMillis += data.consumeInt(1, 3000);
      assertThat(execute(state, timeMillis, LEDGER.sign(who, operation, timeMillis)).entries())
          .hasSize(1);
    }
    Query.Builder query = Query.newBuilder();
    mangler.mangle(query, 0);
    SignedRead read = LEDGER.read(data.pickValue(members), query.build());
    LEDGER.contracts.query(read, state);
    LEDGER.contracts.maySubscribe(read, state);
    // Whatever was let in must not break the deadlines that come after it.
    for (int later = 1; later <= 3; later++) {
      execute(state, timeMillis + 2001L * later);
    }
    assertThat(LEDGER.contracts.audit(state)).isEmpty();
  }

  private static Execution execute(
      MemoryState state, long timeMillis, Transaction... transactions) {
    Execution execution = LEDGER.contracts.execute(1000, timeMillis, List.of(transactions), state);
    assertThat(LEDGER.contracts.execute(1000, timeMillis, List.of(transactions), state))
        .isEqualTo(execution);
    state.apply(execution);
    return execution;
  }
}
