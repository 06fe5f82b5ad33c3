package eve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A member's link must never leave the machine in the clear. */
class PortalOptionsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "--listen 0.0.0.0:8470 | in the clear",
        "--url https://energy.example.org | either --certificate and --key, or --behind-proxy",
        "--behind-proxy | give --url",
        "--url http://energy.example.org --behind-proxy | --url must be like https://",
        "--url https://energy.example.org --certificate chain.pem | go together",
        "--url https://energy.example.org --certificate chain.pem --key key.pem | chain.pem: is no readable file"
      })
  void itIsRefusedBeforeAnythingListens(String options, String refusal) {
    OfflineRun run = OfflineRun.eve((Object[]) ("portal --as nowhere " + options).split(" "));
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains(refusal);
  }
}
