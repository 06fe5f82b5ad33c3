package eve.release;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** People's scripts name the release's commands, flags and parameters. More may be added. */
class CommandLineTest {
  /** A row of the help's table. A flag that takes a value ends in "=". */
  private static final Pattern FLAG = Pattern.compile("(?m)^  (?:(-\\w), |    )(--[a-z0-9-]+=?)");

  private static final Pattern PARAMETER = Pattern.compile("(?m)^      (\\[?[A-Za-z<]\\S*)");

  static Stream<Arguments> released() throws IOException {
    Map<String, List<String>> commands = Golden.byCommand("1-commands.txt");
    return commands.keySet().stream().map(name -> Arguments.of(name, commands.get(name)));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("released")
  void aCommandKeepsItsFlagsAndTheOrderOfItsParameters(String command, List<String> words)
      throws Exception {
    Object[] arguments = Stream.of((command + " --help").split(" ")).skip(1).toArray();
    String help = Build.PRESENT.eve(arguments).succeeded().out();
    List<String> parameters = words.stream().filter(word -> !word.startsWith("-")).toList();

    // An alias is the start of its command's name; an unknown command gives its parent's help.
    assertThat(help).startsWith("Usage: " + command);
    assertThat(FLAG.matcher(help).results().flatMap(row -> Stream.of(row.group(1), row.group(2))))
        .containsAll(words.stream().filter(word -> word.startsWith("-")).toList());
    assertThat(PARAMETER.matcher(help).results().map(row -> row.group(1)).limit(parameters.size()))
        .containsExactlyElementsOf(parameters);
  }
}
