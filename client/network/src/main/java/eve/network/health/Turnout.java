package eve.network.health;

import static java.util.stream.Collectors.joining;

import eve.ledger.Limits;
import eve.ledger.Network;
import eve.replica.gateway.Backend;
import eve.wire.Abstention;
import eve.wire.ReplicaStatus;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.IntStream;

/**
 * Which replicas vote, and so whether a block can be decided, judged from what the replicas say. A
 * replica is believed against itself. About another, it takes more of them than may lie. Immutable.
 */
public final class Turnout {

  private static final String STALLED = "stalled";
  private static final int HEAD_BYTES = 32;

  /** Whether a replica's vote can be counted on. */
  public enum Vote {
    YES,
    NO,
    UNKNOWN
  }

  /**
   * What was found of one replica.
   *
   * @param cause one of a few fixed words; empty if it votes
   * @param reason the same for an operator, which may be a replica's own words
   */
  public record Finding(Vote vote, String cause, String reason) {}

  private final List<Integer> replicas;
  private final int quorum;
  private final int liars;
  private final List<Optional<ReplicaStatus>> answers;
  private final List<Finding> findings;
  private final String refusal;

  Turnout(List<Integer> replicas, int quorum, int liars, List<Optional<ReplicaStatus>> answers) {
    this(replicas, quorum, liars, answers, "");
  }

  private Turnout(
      List<Integer> replicas,
      int quorum,
      int liars,
      List<Optional<ReplicaStatus>> answers,
      String refusal) {
    this.refusal = refusal;
    this.replicas = replicas;
    this.quorum = quorum;
    this.liars = liars;
    this.answers = answers.stream().map(answer -> answer.map(Turnout::bounded)).toList();
    findings = seats().mapToObj(this::judge).toList();
  }

  /** Judges each replica's answer, in the order of their ids; empty for one that gave none. */
  public static Turnout of(Network network, List<Optional<ReplicaStatus>> answers) {
    return new Turnout(idsOf(network), network.quorum(), network.faults(), answers);
  }

  /** Judges as one replica does, which believes itself about the others. */
  public static Turnout seenBy(Network network, ReplicaStatus own) {
    return new Turnout(
        idsOf(network),
        network.quorum(),
        0,
        idsOf(network).stream()
            .map(id -> Optional.of(own).filter(status -> status.getReplica() == id))
            .toList());
  }

  /** The replicas refuse the certificate that asks, which says nothing of how they are. */
  static Turnout refused(Network network, String reason) {
    return new Turnout(
        idsOf(network),
        network.quorum(),
        network.faults(),
        Collections.nCopies(network.size(), Optional.empty()),
        Untrusted.line(reason));
  }

  public boolean isRefused() {
    return !refusal.isEmpty();
  }

  private static List<Integer> idsOf(Network network) {
    return network.replicas().stream().map(Network.Node::id).toList();
  }

  /** Returns the replicas' ids, in the order of the answers and the findings. */
  public List<Integer> replicas() {
    return replicas;
  }

  /** Returns the answers, with their words cut to one line each. */
  public List<Optional<ReplicaStatus>> answers() {
    return answers;
  }

  public List<Finding> findings() {
    return findings;
  }

  /** Tells whether a quorum is known to vote. */
  public boolean decides() {
    return count(Vote.YES) >= quorum;
  }

  /** Tells whether no quorum votes, whatever those do of which nothing is known. */
  public boolean isStopped() {
    return answers.size() - count(Vote.NO) < quorum;
  }

  /** Returns how many more replicas may fail; -1 unless a quorum is known to vote. */
  public int faultsTolerated() {
    return Math.max(-1, count(Vote.YES) - quorum);
  }

  public int answering() {
    return (int) answers.stream().filter(Optional::isPresent).count();
  }

  /**
   * Returns the middle one of the replicas' clocks, if so many gave theirs that no liar sets it.
   */
  OptionalLong clockMillis() {
    long[] clocks =
        answers.stream()
            .flatMap(Optional::stream)
            .filter(Turnout::reportsVotes)
            .mapToLong(ReplicaStatus::getClockMillis)
            .sorted()
            .toArray();
    return clocks.length > 2 * liars
        ? OptionalLong.of(clocks[clocks.length / 2])
        : OptionalLong.empty();
  }

  /** Says whether blocks can be decided, with no replica's words in it. */
  public String summary() {
    if (isRefused()) {
      return "The replicas turn this identity away: "
          + refusal
          + ". So the network's health is not known here. Ask your admin.";
    }
    String votes =
        String.format(
            Locale.ROOT,
            "%d of %d replicas vote, and a block needs %d.",
            count(Vote.YES),
            answers.size(),
            quorum);
    if (decides()) {
      int spare = faultsTolerated();
      return votes
          + (spare == 0
              ? " One more fault can stop the ledger."
              : " The network can take " + spare + (spare == 1 ? " more fault." : " more faults."));
    }
    String up =
        String.format(
            Locale.ROOT,
            "%d of %d replicas are up, and a block needs %d.",
            answering(),
            answers.size(),
            quorum);
    return isStopped()
        ? "No block can be decided: " + (answering() < quorum ? up : votes)
        : "It is not known whether a block can be decided: seen from here, " + up;
  }

  /** Returns a sentence for each thing that is wrong with a replica, or cannot be told. */
  List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    for (int seat = 0; !isRefused() && seat < answers.size(); seat++) {
      Finding finding = findings.get(seat);
      String name = "Replica " + replicas.get(seat);
      switch (finding.vote()) {
        case NO -> {
          String what = finding.cause().equals(STALLED) ? " is held up: " : " does not vote: ";
          warnings.add(name + what + finding.reason() + ". " + remedy(finding));
        }
        case UNKNOWN ->
            warnings.add(name + " may not be voting: " + finding.reason() + ". " + remedy(finding));
        case YES -> doubtAbout(seat).ifPresent(doubt -> warnings.add(name + doubt));
      }
      answers
          .get(seat)
          .map(ReplicaStatus::getHistoryTrouble)
          .filter(trouble -> !trouble.isEmpty())
          .ifPresent(trouble -> warnings.add(name + ": " + trouble + "."));
    }
    return warnings;
  }

  private Finding judge(int seat) {
    if (isRefused()) {
      return new Finding(Vote.UNKNOWN, "turned_away", "this identity may not ask");
    }
    Optional<Abstention> admitted = said(seat, seat);
    if (admitted.isPresent()) {
      return abstains(admitted.get());
    }
    List<Abstention> charges =
        accusers(seat).mapToObj(witness -> said(witness, seat).orElseThrow()).toList();
    // Replicas that are cut off accuse all the rest, among whom a quorum may be at work.
    if (charges.size() > liars && supporters(seat) < quorum) {
      List<Abstention.Cause> causes = charges.stream().map(Abstention::getCause).toList();
      return abstains(
          Collections.max(
              charges,
              Comparator.comparingInt(charge -> Collections.frequency(causes, charge.getCause()))));
    }
    if (answers.get(seat).isEmpty()) {
      return supporters(seat) > liars
          ? new Finding(Vote.YES, "", "")
          : new Finding(Vote.UNKNOWN, "no_answer", "it does not answer");
    }
    String trouble = answers.get(seat).orElseThrow().getTrouble();
    // While it fetches old blocks it still votes.
    return trouble.isEmpty() || trouble.startsWith(Backend.FETCHING_OLD_BLOCKS)
        ? new Finding(Vote.YES, "", "")
        : new Finding(
            Vote.NO, trouble.startsWith(Backend.CATCHING_UP) ? "catching_up" : STALLED, trouble);
  }

  private Optional<String> doubtAbout(int seat) {
    Optional<ReplicaStatus> own = answers.get(seat);
    // One that does not vote has a warning of its own, and may well accuse everybody.
    List<Integer> accusers =
        accusers(seat).filter(witness -> findings.get(witness).vote() == Vote.YES).boxed().toList();
    if (own.isEmpty()) {
      return Optional.of(
          " does not answer here, but the others say that it votes. Check the way to its port for"
              + " members.");
    } else if (!own.get().getTrouble().isEmpty()) {
      return Optional.of(" votes, but takes no transactions yet: " + own.get().getTrouble() + ".");
    } else if (!accusers.isEmpty()) {
      return Optional.of(
          " seems to vote, but not for replica "
              + accusers.stream().map(replicas::get).map(String::valueOf).collect(joining(" or "))
              + ": "
              + abstains(said(accusers.get(0), seat).orElseThrow()).reason()
              + ". Check the link between them.");
    } else if (!reportsVotes(own.get()) && supporters(seat) <= liars) {
      return Optional.of(" is up, but its release cannot say whether it votes. Upgrade it.");
    }
    return Optional.empty();
  }

  private static String remedy(Finding finding) {
    return switch (finding.cause()) {
      case "unreachable", "no_answer" -> "Check that it runs, and that its ports can be reached.";
      case "clock" -> "Set its machine's clock.";
      case "catching_up" -> "It votes again once it has caught up.";
      case STALLED -> "Look at the other replicas first, then at its links to them.";
      case "votes_lost", "store_behind" ->
          "If this lasts, see 'When the ledger waits' in operations.md.";
      default -> "See its log.";
    };
  }

  private static Finding abstains(Abstention abstention) {
    boolean named =
        abstention.getCause() != Abstention.Cause.UNRECOGNIZED
            && abstention.getCause() != Abstention.Cause.CAUSE_UNSPECIFIED;
    String reason = Untrusted.line(abstention.getReason());
    return new Finding(
        Vote.NO,
        named ? abstention.getCause().name().toLowerCase(Locale.ROOT) : "other",
        reason.isBlank() ? "no reason is given" : reason);
  }

  private IntStream accusers(int seat) {
    return seats().filter(witness -> witness != seat && said(witness, seat).isPresent());
  }

  private long supporters(int seat) {
    return seats()
        .filter(witness -> answers.get(witness).filter(Turnout::reportsVotes).isPresent())
        .filter(witness -> said(witness, seat).isEmpty())
        .count();
  }

  private Optional<Abstention> said(int witness, int about) {
    return answers.get(witness).stream()
        .flatMap(status -> status.getAbstentionsList().stream())
        .filter(abstention -> abstention.getReplica() == replicas.get(about))
        .findFirst();
  }

  /** The first release lists no abstentions, so its silence about a replica means nothing. */
  private static boolean reportsVotes(ReplicaStatus status) {
    return status.getClockMillis() != 0;
  }

  private static ReplicaStatus bounded(ReplicaStatus status) {
    ReplicaStatus.Builder kept =
        status.toBuilder()
            .setTrouble(Untrusted.line(status.getTrouble()))
            .setHead(status.getHead().substring(0, Math.min(HEAD_BYTES, status.getHead().size())))
            .setHistoryTrouble(Untrusted.line(status.getHistoryTrouble()))
            .clearAbstentions();
    status.getAbstentionsList().stream().limit(Limits.MAX_REPLICAS).forEach(kept::addAbstentions);
    return kept.build();
  }

  private int count(Vote vote) {
    return (int) findings.stream().filter(finding -> finding.vote() == vote).count();
  }

  private IntStream seats() {
    return IntStream.range(0, answers.size());
  }
}
