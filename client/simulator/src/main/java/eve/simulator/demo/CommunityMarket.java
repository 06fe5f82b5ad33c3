package eve.simulator.demo;

import eve.billing.ZoneSums;
import eve.crypto.Attributes;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.formats.community.CommunityFile;
import eve.genesis.Charter;
import eve.ledger.Limits;
import eve.network.CommunityPlan;
import eve.network.Consortium;
import eve.network.NetworkFolder;
import eve.network.Plan;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.wire.AggregatorStanding;
import eve.wire.Audit;
import eve.wire.Audits;
import eve.wire.ClockKind;
import eve.wire.Correction;
import eve.wire.Corrections;
import eve.wire.Empty;
import eve.wire.Joining;
import eve.wire.MembershipSpan;
import eve.wire.Name;
import eve.wire.Operation;
import eve.wire.Query;
import eve.wire.Receipt;
import eve.wire.Rules;
import eve.wire.WindowRecord;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/**
 * A community's network of real replica processes on the stepped clock, with its aggregators in
 * this process. It belongs to one thread.
 */
final class CommunityMarket implements AutoCloseable {
  static final String AGGREGATOR = Charter.nameOf(1);

  private static final Duration PATIENCE = Duration.ofMinutes(5);

  final Consortium consortium;
  final EveClient client;
  final ReplicaSet replicas;
  final Aggregators aggregators;

  /** The members, in the order in which they joined. */
  final Map<String, Identity> members = new LinkedHashMap<>();

  private final Admin driver;

  /** Makes the network's folder, and starts nothing yet. */
  CommunityMarket(
      CommunityFile community, Rules rules, Instant firstWindow, int size, NetworkFolder folder)
      throws IOException {
    consortium =
        CommunityPlan.consortium(
            community, ClockKind.STEPPED, firstWindow, rules, Plan.freePorts(size));
    consortium.save(folder);
    client =
        EveClient.connect(consortium.network(), consortium.admin(Charter.UTILITY))
            .withTimeout(PATIENCE);
    replicas = new ReplicaSet(folder, client);
    aggregators = new Aggregators(consortium);
    driver = new Admin(client);
  }

  /** Starts it, with what the zone's aggregator posts passing through a filter. */
  void start(UnaryOperator<Operation> filter) throws IOException, InterruptedException {
    replicas.start();
    replicas.awaitServing();

    aggregators.start(Charter.UTILITY, own -> own::submit);
    aggregators.start(AGGREGATOR, own -> operation -> own.submit(filter.apply(operation)));
  }

  EveClient as(String id) {
    return client.as(members.containsKey(id) ? members.get(id) : consortium.member(id));
  }

  /** Makes a member's keys, and returns its entry for {@link #join}. */
  Joining.Builder newMember(String id, String asset, MembershipSpan span) {
    Identity identity =
        consortium.issue(new Attributes(Role.PROSUMER, id, AGGREGATOR, CommunityPlan.BUS, asset));
    members.put(id, identity);
    return Joining.newBuilder()
        .setProsumer(id)
        .setSpan(span)
        .setLimitKw(Limits.MAX_POWER_KW)
        .addEnrolees(Admin.member(identity.certificate()));
  }

  void join(List<Joining> joinings) {
    Admin admin = new Admin(client.as(consortium.admin(AGGREGATOR)));
    for (int first = 0; first < joinings.size(); first += Limits.MAX_ITEMS / 2) {
      admin
          .join(joinings.subList(first, Math.min(joinings.size(), first + Limits.MAX_ITEMS / 2)))
          .join();
    }
  }

  /** Takes a window through pricing and dispatch, has it read, and closes its readings. */
  List<Receipt> play(long window, Runnable reading) {
    Receipt biddingClosed = driver.closeBidding(window).join();
    await(window, record -> record.getStageValue() >= WindowRecord.Stage.DELIVERY_VALUE);
    reading.run();
    return List.of(biddingClosed, driver.closeReadings(window).join());
  }

  /** Waits until a window is billed and its audits are over. */
  WindowRecord awaitSettled(long window) {
    return await(
        window,
        record ->
            record.getStage() == WindowRecord.Stage.SETTLED
                && record.getAuditsList().stream()
                    .allMatch(audit -> audit.getOutcomeValue() >= Audit.Outcome.PASSED_VALUE));
  }

  /**
   * Waits until every correction is billed and audited. Where one must wait for its day, further
   * windows pass.
   */
  void awaitRevisions() throws InterruptedException {
    long serial;
    // An audit that fails asks for a further revision, and so moves the serial.
    do {
      serial = serial();
      awaitCorrections();
      client
          .query(Query.newBuilder().setAudits(Empty.getDefaultInstance()), Audits.parser())
          .join()
          .getAuditsList()
          .forEach(audit -> awaitSettled(audit.getWindow()));
    } while (serial != serial());
  }

  private long serial() {
    return client
        .query(
            Query.newBuilder().setStanding(Name.newBuilder().setId(AGGREGATOR)),
            AggregatorStanding.parser())
        .join()
        .getSerial();
  }

  private void awaitCorrections() throws InterruptedException {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    int before = Integer.MAX_VALUE;
    for (List<Correction> due = corrections(); !due.isEmpty(); due = corrections()) {
      long current = client.progress().join().getCurrentWindow();
      if (due.size() < before) {
        deadline = System.nanoTime() + PATIENCE.toNanos();
      }
      before = due.size();
      if (due.stream()
          .anyMatch(
              correction ->
                  correction.getFromWindow() > current && isOutdated(correction.getWindow()))) {
        play(current + 1, () -> {});
      } else if (System.nanoTime() - deadline > 0) {
        throw new IllegalStateException(
            "The aggregator has not revised window " + due.get(0).getWindow() + ".");
      } else {
        Thread.sleep(100);
      }
    }
  }

  private boolean isOutdated(long window) {
    return ZoneSums.areOutdated(driver.zoneAccount(window, AGGREGATOR).join());
  }

  private List<Correction> corrections() {
    return as(AGGREGATOR)
        .query(
            Query.newBuilder().setCorrections(Name.newBuilder().setId(AGGREGATOR)),
            Corrections.parser())
        .join()
        .getCorrectionsList();
  }

  private WindowRecord await(long window, Predicate<WindowRecord> reached) {
    return client
        .awaitWindow(window, reached)
        .orTimeout(PATIENCE.toMinutes(), TimeUnit.MINUTES)
        .join();
  }

  @Override
  public void close() throws IOException, InterruptedException {
    try (client;
        replicas) {
      aggregators.close();
    }
  }
}
