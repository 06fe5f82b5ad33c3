package eve.grid;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.wire.GridSpec;
import eve.wire.PriceRow.Kind;
import eve.wire.Taps;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class MarginsTest {
  private static final double[] KW = {0, -30, -20, -25};
  private static final double[] KVAR = {0, -10, -5, 0};
  private static final PlannedLimits LIMITS = new PlannedLimits(forkWithATapAndAShunt(), 0);

  private static Feeder forkWithATapAndAShunt() {
    GridSpec.Builder grid = GridSpec.newBuilder().setSourceVoltagePu(1.02);
    grid.addBusesBuilder().setId(1);
    for (int id = 2; id <= 4; id++) {
      grid.addBusesBuilder()
          .setId(id)
          .setParent(Math.min(2, id - 1))
          .setR(4e-4)
          .setX(3e-4)
          .setShuntKw(1)
          .setShuntKvar(2)
          .setBranchLimitKva(90)
          .setMinVoltagePu(0.9)
          .setMaxVoltagePu(1.1);
    }
    return Feeder.of(
        grid.build(),
        Taps.newBuilder().addTaps(Taps.Tap.newBuilder().setBus(3).setRatio(0.95)).build());
  }

  @ParameterizedTest
  @EnumSource(names = {"BALANCE", "FORWARD", "REVERSE", "LOW_VOLTAGE", "HIGH_VOLTAGE"})
  void slopesAreThoseOfTheFlowItself(Kind kind) {
    Margins here = Margins.of(LIMITS, KW, KVAR);
    for (int limit = 1; limit < KW.length; limit++) {
      for (int bus = 0; bus < KW.length; bus++) {
        double[] moreKw = KW.clone();
        moreKw[bus] += 1e-3;
        double seen =
            (Margins.of(LIMITS, moreKw, KVAR).marginKw(kind, limit) - here.marginKw(kind, limit))
                / 1e-3;

        assertThat(here.slopes(kind, limit)[bus]).isCloseTo(seen, within(1e-3));
      }
    }
  }

  @Test
  void powerThatNoFeederCarriesIsSolvedAtTheShareThatItCan() {
    assertThat(Margins.of(LIMITS, KW, KVAR).scale()).isEqualTo(1);
    assertThat(Margins.of(LIMITS, new double[] {0, 0, 0, -1e4}, KVAR).scale())
        .isBetween(0.01, 0.03);
  }
}
