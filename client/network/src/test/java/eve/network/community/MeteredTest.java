package eve.network.community;

import static org.assertj.core.api.Assertions.assertThat;

import eve.wire.BillLine;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MeteredTest {
  @ParameterizedTest
  @CsvSource({
    "METERED, 0, -6, -3, 3, 3, 0",
    "METERED, -2, -6, -1, 1, 3, 2",
    "METERED, -5, -3, 2, 0, 0, 3",
    "METERED, 2, -2, -1, 0.5, 1.5, 0",
    "METERED, -2, -2, 0, 0, 0, 2",
    "PENDING, -2, -2, 0, 0, 0, 0"
  })
  void theSourcesAddUpToWhatTheMeterRead(
      BillLine.Basis basis,
      double scheduled,
      double energy,
      double local,
      double neighbours,
      double supplier,
      double planned) {
    BillLine.Builder line =
        BillLine.newBuilder()
            .setBasis(basis)
            .setScheduledKwh(scheduled)
            .setEnergyKwh(energy)
            .setLocalKwh(local);
    Metered right = new Metered(neighbours, supplier, planned);
    assertThat(Metered.taken(line.build())).isEqualTo(right);
    assertThat(Metered.given(line.build())).isEqualTo(Metered.NONE);
    assertThat(
            Metered.given(
                line.setScheduledKwh(-scheduled).setEnergyKwh(-energy).setLocalKwh(-local).build()))
        .isEqualTo(right);
  }
}
