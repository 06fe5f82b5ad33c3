package eve.network.health;

import eve.billing.Micros;
import eve.formats.Labels;
import eve.genesis.Charter;
import eve.ledger.Protocol;
import eve.network.Partners;
import eve.network.community.Bookkeeping;
import eve.network.community.CommunityLedger;
import eve.network.community.Months;
import eve.network.consortium.MotionText;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.wire.Correction;
import eve.wire.Corrections;
import eve.wire.Hold;
import eve.wire.Name;
import eve.wire.Progress;
import eve.wire.Query;
import eve.wire.Verdict;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * What one organisation has to do, topic by topic. A topic that cannot be read is not known, and
 * never clear.
 *
 * @param client its aggregator or its admin
 * @param admin only an admin can read the proposals
 * @param aggregator only an aggregator can read its corrections and invoices
 */
public record Chores(EveClient client, Optional<EveClient> admin, Optional<EveClient> aggregator) {
  private static final int NAMED = 10;

  /** Where a topic stands. */
  public enum State {
    DUE,
    UNKNOWN,
    CLEAR
  }

  /** A topic, with what is to be done, why that is not known, or what was looked at. */
  public record Topic(String name, State state, List<String> lines) {}

  public List<Topic> topics() {
    Charter charter = client.charter(Long.MAX_VALUE).join();
    boolean hasZone = charter.zoneOf(organisation()) > 0;
    Progress progress = client.progress().join();
    Optional<Months> months = Months.read(client);
    Optional<CommunityHealth> health = new HealthCheck(client).community(progress);
    List<Topic> topics = new ArrayList<>();
    if (months.isPresent() && health.isPresent()) {
      Bookkeeping books = new Bookkeeping(aggregator.orElse(client), months.get());
      topics.add(
          topic(
              "Readings",
              "None is overdue. " + health.get().summary(),
              () ->
                  Stream.concat(health.get().lateReadings().stream(), books.readings().stream())
                      .toList()));
      topics.add(
          topic(
              "Supplier's prices", "They are posted for the next hours.", health.get()::ofPrices));
    } else {
      topics.add(readings(progress.getVerifiedThrough()));
    }
    if (hasZone) {
      topics.add(
          as(
              aggregator,
              "an aggregator",
              "Corrections",
              "No bill waits to be revised.",
              Chores::corrections));
      months.ifPresent(
          known ->
              topics.add(
                  as(
                      aggregator,
                      "an aggregator",
                      "Invoices",
                      "No month that is over lacks its invoices.",
                      own -> new Bookkeeping(own, known).invoicesDue())));
    }
    topics.add(as(admin, "an admin", "Votes", "No proposal waits for your vote.", this::votes));
    topics.add(topic("Money in escrow", "None waits for a vote.", this::holds));
    topics.add(inspections());
    topics.add(
        topic(
            "Certificates",
            "None of those of your members, meters and service, of this page's identities, or of the replicas ends within "
                + Certificates.NOTICE.toDays()
                + " days. Other admins' are not looked at.",
            () ->
                new Certificates(client)
                    .due(
                        Stream.concat(admin.stream(), aggregator.stream())
                            .map(EveClient::identity)
                            .toList(),
                        Instant.now())));
    return topics;
  }

  /** Returns the network's warnings that the topic of readings says more fully. */
  public List<String> covered() {
    return new HealthCheck(client)
        .community(client.progress().join())
        .map(CommunityHealth::ofSettledWindows)
        .orElse(List.of());
  }

  private String organisation() {
    return client.identity().certificate().attributes().aggregator();
  }

  private static Topic as(
      Optional<EveClient> reader,
      String role,
      String name,
      String clear,
      Function<EveClient, List<String>> due) {
    return reader
        .map(own -> topic(name, clear, () -> due.apply(own)))
        .orElseGet(
            () ->
                unknown(
                    name,
                    "Only "
                        + role
                        + " can read this. Start the dashboard with --as AGGREGATOR_DIR --admin ADMIN_DIR."));
  }

  private static Topic topic(String name, String clear, Supplier<List<String>> due) {
    try {
      List<String> lines = due.get();
      return lines.isEmpty()
          ? new Topic(name, State.CLEAR, List.of(clear))
          : new Topic(name, State.DUE, lines);
    } catch (CompletionException e) {
      return unknown(
          name,
          "The ledger did not tell: "
              + Untrusted.line(
                  String.valueOf(Objects.requireNonNullElse(e.getCause(), e).getMessage())));
    }
  }

  private static Topic unknown(String name, String why) {
    return new Topic(name, State.UNKNOWN, List.of(why));
  }

  private Topic readings(long window) {
    return window == 0
        ? unknown("Readings", "No window has been verified yet.")
        : topic(
            "Readings",
            "None was missing in window " + window + ", the last that was verified.",
            () -> {
              Verdict verdict = client.window(window).join().getVerdict();
              return Stream.concat(
                      verdict.getRepairZonesList().stream(),
                      verdict.getUnverifiedZonesList().stream())
                  .distinct()
                  .sorted()
                  .map(
                      zone ->
                          "Readings under "
                              + Charter.nameOf(zone)
                              + " were missing or set aside in window "
                              + window
                              + ".")
                  .toList();
            });
  }

  private Topic inspections() {
    return !new Protocol(Math.max(1, client.amendments().join().getProtocolVersion()))
            .allowsForTheField()
        ? unknown(
            "Inspections", "The ledger lists them from protocol 2 on. See each window's verdict.")
        : topic(
            "Inspections",
            "None is open. Each verdict says what it could not have seen.",
            new HealthCheck(client)::openInspections);
  }

  private static List<String> corrections(EveClient aggregator) {
    List<Long> windows =
        aggregator
            .query(
                Query.newBuilder()
                    .setCorrections(Name.newBuilder().setId(aggregator.identity().id())),
                Corrections.parser())
            .join()
            .getCorrectionsList()
            .stream()
            .map(Correction::getWindow)
            .distinct()
            .sorted()
            .toList();
    return windows.isEmpty()
        ? List.of()
        : List.of(
            "Windows whose bills wait to be settled or revised: %d, from %s on. Keep the aggregator's service running, which does that. In a community it can take a day, and a final invoice run should wait for it."
                .formatted(
                    windows.size(),
                    CommunityLedger.local(
                        aggregator.startOf(windows.get(0)), CommunityLedger.zone(aggregator))));
  }

  private List<String> votes(EveClient voter) {
    return cut(
        Partners.openProposals(new Admin(voter)).stream()
            .filter(proposal -> !proposal.getApprovalsList().contains(organisation()))
            .map(
                proposal ->
                    "Proposal %d, by %s: %s. Vote with 'eve approve %d'."
                        .formatted(
                            proposal.getId(),
                            proposal.getProposer(),
                            MotionText.of(proposal),
                            proposal.getId()))
            .toList());
  }

  /** An aggregator releases held credits by itself. */
  private List<String> holds() {
    List<Hold> waiting = new ArrayList<>();
    Admin reader = new Admin(client);
    for (List<Hold> page = reader.holds(0).join();
        !page.isEmpty();
        page = reader.holds(page.get(page.size() - 1).getId()).join()) {
      page.stream()
          .filter(hold -> hold.getReason() != Hold.Reason.UNCONFIRMED_CREDIT)
          .forEach(waiting::add);
    }
    return cut(
        waiting.stream()
            .map(
                hold ->
                    "Hold %d: %s from %s, for window %d (%s). The admins rule on it with 'eve propose uphold' or 'eve propose reject'."
                        .formatted(
                            hold.getId(),
                            Micros.text(hold.getAmountMicros()),
                            hold.getPayer(),
                            hold.getWindow(),
                            Labels.words(hold.getReason())))
            .toList());
  }

  private static List<String> cut(List<String> lines) {
    return lines.size() <= NAMED
        ? lines
        : Stream.concat(
                lines.stream().limit(NAMED),
                Stream.of("And " + (lines.size() - NAMED) + " more: see 'eve proposals'."))
            .toList();
  }
}
