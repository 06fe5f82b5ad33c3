package eve.simulator.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.protobuf.ByteString;
import eve.aggregator.AggregatorService;
import eve.bids.Storage;
import eve.billing.Sealer;
import eve.cli.OfflineRun;
import eve.crypto.Attributes;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.crypto.SealedBox;
import eve.formats.community.CommunityFile;
import eve.genesis.CommunityRules;
import eve.network.Consortium;
import eve.network.NetworkFolder;
import eve.network.community.Bookkeeping;
import eve.network.community.Months;
import eve.network.community.OwnBills;
import eve.numeric.Doubles;
import eve.sdk.Admin;
import eve.sdk.Bill;
import eve.sdk.EveClient;
import eve.sdk.Plan;
import eve.sdk.Prosumer;
import eve.sdk.RefusedException;
import eve.web.dashboard.HomeDocument;
import eve.wire.Audit;
import eve.wire.AuditOpening;
import eve.wire.FixedPrice;
import eve.wire.IntervalTotals;
import eve.wire.InvoiceFile;
import eve.wire.InvoiceQuery;
import eve.wire.InvoiceRecord;
import eve.wire.Joining;
import eve.wire.MembershipSpan;
import eve.wire.Motion;
import eve.wire.Operation;
import eve.wire.Query;
import eve.wire.Rules;
import eve.wire.SensorSpec;
import eve.wire.SupplierPrices;
import eve.wire.Verdict;
import eve.wire.WindowRecord;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Passive members and a battery that bids, on a real replica with real aggregators. A window is a
 * day of four intervals; the roof has 3 kW to spare in the second, and the home takes 1 kW
 * throughout.
 */
class MixedCommunityIT {
  private static final Instant START = Instant.parse("2026-03-27T00:00:00Z");
  private static final Storage BATTERY =
      Storage.builder().capacityKwh(6).initialKwh(0).maxChargeKw(2).maxDischargeKw(2).build();

  @TempDir Path dir;

  private CommunityMarket market;
  private final AtomicBoolean shiftsNext = new AtomicBoolean();

  private final AtomicBoolean hashesAnotherSchedule = new AtomicBoolean();
  private final AtomicReference<AuditOpening> lastOpening = new AtomicReference<>();

  private Operation filter(Operation honest) {
    if (honest.hasOpenAudit()) {
      lastOpening.set(honest.getOpenAudit());
    }
    if (honest.hasPostDispatch() && hashesAnotherSchedule.getAndSet(false)) {
      Operation.Builder told = honest.toBuilder();
      told.getPostDispatchBuilder()
          .getChargesBuilder(0)
          .setScheduleHash(Sealer.scheduleHash(ByteString.EMPTY, List.of(0.0, 0.0, 0.0, 0.0)));
      return told.build();
    }
    if (!honest.hasPostTotals() || !shiftsNext.getAndSet(false)) {
      return honest;
    }
    Operation.Builder told = honest.toBuilder();
    IntervalTotals.Builder sums = told.getPostTotalsBuilder().getIntervalsBuilder(1);
    sums.setDeficitMwh(sums.getDeficitMwh() + 1000).setSurplusMwh(sums.getSurplusMwh() + 1000);
    return told.build();
  }

  private CommunityMarket found(NetworkFolder folder) throws Exception {
    Rules sample = CommunityFile.read(Path.of("../../config/community/community.json")).rules();
    Rules rules =
        sample.toBuilder()
            .setIntervals(4)
            .setIntervalSeconds(6 * 3600)
            .setCommunity(
                sample.getCommunity().toBuilder()
                    .setTimeZone("UTC")
                    .setSummerOffsetMinutes(0)
                    .setCorrectionsSeconds(3 * 86_400)
                    .setFixedPrice(FixedPrice.newBuilder().setBuyPerKwh(0.3).setSellPerKwh(0.05)))
            .build();
    return new CommunityMarket(
        CommunityFile.read(Path.of("../../config/community/community.json")),
        rules,
        START,
        1,
        folder);
  }

  @Test
  void aCorrectionWaitsWhileOtherReadingsOfItsWindowAreSealedForLostKeys() throws Exception {
    NetworkFolder folder = new NetworkFolder(dir.resolve("network"));
    try (CommunityMarket started = found(folder)) {
      market = started;
      market.start(honest -> honest);
      enrol(folder.root());
      String day = day(1, List.of(0.0, 0.0, 0.0, 0.0));
      market.play(1, () -> assertThat(send(day).status()).isZero());
      market.awaitSettled(1);
      long home = bill("home", 1).totalMicros();
      long roof = bill("roof", 1).totalMicros();

      try (EveClient client =
              EveClient.connect(market.consortium.network(), giveTheAggregatorNewKeys());
          AggregatorService successor = new AggregatorService(client, client::submit)) {
        String correction = "H,2026-03-27T06:00:00Z,12,0\n";
        send(correction, "--correct");
        market.play(2, () -> send(day(2, List.of(0.0, 0.0, 0.0, 0.0))));
        market.awaitSettled(2);
        assertThat(market.client.window(1).join().getSettlement().getNumber()).isOne();
        assertThat(bill("home", 1).totalMicros()).isEqualTo(home);

        send(day.replaceFirst("(?m)^H,2026-03-27T06:00.*\n", correction), "--correct");
        await()
            .atMost(Duration.ofMinutes(1))
            .until(() -> bill("roof", 1).totalMicros() == roof - 6 * 125_000);
        assertThat(successor.ended()).isNotDone();
      }
    }
  }

  private Identity giveTheAggregatorNewKeys() {
    Identity fresh = market.consortium.issue(Attributes.of(Role.AGGREGATOR, "agg1", "agg1"));
    market.aggregators.stop("agg1");
    new Admin(market.client)
        .propose(
            Motion.newBuilder()
                .setNewKeys(ByteString.copyFrom(fresh.certificate().encoded()))
                .build())
        .join();
    return fresh;
  }

  @Test
  void aBatteryWorksForPassiveMembersAndTheFilesAccountForEveryRow() throws Exception {
    NetworkFolder folder = new NetworkFolder(dir.resolve("network"));
    try (CommunityMarket started = found(folder)) {
      market = started;
      market.start(this::filter);
      enrol(folder.root());
      market.play(1, () -> assertThat(send(day(1, List.of(0.0, 0.0, 0.0, 0.0))).status()).isZero());
      assertThat(market.awaitSettled(1).getVerdict().getStatus()).isEqualTo(Verdict.Status.CLEAN);

      theBatteryMovesTheSurplus();
      aCorrectionIsBookedOnlyWhenItIsMeant();
      theOperatorIsToldOfTheTransformer();
      aShiftAmongTheBiddersIsFoundByTheAudit();
      whatIsLostIsSaid();
      theSupplierPostsADayAheadFile();
      aScheduleThatIsNotTheMembersFailsItsCheck();
      anAggregatorThatHasLostItsKeysStillInvoices();
    }
    assertThat(OfflineRun.eve("audit", folder.root()).status()).isZero();
  }

  private void enrol(Path root) throws IOException {
    Joining.Builder battery = market.newMember("battery", "storage", point("B"));
    Identity meter =
        market.consortium.issue(new Attributes(Role.METER, "battery-meter", "agg1", 1, ""));
    battery.addEnrolees(
        Admin.meter(
            meter.certificate(),
            SensorSpec.newBuilder()
                .setProsumer("battery")
                .setLimitKw(10)
                .setSigmaKw(0.01)
                .setSigmaVPu(0.002)
                .build()));
    market.join(
        List.of(
            market.newMember("home", CommunityRules.PASSIVE, point("H")).build(),
            market.newMember("roof", CommunityRules.PASSIVE, point("R")).build(),
            battery.build()));
    market.as(Consortium.METER_OPERATOR).identity().save(root.resolve("the operator"));
    market.as(Consortium.GRID).identity().save(root.resolve("the supplier"));
  }

  private void theBatteryMovesTheSurplus() {
    Prosumer battery = new Prosumer(market.as("battery"));
    battery.bid(2, BATTERY).join();
    market.play(
        2,
        () ->
            assertThat(send(day(2, battery.dispatch(2).join().orElseThrow().powerKw())).status())
                .isZero());
    WindowRecord record = market.awaitSettled(2);

    assertThat(battery.dispatch(2).join().orElseThrow().powerKw().get(1))
        .as("it has no money but its credit")
        .isLessThan(-0.9);
    assertThat(record.getSettlement().getGainMicros())
        .as("the forecast was right")
        .isGreaterThanOrEqualTo(-100);
    assertThat(record.getSettlement().getSupplierMicros())
        .isLessThan(market.awaitSettled(1).getSettlement().getSupplierMicros() - 1_000_000);
    assertThat(record.getAuditsList())
        .extracting(Audit::getOutcome)
        .containsExactly(Audit.Outcome.PASSED);
    SealedBox dispatch =
        new SealedBox(
            OwnBills.statement(market.as("battery"), 2)
                .join()
                .getDispatch()
                .getSealed()
                .toByteArray());
    assertThat(
            new Sealer(market.client.network(), market.consortium.member("agg0"))
                .openOpening("agg1", lastOpening.get())
                .getKeysList())
        .as("the utility sees the schedule, and not the box, which can hold a bid")
        .anyMatch(key -> key.getPowerKwCount() == 4)
        .noneMatch(key -> dispatch.hasMessageKey(key.getMessageKey().toByteArray()));
    assertThat(market.members.keySet()).allMatch(id -> bill(id, 2).isRight());
    itsHomeViewHasItsPlan(battery.plan(2).join().orElseThrow());
  }

  /** The correction of home's reading left the transformer's as it was. */
  private void theOperatorIsToldOfTheTransformer() {
    EveClient aggregator = market.as("agg1");
    assertThat(new Bookkeeping(aggregator, Months.read(aggregator).orElseThrow()).readings())
        .anyMatch(
            line ->
                line.startsWith(
                    "The transformer's meter disagrees with the members' readings: 2026-03-27 00:00 to "));
  }

  private void itsHomeViewHasItsPlan(Plan plan) {
    JsonNode home = new HomeDocument(market.as("agg1"), "battery").of(0);
    assertThat(home)
        .as("its aggregator reads the same")
        .isEqualTo(new HomeDocument(market.as("battery"), "battery").of(0));
    assertThat(home.get("plan").findValues("kw"))
        .zipSatisfy(
            plan.steps(),
            (shown, step) -> assertThat(shown.asDouble()).isCloseTo(step.powerKw(), within(1e-4)));
    assertThat(home.at("/prices/1/basis").asText()).isEqualTo("cleared");
    assertThat(home.at("/days/1/taken/planned").asDouble())
        .isCloseTo(
            plan.steps().stream()
                .filter(Plan.Step::binding)
                .mapToDouble(step -> 6 * Math.max(0, -step.powerKw()))
                .sum(),
            within(0.01));
    assertThat(home.at("/money/cost").asDouble())
        .isCloseTo(
            (bill("battery", 1).totalMicros() + bill("battery", 2).totalMicros()) / 1e6,
            within(0.0051));
    assertThatThrownBy(() -> new HomeDocument(market.as("roof"), "battery").of(0))
        .hasCauseInstanceOf(RefusedException.class);
  }

  private void aCorrectionIsBookedOnlyWhenItIsMeant() throws Exception {
    long before = bill("roof", 1).totalMicros();
    String file = "H,2026-03-27T06:00Z,12,0\nH,2026-03-27T12:00Z,6,0\n";
    OfflineRun refused = send(file);
    assertThat(refused.status()).isEqualTo(1);
    assertThat(counts(refused))
        .containsEntry("different", 1)
        .containsEntry("same", 1)
        .containsEntry("total", 2);

    market.aggregators.stop("agg1");
    assertThat(counts(send(file, "--correct"))).containsEntry("corrected", 1);
    assertThat(bill("home", 1).unchecked()).anyMatch(gap -> gap.contains("corrected"));
    market.aggregators.start("agg1", own -> operation -> own.submit(filter(operation)));
    market.awaitRevisions();
    market.awaitSettled(1);

    assertThat(bill("roof", 1).isRight()).isTrue();
    assertThat(bill("roof", 1).totalMicros())
        .as("it sold 6 kWh more to its neighbour")
        .isEqualTo(before - 6 * 125_000);
  }

  private void aShiftAmongTheBiddersIsFoundByTheAudit() throws InterruptedException {
    shiftsNext.set(true);
    Prosumer battery = new Prosumer(market.as("battery"));
    battery.bid(3, BATTERY).join();
    market.play(3, () -> send(day(3, battery.dispatch(3).join().orElseThrow().powerKw())));

    market.awaitSettled(3);
    market.awaitRevisions();
    assertThat(market.awaitSettled(3).getAuditsList())
        .extracting(Audit::getOutcome)
        .containsExactly(Audit.Outcome.FAILED, Audit.Outcome.PASSED);
    assertThat(bill("home", 3).isRight()).as("after the totals that were asked for again").isTrue();
  }

  private void whatIsLostIsSaid() throws IOException {
    market.play(
        4,
        () ->
            assertThat(send("H,2026-03-30T00:00Z,6,0\nH,2026-03-30T06:00Z,6,0\n").status())
                .as("others are missing")
                .isEqualTo(3));
    market.awaitSettled(4);
    OfflineRun run =
        send(
            "H,2026-03-27T00:00Z,7,0\nH,2026-03-30T12:00Z,6,0\nH,2026-03-30T18:00Z,,\nH,2026-04-09T00:00Z,6,0\nH,2026-02-01T00:00Z,6,0\nX,2026-03-30T00:00Z,1,0\n",
            "--correct");

    assertThat(run.status()).isEqualTo(1);
    assertThat(counts(run))
        .containsEntry("total", 6)
        .containsAllEntriesOf(
            Map.of(
                "too_old",
                1,
                "new",
                1,
                "empty",
                1,
                "not_over",
                1,
                "no_member",
                1,
                "unknown_point",
                1));
  }

  private void theSupplierPostsADayAheadFile() throws IOException {
    Path file =
        Files.writeString(
            dir.resolve("prices.csv"),
            "start,EUR/MWh\n2026-03-31T00:00Z,100\n2026-03-31T12:00Z,-20\n");
    JsonNode posted =
        OfflineRun.eve(
                "bid",
                "--as",
                dir.resolve("network/the supplier"),
                "--prices",
                file,
                "--markup",
                0.1,
                "--feed-in",
                0.09,
                "--json")
            .json();
    hashesAnotherSchedule.set(true);
    new Prosumer(market.as("battery")).bid(5, BATTERY).join();
    market.play(5, () -> {});

    assertThat(posted.get("posted").asInt()).isEqualTo(1);
    SupplierPrices prices = market.awaitSettled(5).getSettlement().getPrices();
    assertThat(Doubles.array(prices.getBuyPerKwhList()))
        .containsExactly(new double[] {0.2, 0.2, 0.08, 0.08}, within(1e-12));
    assertThat(prices.getSellPerKwhList()).containsOnly(0.09);
    assertThat(market.awaitSettled(5).getFellBack()).isFalse();
  }

  private void aScheduleThatIsNotTheMembersFailsItsCheck() throws InterruptedException {
    assertThat(market.awaitSettled(5).getAudits(0).getOutcome()).isEqualTo(Audit.Outcome.FAILED);
    market.awaitRevisions();
    // The third try had to wait for the next day, which is in April.
    market.awaitSettled(6);
    assertThat(bill("battery", 5).problems())
        .anyMatch(problem -> problem.contains("another schedule"));
  }

  private void anAggregatorThatHasLostItsKeysStillInvoices() throws Exception {
    Identity fresh = giveTheAggregatorNewKeys();
    Path root = dir.resolve("network");
    fresh.save(root.resolve("new"));
    market.members.get("roof").save(root.resolve("roof"));
    Files.copy(Path.of("../../config/community/community.json"), dir.resolve("community.json"));
    Files.writeString(
        dir.resolve("community.json"),
        Files.readString(dir.resolve("community.json")).replace("Europe/Vienna", "UTC"));
    Files.writeString(
        dir.resolve("members.csv"), "id,name,metering_point\nhome,H,H\nroof,R,R\nbattery,B,B\n");
    long owed = -new Prosumer(market.as("roof")).balance().join() - bill("roof", 6).totalMicros();

    OfflineRun.eve(
            "invoice",
            "--as",
            root.resolve("new"),
            "--month",
            "2026-03",
            "--out",
            dir.resolve("invoices"),
            "--community",
            dir.resolve("community.json"),
            "--final",
            "--accept-provisional",
            "--json")
        .json();
    InvoiceRecord invoice =
        market
            .as("roof")
            .query(
                Query.newBuilder().setInvoices(InvoiceQuery.newBuilder().setProsumer("roof")),
                InvoiceFile.parser())
            .join()
            .getInvoice();
    assertThat(invoice.getTotalMicros() + invoice.getGainMicros()).isEqualTo(owed);
    OfflineRun check = OfflineRun.eve("invoice", "--as", root.resolve("roof"));
    assertThat(check.status()).as(check.out()).isEqualTo(3);
    assertThat(counts(send("H,2026-03-30T00:00Z,6,0\n")))
        .as("it is sent again, for the new key")
        .containsEntry("new", 1);
  }

  private static MembershipSpan point(String name) {
    return MembershipSpan.newBuilder().setMeteringPoint(name).build();
  }

  private static String day(int window, List<Double> batteryKw) {
    StringBuilder rows = new StringBuilder();
    for (int t = 0; t < 4; t++) {
      double roofKw = t == 1 ? 4 : 0;
      Instant start = START.plus(Duration.ofHours(24L * (window - 1) + 6L * t));
      Map.of("H", -1.0, "R", roofKw, "B", batteryKw.get(t), "T1", roofKw - 1 + batteryKw.get(t))
          .forEach(
              (point, kw) ->
                  rows.append(
                      String.format(
                          Locale.ROOT,
                          "%s,%s,%.6f,%.6f%n",
                          point,
                          start,
                          Math.max(0, -6 * kw),
                          Math.max(0, 6 * kw))));
    }
    return rows.toString();
  }

  private OfflineRun send(String rows, String... flags) {
    try {
      Path file =
          Files.writeString(
              dir.resolve("day.csv"), "metering_point,start,import_kwh,export_kwh\n" + rows);
      return OfflineRun.eve(
          Stream.concat(
                  Stream.of(
                      "meter",
                      "import",
                      "--as",
                      dir.resolve("network/the operator"),
                      file,
                      "--reading-minutes",
                      360,
                      "--json"),
                  Stream.of(flags))
              .toArray());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Map<String, Object> counts(OfflineRun run) throws IOException {
    assertThat(run.out()).as(run.err()).isNotEmpty();
    return new ObjectMapper()
        .readerForMapOf(Object.class)
        .readValue(new ObjectMapper().readTree(run.out()).get("readings"));
  }

  private Bill bill(String id, long window) {
    return new Prosumer(market.as(id)).bill(window).join().orElseThrow();
  }
}
