package eve.simulator.grid;

import static org.assertj.core.api.Assertions.assertThat;

import eve.aggregator.offline.LocalVerification;
import eve.aggregator.verification.ZoneVerifier;
import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.ledger.Protocol;
import eve.simulator.cheats.MessageCheat;
import eve.simulator.cheats.MeterCheat;
import eve.verification.Allowances;
import eve.verification.Metering;
import eve.verification.Witness;
import eve.wire.Agreement;
import eve.wire.GridSpec;
import eve.wire.Judgement;
import eve.wire.Readings;
import eve.wire.SensorSpec;
import eve.wire.Verdict;
import eve.wire.Verdict.Status;
import eve.wire.ZoneClaim;
import eve.wire.ZoneReport;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

//  1 ── 2 ── 3      Both houses are rated at 40 kVA. The feeder does not say that 4 has panels.
//       └─── 4
class LocalTradeTest {
  private static final Feeder FEEDER = street();
  private static final List<SensorSpec> REGISTER = Sensors.planWithMeters(FEEDER);
  private static final Metering METERING = new Metering(FEEDER, REGISTER, 1, 10);

  private static Feeder street() {
    GridSpec.Builder grid = GridSpec.newBuilder().setSourceVoltagePu(1);
    grid.addBusesBuilder().setId(1).setZone(1);
    grid.addBusesBuilder().setId(2).setParent(1).setZone(1).setR(1e-4);
    for (int house = 3; house <= 4; house++) {
      grid.addBusesBuilder()
          .setId(house)
          .setParent(2)
          .setZone(1)
          .setR(8e-4)
          .setLoadKw(40)
          .setRatingKva(40);
    }
    return Feeder.of(grid.build());
  }

  /** Bus 4 supplies 30 kW to bus 3, which loses 1.44 kW. The zone may add to that in its claim. */
  private static Judgement judge(Protocol protocol, double stolenKw, double paddingKw) {
    Map<String, Readings> readings =
        new GridSimulator(FEEDER, REGISTER, 1)
            .read(
                Map.of("m3", new double[] {-30}, "m4", new double[] {30}),
                1,
                List.of(new MeterCheat.Theft(3, stolenKw)));
    ZoneVerifier zone = new ZoneVerifier(METERING, 1, readings);
    Map<Integer, ZoneReport> reports = Map.of(1, zone.report(new byte[] {1}));
    Agreement agreement =
        protocol.allowsForTheField()
            ? Witness.agree(METERING, Allowances.NONE, reports, readings)
            : Witness.agree(METERING, reports, readings);
    ZoneClaim.Builder claim =
        zone.claim(Witness.viewOf(agreement, 1)).toBuilder().clearRowsSetAside();
    claim.getIntervalsBuilder(0).setLossKw(claim.getIntervals(0).getLossKw() + paddingKw);
    return Witness.judge(protocol, METERING, agreement, Map.of(1, claim.build()));
  }

  @Test
  void neighboursThatSupplyEachOtherAreCleanFromProtocolTwo() {
    Judgement second = judge(Protocol.NEWEST, 0, 0);
    assertThat(second.getVerdict().getStatus()).isEqualTo(Status.CLEAN);
    assertThat(second.getVerdict().getLossFromTradeList()).containsExactly(1);
    Judgement first = judge(Protocol.FIRST, 0, 0);
    assertThat(first.getVerdict().getAuditZonesList()).containsExactly(1);
    assertThat(first.getVerdict().getLossFromTradeList()).isEmpty();
  }

  /** The zone puts what is stolen at bus 3 into its loss. */
  private static Verdict offline(double kwAt3, double kwAt4, double stolenKw) {
    Map<String, Readings> readings =
        new GridSimulator(FEEDER, REGISTER, 1)
            .read(
                Map.of("m3", new double[] {kwAt3}, "m4", new double[] {kwAt4}),
                1,
                List.of(new MeterCheat.Theft(3, stolenKw)));
    MessageCheat padding = new MessageCheat(MessageCheat.Kind.LOSS, stolenKw, 0);
    return LocalVerification.witness(METERING, readings, Map.of(1, List.of(padding))).verdict();
  }

  @Test
  void readingsAtHandExcuseOnlyALossThatFollowsFromThem() {
    assertThat(offline(-30, 30, 0).getStatus()).isEqualTo(Status.CLEAN);
    assertThat(offline(-30, 30, 0).getLossFromTradeList()).containsExactly(1);
    for (double stolenKw = 1; stolenKw <= 3; stolenKw++) {
      Verdict verdict = offline(-4, -2, stolenKw);
      assertThat(verdict.getStatus()).isNotEqualTo(Status.CLEAN);
      assertThat(verdict.getAuditZonesList()).containsExactly(1);
      assertThat(verdict.getLossFromTradeList()).isEmpty();
    }
  }

  @Test
  void lossThatTheMetersDoNotBearOutIsDoubted() {
    assertThat(judge(Protocol.NEWEST, 0, 2).getVerdict().getAuditZonesList()).containsExactly(1);
  }

  @Test
  void lossThatHidesATheftIsDoubtedBeyondWhatTheRatingsAllow() {
    Judgement judgement = judge(Protocol.NEWEST, 4, 4);
    assertThat(judgement.getVerdict().getUnaccountedZonesList()).isEmpty();
    assertThat(judgement.getVerdict().getAuditZonesList()).containsExactly(1);
  }
}
