package eve.contracts;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs {@link ContractFuzzer}. -Deve.fuzzRuns=N or -Deve.fuzzSeconds=N makes a longer run, and
 * -Deve.seed=S another.
 */
class ContractFuzzIT {
  @Test
  void nothingThatAMemberSignsStopsTheContracts(@TempDir Path corpus) throws Exception {
    // From an empty corpus, a short run would never get beyond inputs of a few bytes.
    Random random = new Random(Long.getLong("eve.seed", 1));
    for (int seed = 0; seed < 500; seed++) {
      byte[] input = new byte[200];
      random.nextBytes(input);
      Files.write(corpus.resolve("seed" + seed), input);
    }
    int seconds = Integer.getInteger("eve.fuzzSeconds", 0);
    int runs = Integer.getInteger("eve.fuzzRuns", 3000);
    File log = new File("target/contract-fuzz.log");
    int status =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                "com.code_intelligence.jazzer.Jazzer",
                "--target_class=" + ContractFuzzer.class.getName(),
                "--instrumentation_includes=eve.**",
                "--custom_hook_includes=eve.**",
                "--instrumentation_excludes=eve.wire.**",
                "--reproducer_path=target",
                "-artifact_prefix=target/",
                corpus.toString(),
                seconds > 0 ? "-max_total_time=" + seconds : "-runs=" + runs,
                "-seed=" + Long.getLong("eve.seed", 1))
            .redirectErrorStream(true)
            .redirectOutput(log)
            .start()
            .waitFor();
    String output = Files.readString(log.toPath(), StandardCharsets.ISO_8859_1);
    assertThat(output).containsPattern("Done " + (seconds > 0 ? "\\d+" : runs) + " runs");
    assertThat(status).as(output).isZero();
    System.out.printf(
        "Contracts: %s cases, no violation%n",
        output.replaceFirst("(?s).*Done (\\d+) runs.*", "$1"));
  }
}
