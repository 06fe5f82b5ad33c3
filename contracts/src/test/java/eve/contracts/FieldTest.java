package eve.contracts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.contracts.state.State;
import eve.genesis.MarketRules;
import eve.numeric.Doubles;
import eve.wire.Baseline;
import eve.wire.Baselines;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Counter;
import eve.wire.Edition;
import eve.wire.Empty;
import eve.wire.Hold;
import eve.wire.Inspection;
import eve.wire.InspectionEnd;
import eve.wire.Inspections;
import eve.wire.Motion;
import eve.wire.Operation;
import eve.wire.Query;
import eve.wire.Resolution;
import eve.wire.Tolerances;
import eve.wire.Verdict;
import eve.wire.ZoneBaseline;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What the ledger itself remembers and learns of a zone. It states no tolerances. */
class FieldTest {
  private static final Empty NOTHING = Empty.getDefaultInstance();

  private final TestLedger ledger =
      new TestLedger(ClockKind.STEPPED, MarketRules.defaults().toBuilder().setAuditOneIn(0));
  private final TestFeeder feeder = new TestFeeder(ledger);

  /** Each interval of a day whose load is never steady. */
  private static double[] load(int window) {
    return new double[] {25 + 12 * Math.sin(window / 3.0), 31 + 15 * Math.sin(window / 3.0 + 0.3)};
  }

  private Verdict shade(int window) {
    double[] told = Doubles.times(0.6, load(window));
    return feeder.play(load(window), told, told);
  }

  private Inspections inspections() {
    return ledger.ask("admin1", Query.newBuilder().setInspections(NOTHING), Inspections.parser());
  }

  private Baselines baselines() {
    return ledger.ask("admin1", Query.newBuilder().setBaselines(NOTHING), Baselines.parser());
  }

  private void carry(Resolution.Builder resolution) {
    ledger.accept("admin0", Operation.newBuilder().setProposeResolution(resolution));
    Counter id = TestLedger.counter(new State(ledger.state).proposals().list().get(0).getId());
    List.of("admin1", "admin2")
        .forEach(admin -> ledger.accept(admin, Operation.newBuilder().setApprove(id)));
  }

  private void commissionFor(double days) {
    carry(
        Resolution.newBuilder().setTolerances(Tolerances.newBuilder().setCommissioningDays(days)));
  }

  private List<Double> heldKwh() {
    return new State(ledger.state)
        .holds().list().stream()
            .filter(hold -> hold.getReason() == Hold.Reason.UNCONFIRMED_NON_MEMBERS)
            .map(
                hold -> hold.getAmountMicros() / 1e6 / ledger.window(hold.getWindow()).getPrices(0))
            .map(Math::rint)
            .toList();
  }

  /** The energy that zone 2 paid the supplier for in the last window. */
  private double paidKwh() {
    long window = ledger.progress().getVerifiedThrough();
    return new State(ledger.state).zoneAccount(window, "agg2").get().getSettledMicros()
        / 1e6
        / ledger.window(window).getPrices(0);
  }

  private static Baseline baseline(boolean besideNonMembers, double kw) {
    ZoneBaseline.Builder zone =
        ZoneBaseline.newBuilder().setZone(2).setBesideNonMembers(besideNonMembers);
    for (int hour = 0; hour < 24; hour++) {
      zone.addHoursBuilder()
          .setHour(hour)
          .setKw(kw)
          .setSigmaKw(0.1)
          .setNonMembersKw(besideNonMembers ? 7 : 0);
    }
    return Baseline.newBuilder().addZones(zone).build();
  }

  @Test
  void shadingIsInspectedAtOnceAndAccusedOnceItHasAddedUp() {
    commissionFor(0);
    Verdict first = shade(0);
    assertThat(first.getAccusedList()).isEmpty();
    assertThat(first.getInspectZonesList()).containsExactly(2);
    assertThat(paidKwh()).isCloseTo(Doubles.mean(load(0)), within(1e-3));

    shade(1);
    shade(2);
    assertThat(shade(3).getAccusedList())
        .singleElement()
        .matches(
            accused ->
                accused.getZone() == 2 && accused.getReason() == Verdict.Accusation.Reason.SHADING);
  }

  @Test
  void clockOnSummerTimeIsNamedAndNeverAccused() {
    commissionFor(0);
    List<Integer> lateSeconds = new ArrayList<>();
    for (int window = 0; window < 30; window++) {
      Verdict verdict = feeder.play(load(window), load(window - 1), load(window - 1));
      assertThat(verdict.getAccusedList()).isEmpty();
      assertThat(verdict.getUnaccountedZonesList()).isEmpty();
      lateSeconds.add(verdict.getSights(1).getClockLateSeconds());
    }
    assertThat(lateSeconds).containsOnly(0, 3600);
    assertThat(inspections().getOpenList())
        .extracting(Inspection::getClockLateSeconds)
        .containsExactly(3600);
    assertThat(new State(ledger.state).field().history(2).getSpansCount()).isEqualTo(24);
  }

  @Test
  void thiefWhoseTheftMatchesAFaultyMeterOnlyNowAndThenGetsNobodyAccused() {
    commissionFor(0);
    for (int window = 0; window < 12; window++) {
      double[] own = Doubles.times(0.6, load(window));
      Verdict verdict =
          feeder.play(load(window), own, window < 8 ? Doubles.times(0.4, load(window)) : own);
      assertThat(verdict.getAccusedList()).isEmpty();
    }
  }

  @Test
  void newZoneIsNotAccusedOfShadingUntilItsCommissioningIsOver() {
    for (int window = 0; window < 6; window++) {
      assertThat(shade(window).getAccusedList()).isEmpty();
    }
    commissionFor(0.25);
    assertThat(shade(6).getAccusedList()).hasSize(1);
  }

  @Test
  void smallErrorOfCalibrationDoesNotAddUpToShading() {
    commissionFor(0);
    double[] flat = {30, 30};
    double[] low = {29.3, 29.3};
    for (int window = 0; window < 24; window++) {
      feeder.play(flat, low, low);
    }
    double[] lateOnARamp = {25, 25};
    Verdict verdict = feeder.play(flat, lateOnARamp, lateOnARamp);
    assertThat(verdict.getInspectZonesList()).containsExactly(2);
    assertThat(verdict.getAccusedList()).isEmpty();
  }

  @Test
  void clockThatJumpsByTwoHoursAtAnyTimeIsNeverAccused() {
    commissionFor(0);
    for (int window = 0; window < 150; window++) {
      double[] own = load(window % 25 < 12 ? window : window - 2);
      assertThat(feeder.play(load(window), own, own).getAccusedList()).isEmpty();
    }
  }

  @Test
  void exportOfNonMembersThatNoBalanceBearsOutWaitsForTheAdmins() {
    feeder.enrolOperator();
    feeder.play(5, 20, -15);
    assertThat(paidKwh()).isCloseTo(20, within(1e-3));
    assertThat(heldKwh()).isEmpty();

    feeder.play(20, 20, -16);
    assertThat(paidKwh()).as("the utility overstates it").isCloseTo(20, within(1e-3));
    feeder.play(5, 14, -15);
    assertThat(paidKwh()).as("the zone fails on purpose").isCloseTo(5, within(1e-3));
    assertThat(heldKwh()).containsExactly(16.0, 15.0);

    ledger.deliver();
    assertThat(ledger.submit("operator", TestFeeder.nonMembers(4, "non-members-agg2", -101)))
        .isEqualTo(Code.OUT_OF_RANGE);
  }

  @Test
  void absurdReportIsNotLearnt() {
    feeder.play(20, 1e12);
    assertThat(new State(ledger.state).field().hours(2).list()).isEmpty();
    assertThat(new State(ledger.state).field().hours(1).list()).hasSize(1);
  }

  @Test
  void weekTeachesABaselineThatTheSupplierBearsOnceItIsVoted() {
    for (int window = 1; window <= 7 * 24; window++) {
      if (window == 7 * 24) {
        assertThat(baselines().getLearnt().getZones(1))
            .matches(zone -> zone.getDays() == 6 && zone.getHoursCount() == 0);
      }
      double lightsKw = window % 24 < 6 ? 5 + 0.1 * (window / 24 - 3) : 0;
      assertThat(feeder.play(20 + lightsKw, 20).getUnaccountedZonesList())
          .isEqualTo(lightsKw > 0 ? List.of(2) : List.of());
    }
    Baseline learnt = baselines().getLearnt();
    assertThat(learnt.getZones(1).getHours(3).getKw()).isCloseTo(5, within(0.01));
    assertThat(learnt.getZones(1).getHours(3).getSigmaKw())
        .isCloseTo(0.1 * Math.sqrt(28 / 6.0 * 8 / 7), within(0.001));
    assertThat(learnt.getZones(1).getHours(12).getKw()).isCloseTo(0, within(0.01));

    carry(Resolution.newBuilder().setBaseline(learnt));
    assertThat(baselines().getVoted()).isEqualTo(learnt);
    Verdict night = feeder.play(25, 20);
    assertThat(night.getUnaccountedZonesList()).isEmpty();
    assertThat(paidKwh()).isCloseTo(20, within(0.01));
    double theftKw = night.getSights(1).getSmallestTheftKw();
    assertThat(feeder.play(25 + theftKw, 20).getUnaccountedZonesList()).containsExactly(2);
    assertThat(paidKwh()).isCloseTo(20 + theftKw, within(0.01));
  }

  @Test
  void supplierBearsThePostedNonMembersOrElseTheirUsualSum() {
    feeder.enrolOperator();
    assertThat(feeder.play(28, 20, 8).getUnaccountedZonesList()).isEmpty();
    assertThat(paidKwh()).isCloseTo(20, within(1e-3));
    assertThat(ledger.submit("operator", TestFeeder.nonMembers(1, "non-members-agg2", 0)))
        .isEqualTo(Code.READINGS_CLOSED);
    assertThat(ledger.submit("operator", TestFeeder.nonMembers(1, "sealed3", 0)))
        .isEqualTo(Code.WRONG_STAGE);

    carry(Resolution.newBuilder().setBaseline(baseline(true, 1)));
    assertThat(feeder.play(29, 20, 8).getUncheckedZonesList()).doesNotContain(2);
    assertThat(paidKwh()).isCloseTo(20, within(1e-3));
    Verdict unposted = feeder.play(29, -1000);
    assertThat(unposted.getUncheckedZonesList()).contains(2);
    assertThat(unposted.getUnaccountedZonesList()).isEmpty();
    assertThat(paidKwh()).as("whatever the zone says").isCloseTo(21, within(1e-3));
  }

  @Test
  void baselineThatHasTheNonMembersInItDoesNotCountThemTwice() {
    feeder.enrolOperator();
    carry(Resolution.newBuilder().setBaseline(baseline(false, 8)));
    assertThat(feeder.play(28, 20, 8).getInspectZonesList()).isEmpty();
    assertThat(paidKwh()).isCloseTo(20, within(1e-3));
    assertThat(feeder.play(35, 20, 15).getUnaccountedZonesList())
        .as("more than it knows of")
        .isEmpty();
    assertThat(paidKwh()).isCloseTo(20, within(1e-3));
  }

  @Test
  void zoneWithOtherBusesLosesItsBaseline() {
    carry(Resolution.newBuilder().setBaseline(baseline(false, 8)));
    ledger.carry(Motion.newBuilder().setGrid(ledger.edition(1)));
    feeder.play(28, 20);
    assertThat(baselines().getVoted().getZonesCount()).isOne();

    Edition.Builder larger = ledger.edition(2);
    larger.getGridBuilder().addBusesBuilder().setId(5).setParent(3).setZone(2).setR(1e-6);
    ledger.carry(Motion.newBuilder().setGrid(larger));
    assertThat(feeder.play(28, 20).getUnaccountedZonesList()).containsExactly(2);
    assertThat(baselines().getVoted().getZonesList()).isEmpty();
  }

  @Test
  void supplierBearsTheIronLossThatTheModelHas() {
    Edition.Builder withIron = ledger.edition(1);
    withIron.getGridBuilder().getBusesBuilder(2).setShuntKw(2);
    ledger.carry(Motion.newBuilder().setGrid(withIron));
    assertThat(feeder.play(22, 20).getUnaccountedZonesList()).isEmpty();
    assertThat(paidKwh()).isCloseTo(20, within(1e-3));
  }

  @Test
  void onlyAVoteWithinBoundsWidensATolerance() {
    double usualKw = feeder.play(20, 20).getSights(1).getSmallestTheftKw();
    for (double clockS : new double[] {-1, 3601, Double.NaN}) {
      assertThat(
              ledger.submit(
                  "admin2",
                  Operation.newBuilder()
                      .setProposeResolution(
                          Resolution.newBuilder()
                              .setTolerances(Tolerances.newBuilder().setClockS(clockS)))))
          .isEqualTo(Code.OUT_OF_RANGE);
    }
    assertThat(
            ledger.submit(
                "admin2",
                Operation.newBuilder()
                    .setProposeResolution(
                        Resolution.newBuilder().setBaseline(baseline(false, Double.NaN)))))
        .isEqualTo(Code.OUT_OF_RANGE);

    carry(Resolution.newBuilder().setTolerances(Tolerances.newBuilder().setClockS(120)));
    assertThat(feeder.play(20, 20).getSights(1).getSmallestTheftKw()).isGreaterThan(2 * usualKw);
  }

  @Test
  void inspectionStaysOpenUntilAnotherOrganisationRecordsWhatWasFound() {
    feeder.play(30, 20);
    feeder.play(20, 20);
    feeder.play(30, 20);
    assertThat(inspections().getOpenList())
        .containsExactly(
            Inspection.newBuilder()
                .setZone(2)
                .setFirstWindow(1)
                .setLastWindow(3)
                .setWindows(2)
                .setUnaccounted(2)
                .addSuspectBuses(3)
                .build());

    assertThat(end("admin2", 2, "nothing")).isEqualTo(Code.FORBIDDEN);
    assertThat(end("admin0", 3, "nothing")).isEqualTo(Code.NOT_FOUND);
    for (String found : List.of(" ", "two\nlines", "x".repeat(501))) {
      assertThat(end("admin0", 2, found)).isEqualTo(Code.OUT_OF_RANGE);
    }
    assertThat(end("admin0", 2, "A bypass at the barn")).isEqualTo(Code.OK);
    feeder.play(20, 20);
    assertThat(inspections().getOpenList()).isEmpty();
    assertThat(inspections().getEndedList())
        .singleElement()
        .matches(
            ended ->
                ended.getFound().equals("A bypass at the barn")
                    && ended.getEndedBy().equals("admin0"));

    feeder.play(30, 20);
    assertThat(inspections().getOpenList())
        .extracting(Inspection::getFirstWindow)
        .containsExactly(5L);
  }

  private Code end(String admin, int zone, String found) {
    return ledger.submit(
        admin,
        Operation.newBuilder()
            .setEndInspection(InspectionEnd.newBuilder().setZone(zone).setFound(found)));
  }
}
