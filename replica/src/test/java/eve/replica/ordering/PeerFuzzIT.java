package eve.replica.ordering;

import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.Jazzer;
import com.google.protobuf.ByteString;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs {@link PeerFuzzer}. -Deve.fuzzRuns=N or -Deve.fuzzSeconds=N makes a longer run, and
 * -Deve.seed=S another.
 */
class PeerFuzzIT {
  @Test
  void noFrameOfAPeerStopsAReplica(@TempDir Path folder) throws Exception {
    Path corpus = Files.createDirectory(folder.resolve("corpus"));
    for (ByteString seed : PeerFuzzer.seeds()) {
      Files.write(corpus.resolve(Integer.toHexString(seed.hashCode())), seed.toByteArray());
    }
    int seconds = Integer.getInteger("eve.fuzzSeconds", 0);
    int runs = Integer.getInteger("eve.fuzzRuns", 1500);
    Path log = Path.of("target", "peer-fuzz.log");
    ProcessBuilder jazzer =
        new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    jazzer.environment().put("CLASSPATH", System.getProperty("java.class.path"));
    Collections.addAll(
        jazzer.command(),
        Jazzer.class.getName(),
        "--target_class=" + PeerFuzzer.class.getName(),
        "--target_args=" + folder,
        "--instrumentation_includes=eve.replica.**:eve.wire.peer.*:eve.ledger.**",
        "--custom_hook_includes=eve.**",
        "--reproducer_path=target",
        "-artifact_prefix=target/",
        "-seed=" + Long.getLong("eve.seed", 1),
        seconds > 0 ? "-max_total_time=" + seconds : "-runs=" + runs,
        corpus.toString());
    int status = jazzer.redirectErrorStream(true).redirectOutput(log.toFile()).start().waitFor();
    String output = Files.readString(log, StandardCharsets.ISO_8859_1);
    assertThat(output).containsPattern("Done " + (seconds > 0 ? "\\d+" : runs) + " runs");
    assertThat(status).as(output).isZero();
    System.out.printf(
        "Peers' frames: %s cases, no violation%n",
        output.replaceFirst("(?s).*Done (\\d+) runs.*", "$1"));
  }
}
