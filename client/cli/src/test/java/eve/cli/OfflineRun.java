package eve.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.Arrays;

/** One run of an offline command, in this process. */
public record OfflineRun(int status, String out, String err) {

  public static OfflineRun eve(Object... arguments) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int status =
        Eve.run(
            new PrintWriter(out),
            new PrintWriter(err),
            Arrays.stream(arguments).map(String::valueOf).toArray(String[]::new));
    return new OfflineRun(status, out.toString(), err.toString());
  }

  /** A path in the reference data, which CI must have and anybody else may lack. */
  static Path reference(String path) {
    String folder = System.getenv("EVE_REFERENCE");
    assumeTrue(folder != null || System.getenv("CI") != null, "EVE_REFERENCE is not set");
    assertThat(folder).as("EVE_REFERENCE").isNotNull();
    return Path.of(folder, path);
  }

  static double[] numbers(JsonNode list) {
    return list.valueStream().mapToDouble(JsonNode::doubleValue).toArray();
  }

  public JsonNode json() throws IOException {
    assertThat(status).as(err).isZero();
    return new ObjectMapper().readTree(out);
  }
}
