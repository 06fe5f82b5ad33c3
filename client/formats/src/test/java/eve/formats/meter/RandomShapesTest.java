package eve.formats.meter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.formats.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** One known series, in random shapes and dialects, comes back as it was or brings a question. */
class RandomShapesTest {
  private static final int SEEDS = Integer.getInteger("eve.shapes", 300);

  @TempDir Path dir;

  @Test
  void theAnswerIsRightOrIsAQuestionWhoseAnswerMakesItRight() throws IOException {
    int unasked = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
      RandomTable table = new RandomTable(new Random(0x9E3779B97F4A7C15L * seed));
      Path path = Files.write(dir.resolve("m.csv"), table.bytes());
      String flags = "--time-zone " + table.zone;
      MeterFile file = null;
      while (file == null) {
        try {
          file = Flags.of(flags).read(path);
        } catch (BadInputException e) {
          String given = flags;
          Optional<String> answer =
              table.answers.stream()
                  .filter(one -> e.getMessage().contains(one.split(" ")[0]) && !given.contains(one))
                  .findFirst();
          assertThat(answer)
              .as("seed %d %s: %s%n%s", seed, flags, e.getMessage(), table)
              .isPresent();
          flags += " " + answer.orElseThrow();
        }
      }
      unasked += flags.lastIndexOf("--") == 0 ? 1 : 0;
      check(file, table, "seed " + seed + " " + flags + "\n" + table);
    }
    assertThat(unasked).as("a reader that always asks is of no use").isGreaterThan(SEEDS / 3);
  }

  private static void check(MeterFile file, RandomTable table, String context) {
    assertThat(file.problems()).as(context).isEmpty();
    assertThat(file.first()).as(context).isEqualTo(table.start);
    assertThat(file.importKwh()).as(context).isCloseTo(table.totalKwh(0), within(1e-6));
    assertThat(file.exportKwh()).as(context).isCloseTo(table.totalKwh(1), within(1e-6));
    List<Optional<IntervalEnergy>> net = file.netEnergy(table.start, table.step, table.count + 1);
    for (int k = 0; k < table.count; k++) {
      assertThat(net.get(k).orElseThrow().netKwh())
          .as(context)
          .isCloseTo((table.wh[0][k] - table.wh[1][k]) / 1e3, within(1e-9));
    }
    assertThat(net.get(table.count)).as(context).isEmpty();
  }
}
