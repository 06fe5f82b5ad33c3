package eve.billing;

import static org.assertj.core.api.Assertions.assertThat;

import eve.genesis.MarketRules;
import eve.wire.BillLine;
import eve.wire.Rates;
import eve.wire.ReadingBody;
import eve.wire.Readings;
import eve.wire.SealedReading;
import eve.wire.SensorSpec;
import java.util.BitSet;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class BillBasisTest {
  private static final double NONE = Double.NaN;
  private static final Rates RATES =
      Rates.newBuilder()
          .setTariffPerKwh(0.01)
          .setPenaltyPerKwh(0.05)
          .setBandShare(0.1)
          .setBandKw(0.1)
          .build();

  private static BillBasis basis(
      List<Double> scheduleKw, List<Double> meteredKw, int judgedOver, double... estimateKwh) {
    SensorValues meter =
        new SensorValues(
            Readings.newBuilder().addAllPKw(meteredKw).build(),
            new int[] {judgedOver, judgedOver},
            "",
            new BitSet());
    return new BillBasis(RATES, List.of(0.2, 0.4), 0.5, scheduleKw, meter, 0, estimateKwh, false);
  }

  @Test
  void aLineSettlesTheDeviationTheTariffAndThePenaltyBeyondTheBand() {
    // Told to take 4 kW, it took 6: 1 kWh more, of which 0.25 kWh is within the band.
    BillLine line = basis(List.of(-4.0, -4.0), List.of(-6.0, -4.4), 1, NONE, NONE).lines().get(0);
    assertThat(List.of(line.getDeviationMicros(), line.getTariffMicros(), line.getPenaltyMicros()))
        .containsExactly(200_000L, 30_000L, 37_500L);
  }

  @Test
  void thereIsNoPenaltyWithinTheBandWithoutADispatchOrOnAnEstimate() {
    Stream.of(
            basis(List.of(-4.0, -4.0), List.of(-4.4, -3.6), 1, NONE, NONE),
            basis(List.of(), List.of(-9.0, -9.0), 1, NONE, NONE),
            basis(List.of(-4.0, -4.0), List.of(NONE, NONE), 1, -5, -5))
        .forEach(
            bill ->
                assertThat(bill.lines())
                    .allMatch(line -> line.getPenaltyMicros() == 0 && line.getTariffMicros() > 0));
  }

  @Test
  void aPendingIntervalCostsNothingYet() {
    List<BillLine> lines = basis(List.of(-4.0, -4.0), List.of(NONE, NONE), 1, NONE, -1).lines();
    assertThat(lines)
        .extracting(BillLine::getBasis)
        .containsExactly(BillLine.Basis.PENDING, BillLine.Basis.ESTIMATED);
    assertThat(BillBasis.total(lines)).isEqualTo(-400_000 + 10_000);
  }

  @Test
  void aSpreadReadingIsJudgedOverItsOwnLength() {
    assertThat(basis(List.of(-8.0, 0.0), List.of(-4.0, -4.0), 2, NONE, NONE).lines())
        .allMatch(line -> line.getPenaltyMicros() == 0);
    assertThat(basis(List.of(-8.0, 0.0), List.of(-6.0, -6.0), 2, NONE, NONE).lines())
        .allMatch(line -> line.getPenaltyMicros() == 37_500);
    assertThat(basis(List.of(-8.0, 0.0), List.of(-6.0, -6.0), 4, NONE, NONE).lines())
        .allMatch(line -> line.getPenaltyMicros() == 0);
  }

  @Test
  void aCreditBeyondTheBandIsUnconfirmedAndAtASuspectBusAllOfIt() {
    BillBasis overstated = basis(List.of(4.0, 4.0), List.of(6.0, 3.0), 1, NONE, NONE);
    assertThat(overstated.unconfirmedCredit(false)).isEqualTo(150_000);
    assertThat(overstated.unconfirmedCredit(true)).isEqualTo(200_000);
  }

  @Test
  void aReadingAboveTheConnectionLimitCountsAsMissing() {
    ReadingBody body =
        ReadingBody.newBuilder()
            .setValues(SensorValues.missing(2).toBuilder().setPKw(0, 26).setPKw(1, -25))
            .setSourceSeconds(900)
            .build();
    SensorValues values =
        SensorValues.of(
            MarketRules.defaults(),
            SensorSpec.newBuilder().setLimitKw(25).setReadingSeconds(900).build(),
            List.of(SealedReading.newBuilder().setFirstInterval(1).setIntervals(2).build()),
            part -> body);
    assertThat(values.values().getPKwList()).containsExactly(NONE, NONE, -25.0, NONE, NONE, NONE);
    assertThat(values.judgedOver()[2]).isEqualTo(3);
    assertThat(
            SensorValues.of(
                    MarketRules.defaults(),
                    SensorSpec.getDefaultInstance(),
                    List.of(SealedReading.newBuilder().setIntervals(2).build()),
                    part -> body)
                .judgedOver())
        .as("spread against the register")
        .containsOnly(1);
    assertThat(values.setAside()).contains("connection limit");
  }
}
