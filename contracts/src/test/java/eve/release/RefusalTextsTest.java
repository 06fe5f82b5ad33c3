package eve.release;

import static org.assertj.core.api.Assertions.assertThat;

import eve.wire.Code;
import eve.wire.Entry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Protocol 1 hashes the text of a refusal, so each of the release's must stay as it is. */
class RefusalTextsTest {
  /** A code, or a choice of two, and the literal that follows it. */
  private static final Pattern REFUSAL =
      Pattern.compile(
          "Code\\.([A-Z_]+)(?:\\s*:\\s*Code\\.([A-Z_]+))?,\\s*\"((?:[^\"\\\\]|\\\\.)*)\"");

  private static final Pattern JOINT = Pattern.compile("\"\\s*\\+\\s*\"");

  /** Returns the catalogue's refusals that have one of these marks. */
  private static List<String> catalogue(String... marks) throws IOException {
    return Files.readAllLines(Path.of("src/test/resources/release/1-refusals.txt")).stream()
        .map(line -> line.split(" +", 2))
        .filter(parts -> List.of(marks).contains(parts[0]))
        .map(parts -> parts[1])
        .toList();
  }

  @Test
  void everyCodeAndTextIsStillInTheSource() throws IOException {
    Set<String> present = new TreeSet<>();
    try (Stream<Path> files = Files.walk(Path.of("src/main/java"))) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        REFUSAL
            .matcher(JOINT.matcher(Files.readString(file)).replaceAll(""))
            .results()
            .forEach(
                found ->
                    Stream.concat(Stream.of(found.group(1)), Stream.ofNullable(found.group(2)))
                        .map(code -> code + " " + found.group(3).replace("\\\"", "\""))
                        .forEach(present::add));
      }
    }

    assertThat(catalogue("both", "source")).isNotEmpty().isSubsetOf(present);
  }

  @Test
  void theRecordingsReachTheRefusalsThatTheCatalogueSaysTheyDo() throws IOException {
    Set<String> recorded =
        Recording.all().stream()
            .flatMap(recording -> recording.steps().stream())
            .flatMap(step -> step.entries().stream())
            .map(Entry::getResult)
            .map(result -> result.getCode() + " " + result.getMessage())
            .collect(Collectors.toSet());

    assertThat(catalogue("both", "recorded"))
        .isNotEmpty()
        .allMatch(
            refusal ->
                recorded.stream()
                    .anyMatch(
                        Pattern.compile(Pattern.quote(refusal).replaceAll("%[sd]", "\\\\E.*\\\\Q"))
                            .asMatchPredicate()));
  }

  @Test
  void everyCodeKeepsItsNumber() {
    String released =
        """
        OK MALFORMED UNKNOWN_IDENTITY CERTIFICATE_EXPIRED REVOKED FORBIDDEN EXPIRED NOT_FOUND
        BAD_CERTIFICATE ALREADY_DONE WRONG_ASSET BIDDING_CLOSED READINGS_CLOSED WRONG_STAGE
        SUPERSEDED INSUFFICIENT_FUNDS OUT_OF_RANGE FAILED""";

    assertThat(released.split("\\s+"))
        .extracting(name -> Code.valueOf(name).getNumber())
        .containsExactly(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17);
  }
}
