package eve.faults;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import eve.cli.Eve;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** A small market ends with the same prices and bills whatever is done to its replicas. */
class DemoFaultsIT {
  private static JsonNode quiet;

  @BeforeAll
  static void runWithoutAFault() throws IOException {
    quiet = demo("Auditing the chain");
  }

  static Stream<Arguments> faults() {
    return Stream.of(
        Arguments.of("kill-leader", "Killed the leader"),
        Arguments.of("kill-all", "Killed all 4 replicas"),
        Arguments.of("corrupt-replica", "has found the change and rebuilt its store"),
        Arguments.of("lying-replica", "was replaced as leader"));
  }

  @ParameterizedTest
  @MethodSource("faults")
  void aFaultChangesNoPriceAndNoBill(String fault, String told) throws IOException {
    JsonNode struck = demo(told, "--fault", fault);
    assertThat(struck.get("bills_digest")).isNotNull().isEqualTo(quiet.get("bills_digest"));
    assertThat(struck.at("/windows/0/prices"))
        .isNotEmpty()
        .isEqualTo(quiet.at("/windows/0/prices"));
    assertThat(struck.at("/windows/0/accused")).isEmpty();
  }

  private static JsonNode demo(String told, String... more) throws IOException {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    String[] arguments =
        Stream.concat(
                Stream.of("demo", "--json", "--prosumers=100", "--aggregators=3", "--windows=1"),
                Stream.of(more))
            .toArray(String[]::new);
    assertThat(Eve.run(new PrintWriter(out), new PrintWriter(err), arguments))
        .as("%s", err)
        .isZero();
    assertThat(err.toString()).contains(told);
    JsonNode result = new ObjectMapper().readTree(out.toString());
    // The network's folder was temporary, and the report has outlasted it.
    Path report = Path.of(result.get("report").asText());
    assertThat(report).isNotEmptyFile();
    Files.delete(report);
    Files.delete(report.getParent());
    return result;
  }
}
