package eve.network.health;

import static eve.wire.Abstention.Cause.CLOCK;
import static eve.wire.Abstention.Cause.MUTE;
import static eve.wire.Abstention.Cause.UNREACHABLE;
import static eve.wire.Abstention.Cause.VOTES_LOST;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import eve.wire.Abstention;
import eve.wire.Progress;
import eve.wire.ReplicaStatus;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class TurnoutTest {
  private static final long NOW = 1_750_000_000_000L;
  private static final Optional<ReplicaStatus> SILENT = Optional.empty();
  private static final Optional<ReplicaStatus> WELL = says("", MUTE);
  private static final String NO_QUORUM = "no quorum: it reaches 2 of the 4 replicas";

  /** Each row gives the votes as Yes, No or Unknown, the faults to spare, and the level. */
  static Stream<Arguments> networks() {
    Optional<ReplicaStatus> misses3 = says("", UNREACHABLE, 3);
    Optional<ReplicaStatus> misses23 = says(NO_QUORUM, UNREACHABLE, 2, 3);
    Optional<ReplicaStatus> mute3 = says("", MUTE, 3);
    Optional<ReplicaStatus> misses2 = says("", UNREACHABLE, 2);
    return Stream.of(
        arguments("all vote", List.of(WELL, WELL, WELL, WELL), "YYYY 1 ok"),
        arguments("one is down", List.of(misses3, misses3, misses3, SILENT), "YYYN 0 warning"),
        arguments("two are down", List.of(misses23, misses23, SILENT, SILENT), "NNNN -1 stopped"),
        arguments(
            "one owns up", List.of(WELL, WELL, WELL, says("", VOTES_LOST, 3)), "YYYN 0 warning"),
        arguments(
            "a wrong clock, and one down",
            List.of(misses3, misses3, says("", CLOCK, 2), SILENT),
            "YYNN -1 stopped"),
        arguments(
            "a liar denies that it is mute", List.of(mute3, mute3, WELL, WELL), "YYYN 0 warning"),
        arguments(
            "a liar vouches for the dead",
            List.of(misses23, misses23, WELL, SILENT),
            "NNNN -1 stopped"),
        arguments(
            "a liar accuses all, twice",
            List.of(WELL, WELL, WELL, says("", MUTE, 0, 0, 1, 1, 2, 2, 99)),
            "YYYY 1 warning"),
        arguments(
            "a liar cries halt",
            List.of(WELL, WELL, WELL, says(NO_QUORUM, UNREACHABLE, 0, 1, 2)),
            "YYYN 0 warning"),
        arguments(
            "two are out of our reach", List.of(WELL, WELL, SILENT, SILENT), "YYYY 1 warning"),
        arguments("one alone answers", List.of(WELL, SILENT, SILENT, SILENT), "YUUU -1 unknown"),
        arguments("none answers", List.of(SILENT, SILENT, SILENT, SILENT), "UUUU -1 unknown"),
        arguments(
            "the two that answer disagree",
            List.of(WELL, says("", UNREACHABLE, 2, 3), SILENT, SILENT),
            "YYUU -1 unknown"),
        arguments(
            "one of three is cut off",
            List.of(misses2, misses2, says(NO_QUORUM, UNREACHABLE, 0, 1)),
            "YYN 0 warning"),
        arguments("a single replica", List.of(WELL), "Y 0 ok"),
        arguments("seven", List.of(WELL, WELL, WELL, WELL, WELL, WELL, WELL), "YYYYYYY 2 ok"),
        arguments(
            "the first release", List.of(old(""), old(""), old(""), old("")), "YYYY 1 warning"),
        arguments("one of it among newer", List.of(old(""), WELL, WELL, WELL), "YYYY 1 ok"),
        arguments(
            "it vouches for nobody", List.of(old(""), old(""), old(""), SILENT), "YYYU 0 warning"),
        arguments(
            "it decides nothing",
            List.of(old("no block has been decided for 9 s"), old(NO_QUORUM), old(""), old("")),
            "NNYY -1 stopped"),
        arguments(
            "it votes while it fetches old blocks",
            List.of(old("fetching the 7 oldest blocks"), old(""), old(""), SILENT),
            "YYYU 0 warning"));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("networks")
  void theVerdictFollowsFromWhatTheReplicasSay(
      String what, List<Optional<ReplicaStatus>> answers, String expected) {
    Turnout turnout = judge(answers);
    MarketHealth market =
        new MarketHealth(Progress.getDefaultInstance(), Duration.ZERO, List.of(), List.of());
    String votes =
        turnout.findings().stream()
            .map(finding -> finding.vote().name().substring(0, 1))
            .collect(joining());
    assertThat(
            votes
                + " "
                + turnout.faultsTolerated()
                + " "
                + new NetworkHealth(turnout, Optional.of(market), "").level())
        .isEqualTo(expected);
  }

  @Test
  void aLedgerThatCannotBeReadIsNotWell() {
    assertThat(new NetworkHealth(judge(List.of(WELL)), Optional.empty(), "").level())
        .isEqualTo("warning");
  }

  @Test
  void theCauseIsTheOneThatMostGive() {
    Turnout turnout =
        judge(List.of(says("", MUTE, 3), says("", CLOCK, 3), says("", CLOCK, 3), WELL));
    assertThat(turnout.warnings())
        .containsExactly("Replica 3 does not vote: it is CLOCK. Set its machine's clock.");
    assertThat(turnout.summary())
        .isEqualTo(
            "3 of 4 replicas vote, and a block needs 3. One more fault can stop the ledger.");
  }

  @Test
  void aReplicasWordsStayOneShortLine() {
    String words = "a\nb\033[2J\u202e" + "x".repeat(100_000);
    ReplicaStatus.Builder liar = ReplicaStatus.newBuilder().setTrouble(words);
    liar.addAbstentionsBuilder().setCauseValue(77).setReason(words);
    Turnout turnout = judge(List.of(Optional.of(liar.build())));
    assertThat(turnout.findings().get(0).cause()).isEqualTo("other");
    assertThat(
            List.of(
                turnout.findings().get(0).reason(),
                turnout.answers().get(0).orElseThrow().getTrouble()))
        .allSatisfy(line -> assertThat(line).startsWith("a?b?[2J?x").hasSize(303));
  }

  @Test
  void noLiarSetsTheTime() {
    Optional<ReplicaStatus> liar =
        Optional.of(ReplicaStatus.newBuilder().setClockMillis(1).build());
    assertThat(judge(List.of(liar, WELL, WELL, SILENT)).clockMillis()).hasValue(NOW);
    assertThat(judge(List.of(liar, WELL, old(""), SILENT)).clockMillis()).isEmpty();
  }

  private static Turnout judge(List<Optional<ReplicaStatus>> answers) {
    int faults = (answers.size() - 1) / 3;
    return new Turnout(
        IntStream.range(0, answers.size()).boxed().toList(),
        (answers.size() + faults) / 2 + 1,
        faults,
        answers);
  }

  private static Optional<ReplicaStatus> says(String trouble, Abstention.Cause cause, int... ids) {
    ReplicaStatus.Builder status =
        ReplicaStatus.newBuilder().setClockMillis(NOW).setTrouble(trouble);
    for (int id : ids) {
      status.addAbstentionsBuilder().setReplica(id).setCause(cause).setReason("it is " + cause);
    }
    return Optional.of(status.build());
  }

  private static Optional<ReplicaStatus> old(String trouble) {
    return Optional.of(ReplicaStatus.newBuilder().setTrouble(trouble).build());
  }
}
