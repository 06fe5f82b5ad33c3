package eve.release;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;

/** What a command printed, and how it ended. */
public record Run(int status, String out, String err) {
  public Run succeeded() {
    assertThat(status).as("%s%s", out, err).isZero();
    return this;
  }

  JsonNode json() throws IOException {
    return new ObjectMapper().readTree(succeeded().out);
  }
}
