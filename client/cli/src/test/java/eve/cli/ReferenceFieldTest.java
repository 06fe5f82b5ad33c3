package eve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.function.ThrowingConsumer;
import org.junit.jupiter.api.io.TempDir;

/** Windows from a three-phase solver, with the faults of real installations. */
class ReferenceFieldTest {
  @TempDir Path scratch;

  private static Stream<DynamicTest> each(String prefix, ThrowingConsumer<Path> check)
      throws IOException {
    try (Stream<Path> all = Files.list(OfflineRun.reference("field"))) {
      List<Path> cases =
          all.filter(Files::isDirectory)
              .filter(one -> one.getFileName().toString().startsWith(prefix))
              .sorted()
              .toList();
      assertThat(cases).isNotEmpty();
      return DynamicTest.stream(cases.stream(), one -> one.getFileName().toString(), check);
    }
  }

  private static JsonNode expected(Path window) throws IOException {
    return new ObjectMapper().readTree(window.resolve("expected.json").toFile());
  }

  private static OfflineRun verify(Path window, Path files, String... options) throws IOException {
    JsonNode expected = expected(window);
    return OfflineRun.eve(
        Stream.of(
                Stream.of(
                    "verify",
                    window.resolveSibling(expected.path("case").asText()),
                    "--zones",
                    files.resolve("zones.csv"),
                    "--readings",
                    files.resolve("readings.csv")),
                expected.path("args").valueStream().map(JsonNode::asText),
                Stream.of(options))
            .flatMap(words -> words)
            .toArray());
  }

  private static List<Integer> zones(JsonNode json, String... keys) {
    return Stream.of(keys)
        .flatMap(key -> json.path(key).valueStream())
        .map(JsonNode::intValue)
        .toList();
  }

  private Path changed(Path window, UnaryOperator<String> zones, UnaryOperator<String> readings)
      throws IOException {
    Files.writeString(
        scratch.resolve("zones.csv"), zones.apply(Files.readString(window.resolve("zones.csv"))));
    Files.writeString(
        scratch.resolve("readings.csv"),
        readings.apply(Files.readString(window.resolve("readings.csv"))));
    return scratch;
  }

  @TestFactory
  Stream<DynamicTest> windowGetsItsExpectedVerdict() throws IOException {
    return each(
        "",
        window -> {
          JsonNode expected = expected(window);
          JsonNode result = verify(window, window, "--json").json();
          assertThat(zones(result, "accused"))
              .isSubsetOf(zones(expected, "may_accuse"))
              .containsAll(zones(expected, "must_accuse"));
          assertThat(zones(result, "unaccounted_zones"))
              .isSubsetOf(zones(expected, "may_be_unaccounted"));
          assertThat(zones(result, "accused", "unaccounted_zones"))
              .containsAll(zones(expected, "must_be_unaccounted"));
          assertThat(zones(result, "accused", "unaccounted_zones", "inspect_zones"))
              .containsAll(zones(expected, "must_list"));
          for (JsonNode pair : result.path("between")) {
            assertThat(pair.valueStream().map(JsonNode::intValue))
                .containsAnyElementsOf(zones(expected, "may_dispute"));
          }
          assertThat(zones(result, "unverified_zones")).isEmpty();
        });
  }

  @TestFactory
  Stream<DynamicTest> honestZoneThatStatesNothingIsNotAccused() throws IOException {
    return each(
        "honest",
        window -> {
          Path bare =
              changed(
                  window,
                  text -> text.replaceAll("(?m)^((?:[^,\\n]*,){2}[^,\\n]*),.*$", "$1"),
                  text -> text.replaceAll("(?m)^((?:[^,\\n]*,){9}[^,\\n]*),.*$", "$1"));
          assertThat(zones(verify(window, bare, "--json").json(), "accused")).isEmpty();
        });
  }

  @TestFactory
  Stream<DynamicTest> clockThatIsAnIntervalLateIsSaidToBe() throws IOException {
    return each(
        "honest-late-600",
        window ->
            assertThat(verify(window, window).out()).contains("its clock looks 10 minutes late"));
  }

  @Test
  void badAllowanceIsRefusedWithItsPlace() throws IOException {
    Path window = OfflineRun.reference("field/lie-shade-members-village");
    UnaryOperator<String> same = text -> text;
    assertThat(
            verify(window, changed(window, text -> text.replace("\n1,1,0,1,", "\n1,1,0,-1,"), same))
                .err())
        .contains("zones.csv line 2, column loss_error", "from 0 to 100");
    assertThat(
            verify(window, changed(window, text -> text.replace("\n2,1,0,,", "\n2,1,0,2,"), same))
                .err())
        .contains("zones.csv line 3", "another value on line 2");
    assertThat(
            verify(
                    window,
                    changed(window, text -> text.replace("unmetered_kw", "unmeterd_kw"), same))
                .err())
        .contains("Did you mean unmetered_kw?");
    assertThat(
            verify(window, changed(window, same, text -> text.replaceFirst(",30,0.01", ",31,0.01")))
                .err())
        .contains("readings.csv", "another clock_s or step_kwh on line 2");
    assertThat(
            verify(window, changed(window, same, text -> text.replaceFirst(",30,0.01", ",30,NaN")))
                .err())
        .contains("readings.csv line 2, column step_kwh");
  }
}
