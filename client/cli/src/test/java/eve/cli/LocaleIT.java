package eve.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import eve.network.Plan;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Names with accents, in the bare environment that cron gives. Only bash touches those names here,
 * so that this test does not depend on its own locale.
 */
class LocaleIT {
  private static final String JAVA = System.getProperty("java.home");

  @TempDir static Path temp;

  @BeforeAll
  static void unpack() throws Exception {
    assertThat(
            bash(
                JAVA,
                """
                mkdir installé plain dépôt "$HOME"
                tar xzf "$CHECKOUT"/client/cli/target/eve-*.tar.gz -C installé --strip-components 1
                cp -R installé/{eve.jar,lib} plain
                cp installé/config/feeder.m dépôt/réseau.m
                echo 'no feeder' >dépôt/cassé.m
                echo '{"feeder": "dépôt/cassé.m"}' >scenario.json
                """))
        .isEqualTo("exit 0");
  }

  @AfterAll
  static void remove() throws Exception {
    bash(JAVA, "rm -rf \"$TOP\"/*");
  }

  static Stream<String> javas() {
    return Stream.of(JAVA, System.getenv("EVE_NEWER_JAVA_HOME")).filter(Objects::nonNull);
  }

  static Stream<Arguments> locales() {
    return javas()
        .flatMap(
            java ->
                Stream.of(
                        "NO_LANG=1",
                        "LANG=C",
                        "LANG=C.UTF-8 LC_ALL=POSIX",
                        "LANG=xx_XX.UTF-8",
                        "LANG=C.UTF-8 LC_TIME=xx_XX.UTF-8")
                    .map(locale -> Arguments.of(locale, java)));
  }

  @ParameterizedTest
  @MethodSource("locales")
  void theLauncherReadsAndPrintsAccents(String locale, String java) throws Exception {
    assertThat(
            bash(
                java,
                "cd dépôt; env EVE_NO_ARCHIVE=1 %s ../installé/bin/eve powerflow réseau.m --json"
                    .formatted(locale)))
        .startsWith("{")
        .endsWith("exit 0");
  }

  @ParameterizedTest
  @MethodSource("javas")
  void aNetworkRunsInSuchAFolder(String java) throws Exception {
    assertThat(
            bash(
                java,
                """
                cd "$(mktemp -d "$TOP/marché.XXXX")"
                eve=$TOP/installé/bin/eve
                "$eve" init été --replicas 1 --aggregators 1 --base-port %d
                trap '"$eve" stop été' EXIT
                "$TOP/installé/scripts/start.sh" été replica0 agg1
                "$eve" status été
                "$eve" backup été/replicas/0 sauvé
                test -f été/replicas/0/data/chain/CURRENT
                test -s "$(ls "$HOME"/.cache/eve/*.jsa | head -1)"
                """
                    .formatted(Plan.freePorts(1).get(0))))
        .contains("été", "Started replica0, agg1")
        .endsWith("exit 0");
  }

  @ParameterizedTest
  @MethodSource("javas")
  void aFileNamedInAFileIsFound(String java) throws Exception {
    assertThat(bash(java, "EVE_NO_ARCHIVE=1 installé/bin/eve demo --scenario scenario.json"))
        .startsWith("eve: dépôt/cassé.m")
        .doesNotContain("no such file", "LC_ALL");
  }

  @Test
  void aCheckoutIsBuiltInALocaleWithAccentsToo() throws Exception {
    assertThat(
            bash(
                JAVA,
                """
                mkdir -p cloné/{scripts,client/cli/src/main} tools
                cp "$CHECKOUT/scripts/eve" cloné/scripts
                cp -R "$CHECKOUT/client/cli/src/main/package" cloné/client/cli/src/main
                printf '#!/bin/sh\\nlocale charmap; exit 9\\n' >tools/mvn; chmod +x tools/mvn
                PATH=$TOP/tools:$PATH cloné/scripts/eve --version
                """))
        .endsWith("UTF-8\nexit 9");
  }

  @ParameterizedTest
  @MethodSource("javas")
  void plainJavaSaysWhatToSet(String java) throws Exception {
    String eve = "\"$JAVA_HOME/bin/java\" -jar \"$TOP/plain/eve.jar\" ";
    for (String command :
        new String[] {
          eve + "powerflow dépôt/réseau.m",
          "cd dépôt; " + eve + "powerflow ../scenario.json",
          eve + "demo --scenario scenario.json"
        }) {
      assertThat(bash(java, command)).as(command).contains("Set LC_ALL").endsWith("exit 2");
    }
  }

  @ParameterizedTest
  @MethodSource("javas")
  void aNameThatIsNotUtf8IsNamedAsTheCause(String java) throws Exception {
    String latin = "export EVE_NO_ARCHIVE=1; old=$'caf\\351'; mkdir -p \"$old\"; ";
    for (String command :
        new String[] {
          "installé/bin/eve init \"$old/net\"",
          "cd \"$old\"; ../installé/bin/eve init net",
          "cp -R installé/bin \"$old\"; \"$old/bin/eve\" --version"
        }) {
      assertThat(bash(java, latin + command))
          .as(command)
          .contains("not valid UTF-8", "Rename")
          .endsWith("exit 2");
    }
  }

  @Test
  void aMachineWithNoUtf8LocaleIsNamedAsTheCause() throws Exception {
    assertThat(
            bash(
                JAVA,
                """
                mkdir bare; printf '#!/bin/sh\\necho ANSI_X3.4-1968\\n' >bare/locale; chmod +x bare/locale
                PATH=$TOP/bare:$PATH installé/bin/eve --version
                """))
        .contains("has no UTF-8 locale")
        .endsWith("exit 2");
  }

  @Test
  void aFolderThatTheStoreCannotUseIsNamedAsTheCause() throws Exception {
    assertThat(
            bash(
                JAVA,
                """
                export EVE_NO_ARCHIVE=1
                installé/bin/eve init grid🔌 --replicas 1 --aggregators 1
                installé/bin/eve replica grid🔌/replicas/0
                """))
        .contains("with '🔌' in its path. Rename")
        .endsWith("exit 2");
  }

  /** Returns both streams, and then the exit status. */
  private static String bash(String java, String script) throws Exception {
    Path file = Files.writeString(temp.resolve("script"), "HOME=$TOP/josé\n" + script);
    ProcessBuilder command =
        new ProcessBuilder("bash", "-e", file.toString())
            .directory(temp.toFile())
            .redirectErrorStream(true);
    command.environment().keySet().removeIf(name -> !name.equals("PATH"));
    command
        .environment()
        .putAll(
            Map.of(
                "JAVA_HOME", java,
                "HOME", temp.toString(),
                "TOP", temp.toString(),
                "CHECKOUT", Path.of("../..").toAbsolutePath().toString()));
    Process process = command.start();
    return new String(process.getInputStream().readAllBytes(), UTF_8) + "exit " + process.waitFor();
  }
}
