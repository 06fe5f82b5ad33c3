package eve.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import eve.crypto.Keyring;
import eve.crypto.StoredKeys;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Passphrases as a person at a real terminal meets them, and as a script does. */
@Timeout(value = 300, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class PassphraseIT {
  private static final String WORDS = "gr\u00fcner Z\u00e4hler";
  private static final String EVE = "\"$JAVA\" -XX:TieredStopAtLevel=1 eve.cli.Eve ";
  private static final List<String> TERMINAL =
      List.of(
          "python3", "-c", "import os,pty,sys; sys.exit(os.WEXITSTATUS(pty.spawn(sys.argv[1:])))");

  private record Session(int status, String screen) {}

  @TempDir Path dir;

  @Test
  void aPersonIsAskedAndAScriptNeverIs() throws Exception {
    Session made = typed(EVE + "org init north --name agg1 --replica h:7400", WORDS, WORDS);
    assertThat(made.screen()).contains("Made agg1").doesNotContain(WORDS);
    assertThat(protectedKeys()).containsExactly("north/admin", "north/authority");

    assertThat(script(EVE + "request deputy --id deputy --aggregator agg1 --role admin").status())
        .isZero();
    assertThat(typed(EVE + "init trial --aggregators 1").status()).isZero();
    assertThat(protectedKeys()).containsExactly("north/admin", "north/authority");

    String sign = EVE + "sign north/authority deputy/request.pem ";
    Session refused = script(sign + "a.pem");
    assertThat(refused.status()).isEqualTo(2);
    assertThat(refused.screen()).contains("north/authority/keys.pem", Keyring.VARIABLE);
    assertThat(typed(sign + "b.pem --json | cat", "a slip", WORDS).screen()).contains("b.pem\"}");

    Files.writeString(dir.resolve("words"), WORDS + "\n");
    assertThat(script("openssl pkey -in north/admin/keys.pem -passin file:words -pubout").screen())
        .isEqualTo(script("openssl x509 -in north/admin/certificate.pem -noout -pubkey").screen())
        .contains("BEGIN PUBLIC KEY");

    assertThat(typed(EVE + "passphrase north/admin north/authority", WORDS, "new", "new").status())
        .isZero();
    String remove = Keyring.VARIABLE + "=words " + EVE + "passphrase --remove north/admin";
    assertThat(script(remove).screen()).contains("does not open it");
    Files.writeString(dir.resolve("words"), "new");
    assertThat(script(remove).status()).isZero();
    assertThat(protectedKeys()).containsExactly("north/authority");
  }

  private List<String> protectedKeys() throws IOException {
    try (Stream<Path> all = Files.walk(dir)) {
      return all.filter(StoredKeys::havePassphrase)
          .map(folder -> dir.relativize(folder).toString())
          .sorted()
          .toList();
    }
  }

  private Session script(String line) throws Exception {
    return run(List.of(), line);
  }

  private Session typed(String line, String... answers) throws Exception {
    return run(TERMINAL, line, answers);
  }

  /** Gives an answer to each question, and requires that there are as many of both. */
  private Session run(List<String> around, String line, String... answers) throws Exception {
    ProcessBuilder shell =
        new ProcessBuilder(Stream.concat(around.stream(), Stream.of("sh", "-c", line)).toList())
            .directory(dir.toFile())
            .redirectErrorStream(true);
    shell.environment().remove(Keyring.VARIABLE);
    shell.environment().put("JAVA", System.getProperty("java.home") + "/bin/java");
    shell.environment().put("CLASSPATH", System.getProperty("java.class.path"));
    Deque<String> left = new ArrayDeque<>(List.of(answers));
    ByteArrayOutputStream screen = new ByteArrayOutputStream();
    Process process = shell.start();
    try {
      for (int next = process.getInputStream().read();
          next >= 0;
          next = process.getInputStream().read()) {
        screen.write(next);
        String shown = screen.toString(UTF_8);
        if (shown
            .substring(shown.lastIndexOf('\n') + 1)
            .matches(".*(Passphrase for .*|New passphrase .*|The same again): ")) {
          assertThat(left).as(shown).isNotEmpty();
          process.getOutputStream().write((left.remove() + "\n").getBytes(UTF_8));
          process.getOutputStream().flush();
        }
      }
      assertThat(left).as(screen.toString(UTF_8)).isEmpty();
      return new Session(process.waitFor(), screen.toString(UTF_8));
    } finally {
      process.destroy();
    }
  }
}
