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

/** Runs {@link PeerFuzzer}. -Deve.fuzzRuns=N and -Deve.seed=S make a longer or another run. */
class PeerFuzzIT {
  @Test
  void noFrameOfAPeerStopsAReplica(@TempDir Path folder) throws Exception {
    Path corpus = Files.createDirectory(folder.resolve("corpus"));
    for (ByteString seed : PeerFuzzer.seeds()) {
      Files.write(corpus.resolve(Integer.toHexString(seed.hashCode())), seed.toByteArray());
    }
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
        "-runs=" + runs,
        corpus.toString());
    jazzer.redirectErrorStream(true).redirectOutput(log.toFile()).start().waitFor();
    assertThat(Files.readString(log, StandardCharsets.ISO_8859_1))
        .contains("Done " + runs + " runs");
  }
}
