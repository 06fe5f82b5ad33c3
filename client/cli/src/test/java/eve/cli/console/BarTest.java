package eve.cli.console;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.PrintWriter;
import java.io.StringWriter;
import org.junit.jupiter.api.Test;

class BarTest {
  private final StringWriter err = new StringWriter();

  @Test
  void onATerminalItShowsTheShareThatIsDoneAndLeavesAnEmptyLine() {
    try (Bar bar = new Bar("Replaying", new PrintWriter(err), true)) {
      bar.reached(30, 120);
      await()
          .untilAsserted(() -> assertThat(err.toString()).contains("Replaying", "25%", "30/120"));
    }
    assertThat(err.toString()).doesNotContain("\n").endsWith(" ".repeat(79) + "\r");
  }

  @Test
  void elsewhereItWritesNothing() {
    try (Bar bar = new Bar("Replaying", new PrintWriter(err), false)) {
      bar.reached(30, 120);
    }
    assertThat(err.toString()).isEmpty();
  }
}
