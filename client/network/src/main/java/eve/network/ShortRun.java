package eve.network;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import javax.management.JMException;
import javax.management.ObjectName;
import org.slf4j.LoggerFactory;

/**
 * Compiler settings for JVMs that share a few cores. Left alone, the optimising compiler of each
 * takes a third of its processor time for minutes, and most of the rest is native code anyway.
 */
public final class ShortRun {

  private static final String DIRECTIVES =
      """
      [{match: ["org/bouncycastle/math/*.*", "org/bouncycastle/crypto/digests/*.*",
                "sun/security/provider/*.*", "com/sun/crypto/provider/*.*",
                "java/util/TreeMap.*", "java/util/Arrays.*", "java/util/HashMap.*",
                "eve/crypto/LatticeHash*.*", "eve/replica/store/Excerpts.*",
                "com/google/protobuf/ByteString*.*", "com/google/protobuf/Coded*.*",
                "eve/contracts/state/Overlay*.*", "eve/contracts/state/Slot.*", "eve/ledger/Survey.*",
                "eve/aggregator/pricing/*.*", "eve/numeric/*.*", "org/ejml/*.*"], c2: {Exclude: false}},
       {match: "*.*", c2: {Exclude: true}}]
      """;

  private ShortRun() {}

  static boolean isCrowded() {
    return Runtime.getRuntime().availableProcessors() < 8;
  }

  /** Returns the same settings as options for another JVM, and writes the file that they name. */
  static List<String> options(Path file) throws IOException {
    // Growing a heap page by page is the other cost that a short life never earns back.
    return List.of(
        "-Xms192m",
        "-Xmn96m",
        "-XX:+IgnoreUnrecognizedVMOptions",
        "-XX:+UseTransparentHugePages",
        "-XX:+UnlockDiagnosticVMOptions",
        // Profiles slow young code down, and are of use only to that compiler.
        "-XX:-C1ProfileBranches",
        "-XX:-C1ProfileCalls",
        "-XX:-C1ProfileVirtualCalls",
        "-XX:-C1ProfileInlinedCalls",
        "-XX:-C1ProfileCheckcasts",
        "-XX:CompilerDirectivesFile=" + Files.writeString(file, DIRECTIVES));
  }

  /** Keeps this JVM's optimising compiler to cryptography and the solver. */
  public static void tuneThisJvm() throws IOException {
    Path file = Files.writeString(Files.createTempFile("eve-compiler", ".json"), DIRECTIVES);
    try {
      ManagementFactory.getPlatformMBeanServer()
          .invoke(
              new ObjectName("com.sun.management:type=DiagnosticCommand"),
              "compilerDirectivesAdd",
              new Object[] {new String[] {file.toString()}},
              new String[] {String[].class.getName()});
    } catch (JMException | RuntimeException e) {
      LoggerFactory.getLogger(ShortRun.class).debug("This JVM takes no compiler directives", e);
    } finally {
      Files.delete(file);
    }
  }
}
