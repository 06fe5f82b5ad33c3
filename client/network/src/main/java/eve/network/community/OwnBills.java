package eve.network.community;

import eve.billing.Customers;
import eve.sdk.Bill;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.wire.Query;
import eve.wire.Statement;
import eve.wire.StatementQuery;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** A member's check of many of its own bills, with what they come to. It belongs to one thread. */
public final class OwnBills {
  private static final int MAX_REASONS = 20;

  private final EveClient client;
  private final Prosumer prosumer;
  private final Map<String, Reason> problems = new LinkedHashMap<>();
  private final Map<String, Reason> gaps = new LinkedHashMap<>();
  private long right;
  private long wrong;
  private long unchecked;

  /** A member's window, with the bill as it checked it. */
  public record Checked(long window, Statement statement, Optional<Bill> bill) {
    public boolean isMetered() {
      return statement.getBillsList().stream().anyMatch(revision -> revision.getSettlement() != 0);
    }
  }

  private record Reason(long firstWindow, long windows) {}

  public OwnBills(EveClient member) {
    client = member;
    prosumer = new Prosumer(member);
  }

  public static CompletableFuture<Statement> statement(EveClient member, long window) {
    return statement(member, member.identity().id(), window);
  }

  /** Reads as that member, or as its aggregator. */
  public static CompletableFuture<Statement> statement(
      EveClient reader, String member, long window) {
    return reader.query(
        Query.newBuilder()
            .setStatement(
                StatementQuery.newBuilder()
                    .setProsumer(member)
                    .setWindow(window)
                    .setReadsSettlements(true)),
        Statement.parser());
  }

  /** Checks these windows in order. Only what {@code use} passes to {@link #count} is counted. */
  public void read(Stream<Long> windows, Consumer<Checked> use) {
    ReadAhead.each(
        windows,
        ReadAhead.SMALL_ANSWERS,
        window ->
            statement(client, window)
                .thenCombine(
                    prosumer.bill(window),
                    (statement, bill) -> new Checked(window, statement, bill)),
        (window, checked) -> use.accept(checked));
  }

  /** Counts a bill, or the lack of one in a window of the membership. */
  public void count(Checked checked) {
    if (checked.bill().isEmpty()) {
      if (Customers.isActive(checked.statement().getCustomer(), checked.window())) {
        note(
            gaps,
            checked.window(),
            checked.statement().getPruned()
                ? "your aggregator posted no bill in time"
                : "there is no bill yet");
        unchecked++;
      }
      return;
    }
    Bill bill = checked.bill().get();
    bill.problems().forEach(problem -> note(problems, bill.window(), problem));
    bill.unchecked().forEach(gap -> note(gaps, bill.window(), gap));
    right += bill.isRight() ? 1 : 0;
    wrong += bill.isWrong() ? 1 : 0;
    unchecked += bill.isRight() || bill.isWrong() ? 0 : 1;
  }

  /** Counts windows that are still to come, without asking for them. */
  public void countToCome(long first, long last) {
    if (first <= last) {
      gaps.put("that time is still to come", new Reason(first, last + 1 - first));
      unchecked += last + 1 - first;
    }
  }

  public long right() {
    return right;
  }

  public long wrong() {
    return wrong;
  }

  public long unchecked() {
    return unchecked;
  }

  /** Returns the first 20 different faults. */
  public List<String> problems() {
    return sentences(problems);
  }

  /** Returns the first 20 different reasons why a window could not be checked. */
  public List<String> gaps() {
    return sentences(gaps);
  }

  private static void note(Map<String, Reason> reasons, long window, String text) {
    if (reasons.size() < MAX_REASONS || reasons.containsKey(text)) {
      reasons.merge(
          text,
          new Reason(window, 1),
          (known, next) -> new Reason(known.firstWindow(), known.windows() + 1));
    }
  }

  private static List<String> sentences(Map<String, Reason> reasons) {
    List<String> sentences = new ArrayList<>();
    reasons.forEach(
        (text, reason) ->
            sentences.add(
                "window "
                    + reason.firstWindow()
                    + (reason.windows() > 1 ? " and " + (reason.windows() - 1) + " more" : "")
                    + ": "
                    + text));
    return sentences;
  }
}
