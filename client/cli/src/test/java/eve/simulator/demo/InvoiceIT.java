package eve.simulator.demo;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.protobuf.ByteString;
import eve.bids.Storage;
import eve.billing.Sealer;
import eve.billing.Tally;
import eve.cli.OfflineRun;
import eve.crypto.Attributes;
import eve.crypto.Hashes;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.formats.TextFile;
import eve.formats.community.CommunityFile;
import eve.formats.community.Member;
import eve.formats.invoice.InvoiceCheck;
import eve.formats.invoice.InvoiceFiles;
import eve.formats.invoice.InvoicePdf;
import eve.genesis.CommunityRules;
import eve.network.Consortium;
import eve.network.NetworkFolder;
import eve.network.community.InvoiceDraft;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.wire.InvoiceBody;
import eve.wire.InvoiceRecord;
import eve.wire.InvoicesPost;
import eve.wire.MembershipSpan;
import eve.wire.Operation;
import eve.wire.Rules;
import eve.wire.SensorSpec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.YearMonth;
import java.time.ZoneId;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Two months of invoices on a real replica. A window is four intervals from noon to noon in Vienna,
 * so the third lies in both January and February. The leaver's last day is 30 January.
 */
class InvoiceIT {
  private static final ZoneId VIENNA = ZoneId.of("Europe/Vienna");
  private static final Instant START = Instant.parse("2026-01-29T11:00:00Z");
  private static final Instant LEFT = Instant.parse("2026-01-30T23:00:00Z");
  private static final String JANUARY = "2026-01";
  private static final String FEBRUARY = "2026-02";
  private static final int LAST_WINDOW = 31;
  private static final List<String> HONESTLY_INVOICED =
      List.of("battery", "home", "leaver", "roof");
  private static final String TABLE =
      "id,name,metering_point\nattic,Ada,A\nbattery,Ben,B\nhome,Zoë Lefèvre,H\nroof,Rolf,R\n";

  @TempDir Path dir;
  private CommunityMarket market;
  private final Map<String, Long> invoicedMicros = new TreeMap<>();

  @Test
  void invoicesAddUpToWhatTheLedgerMoved() throws Exception {
    Files.copy(Path.of("../../config/community/community.json"), dir.resolve("community.json"));
    Files.writeString(dir.resolve("members.csv"), TABLE);
    Rules rules =
        CommunityFile.read(dir.resolve("community.json")).rules().toBuilder()
            .setIntervals(4)
            .setIntervalSeconds(6 * 3600)
            .build();
    try (CommunityMarket started =
        new CommunityMarket(
            CommunityFile.read(Path.of("../../config/community/community.json")),
            rules,
            START,
            1,
            new NetworkFolder(dir.resolve("network")))) {
      market = started;
      market.start(UnaryOperator.identity());
      enrol();
      play(1);
      play(2);
      aPreviewSaysWhatStopsAFinalRun();
      play(3);
      aFinalRunWaitsForReadingsAndRevisions();
      aRunThatBrokeOffEndsWithTheSameBytes();
      aMemberChecksItsInvoice();
      billsAndExportsTakeDates();
      correct("H,2026-01-31T11:00Z,7,0\nH,2026-02-01T05:00Z,8,0\n");
      market.awaitRevisions();
      assertThat(check("leaver", "--month", JANUARY).get("revised_since").asInt()).isEqualTo(1);
      for (int window = 4; window <= LAST_WINDOW; window++) {
        play(window);
      }
      aFalselyAnchoredInvoiceIsWrong();
      aCorrectionIsALineOnTheNextInvoice();
      for (String id : HONESTLY_INVOICED) {
        long ofMarch =
            eve(id, "bill", "--from", "2026-03-01", "--json").json().get("total_micros").asLong();
        assertThat(-new Prosumer(market.as(id)).balance().join() - ofMarch)
            .as(id)
            .isEqualTo(invoicedMicros.get(id));
      }
    }
    assertThat(OfflineRun.eve("audit", dir.resolve("network")).status()).isZero();
  }

  private void aPreviewSaysWhatStopsAFinalRun() throws IOException {
    OfflineRun preview = run(JANUARY, "out");
    assertThat(preview.status()).isEqualTo(3);
    assertThat(kinds(preview))
        .containsExactly("unbilled", "no_row", "missing_readings", "no_balance");
    assertThat(dir.resolve("out/preview-2026-01-leaver.pdf")).exists();
    assertThat(run(JANUARY, "out", "--final", "--accept-provisional").status()).isEqualTo(1);
    assertThat(run(FEBRUARY, "out", "--final").out()).contains("must be that of 2026-01");
    assertThat(eve("home", "invoice", "--month", JANUARY).status()).isEqualTo(3);
    Files.writeString(dir.resolve("members.csv"), TABLE + "leaver,Lea,L\n");
  }

  private void aFinalRunWaitsForReadingsAndRevisions() throws Exception {
    OfflineRun refused = run(JANUARY, "out", "--final");
    assertThat(refused.status()).isEqualTo(1);
    assertThat(kinds(refused)).contains("missing_readings");
    assertThat(refused.err()).contains("--accept-provisional");

    market.aggregators.stop("agg1");
    correct("A,2026-01-30T11:00Z,3,0\n");
    OfflineRun due = run(JANUARY, "out", "--final", "--accept-provisional");
    assertThat(due.status()).isEqualTo(1);
    assertThat(kinds(due)).contains("revision_due");
    market.aggregators.start("agg1", own -> own::submit);
    assertThat(
            eve("attic", "bill", "--window", 2, "--wait", "--json").json().get("revision").asInt())
        .isEqualTo(1);
    market.awaitRevisions();
    assertThat(run(JANUARY, "out").status()).isZero();
  }

  private void aRunThatBrokeOffEndsWithTheSameBytes() throws IOException {
    Path stray =
        Files.writeString(dir.resolve("out/invoice-2026-01-000005-roof.pdf"), "a stray file");
    assertThat(run(JANUARY, "out", "--final").err()).contains("is there already");
    assertThat(stray).hasContent("a stray file");
    Path home = dir.resolve("out/invoice-2026-01-000003-home.pdf");
    byte[] first = Files.readAllBytes(home);
    assertThat(eve("home", "invoice", home).status()).as("not yet anchored").isEqualTo(3);
    Files.delete(stray);

    JsonNode made = run(JANUARY, "out", "--final").json();
    assertThat(made.get("invoices").findValuesAsText("number"))
        .containsExactly("1", "2", "3", "4", "5");
    assertThat(home).hasBinaryContent(first);
    assertThat(InvoiceCheck.text("home", first))
        .contains("Energiegemeinschaft Lindenau", "Zoë Lefèvre");
    book(made);
    JsonNode again = run(JANUARY, "copy", "--final", "--language", "de").json();
    assertThat(again.get("anchored").asInt()).isZero();
    for (Path copy :
        List.of(
            dir.resolve("copy").resolve(home.getFileName()),
            dir.resolve("copy/invoices-2026-01-000001.csv"))) {
      assertThat(copy).hasSameBinaryContentAs(dir.resolve("out").resolve(copy.getFileName()));
    }
  }

  private void aMemberChecksItsInvoice() throws IOException {
    Path pdf = dir.resolve("out/invoice-2026-01-000004-leaver.pdf");
    assertThat(check("leaver", pdf).at("/invoice/days").asInt()).isEqualTo(2);
    assertThat(
            check("battery", dir.resolve("out/invoice-2026-01-000002-battery.pdf"))
                .get("right")
                .asBoolean())
        .isTrue();
    Path altered =
        Files.write(
            Files.copy(pdf, dir.resolve("altered.pdf")),
            new byte[] {'\n'},
            StandardOpenOption.APPEND);
    for (Path other :
        List.of(
            altered,
            dir.resolve("out/preview-2026-01-leaver.pdf"),
            dir.resolve("out/invoice-2026-01-000003-home.pdf"))) {
      OfflineRun run = eve("leaver", "invoice", other);
      assertThat(run.status()).isEqualTo(1);
      assertThat(run.out()).contains("no invoice of yours with the hash");
    }
  }

  private void billsAndExportsTakeDates() throws IOException {
    long monthMicros = check("battery").at("/invoice/month_micros").asLong();
    JsonNode bill = eve("battery", "bill", "--month", JANUARY, "--json").json();
    assertThat(bill.get("total_micros").asLong()).isEqualTo(monthMicros);
    assertThat(bill.get("dispatch_micros").asLong()).isNotZero();
    assertThat(
            eve("home", "bill", "--from", "2026-01-30 06:00", "--to", "2026-01-30", "--json")
                .json()
                .get("import_kwh")
                .asDouble())
        .isEqualTo(18);
    assertThat(eve("home", "bill", "--month", FEBRUARY).status()).as("still to come").isEqualTo(3);
    assertThat(eve("home", "bill", "--from", "30.1.2026").status()).isEqualTo(2);
    assertThat(eve("leaver", "bill", "--window", 2).out())
        .contains("2026-01-31T00:00:00+01:00 you were no member then", " EUR");
    assertThat(
            eve("home", "prices", "--window", 1, "--json").json().at("/local_per_kwh/0").asDouble())
        .isEqualTo(0.125);

    correct("L,2026-01-29T11:00Z,9,0\nH,2026-01-29T17:00Z,12,0\n");
    eve("agg1", "export", "--month", JANUARY, "--out", dir.resolve("export"), "--json").json();
    assertThat(Files.readAllLines(dir.resolve("export/totals.csv")))
        .anyMatch(row -> row.startsWith("battery,") && row.endsWith(",EUR,0"));
    assertThat(Files.readAllLines(dir.resolve("export/readings.csv")))
        .filteredOn(row -> row.contains(",home,"))
        .hasSize(10)
        .contains("1,1,2026-01-29T17:00:00Z,home,-2,,,true,0,2026-01-29T18:00:00+01:00,operator");
    assertThat(Files.readAllLines(dir.resolve("export/prices.csv")).get(1))
        .matches("1,0,[^,]+,([^,]+),false,[^,]+,0\\.19,0\\.06,0\\.125,EUR,\\1");
  }

  /** The aggregator anchors a first invoice of its own making, whose PDF shows what is anchored. */
  private void aFalselyAnchoredInvoiceIsWrong() throws IOException {
    EveClient aggregator = market.as("agg1");
    CommunityFile community = CommunityFile.read(dir.resolve("community.json"));
    InvoiceDraft draft =
        InvoiceDraft.of(aggregator, YearMonth.parse(FEBRUARY), community, (done, total) -> {});
    InvoiceBody.Builder body =
        draft.invoices().get(0).toBuilder()
            .setNumber(6)
            .setIssued(LocalDate.now(VIENNA).toString());
    body.getSumsBuilder().setFeesMicros(body.getSums().getFeesMicros() + 1_000_000);
    Member attic = community.member("attic").orElseThrow();
    byte[] pdf =
        new InvoicePdf(community)
            .render(body.build(), attic, InvoicePdf.Options.of(community, attic));
    InvoiceRecord.Builder record =
        InvoiceRecord.newBuilder()
            .setProsumer("attic")
            .setNumber(6)
            .setDigest(ByteString.copyFrom(Hashes.sha256(pdf)))
            .setTotalMicros(Tally.dueMicros(body.build()))
            .setGainMicros(body.getGainMicros())
            .setSealed(
                new Sealer(aggregator.network(), aggregator.identity())
                    .sealInvoice(aggregator.register("agg1").join().get(0), body.build()));
    aggregator
        .submit(
            Operation.newBuilder()
                .setPostInvoices(InvoicesPost.newBuilder().setRun(draft.run()).addInvoices(record))
                .build())
        .join();

    OfflineRun run =
        eve(
            "attic",
            "invoice",
            Files.write(dir.resolve("out").resolve(InvoiceFiles.name(body.build())), pdf));
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.out())
        .contains("do not follow from your bills: fees", "the ledger has its sum as");
  }

  private void aCorrectionIsALineOnTheNextInvoice() throws IOException {
    JsonNode made = run(FEBRUARY, "out", "--final").json();
    assertThat(made.get("anchored").asInt()).as("the rest of the run").isEqualTo(4);
    long gainMicros = made.get("gain_micros").asLong();
    assertThat(gainMicros).as("the battery has traded with passive members").isGreaterThan(100_000);
    assertThat(
            made.get("invoices").findValues("gain_micros").stream()
                .mapToLong(JsonNode::asLong)
                .sum())
        .isBetween(gainMicros - 5, gainMicros);
    book(made);
    for (JsonNode invoice : made.get("invoices")) {
      String id = invoice.get("member").asText();
      if (HONESTLY_INVOICED.contains(id)) {
        assertThat(check(id, invoice.get("file").asText()).get("right").asBoolean()).isTrue();
      }
    }
    JsonNode last = check("leaver").get("invoice");
    assertThat(last.get("days").asInt()).isZero();
    assertThat(last.at("/corrections/0/month").asText()).isEqualTo(JANUARY);
    assertThat(last.at("/corrections/0/total_micros").asLong())
        .isPositive()
        .isEqualTo(last.get("due_micros").asLong());
    assertThat(
            check("home", dir.resolve("out/invoice-2026-01-000003-home.pdf")).get("month").asText())
        .isEqualTo(JANUARY);
  }

  private void enrol() throws IOException {
    Identity meter =
        market.consortium.issue(new Attributes(Role.METER, "battery-meter", "agg1", 1, ""));
    market.join(
        List.of(
            market.newMember("attic", CommunityRules.PASSIVE, point("A").build()).build(),
            market.newMember("home", CommunityRules.PASSIVE, point("H").build()).build(),
            market.newMember("roof", CommunityRules.PASSIVE, point("R").build()).build(),
            market
                .newMember(
                    "leaver",
                    CommunityRules.PASSIVE,
                    point("L").setUntilMillis(LEFT.toEpochMilli()).build())
                .build(),
            market
                .newMember("battery", "storage", point("B").build())
                .addEnrolees(
                    Admin.meter(
                        meter.certificate(),
                        SensorSpec.newBuilder()
                            .setProsumer("battery")
                            .setLimitKw(10)
                            .setSigmaKw(0.01)
                            .setSigmaVPu(0.002)
                            .build()))
                .build()));
    for (String id :
        Stream.concat(
                market.members.keySet().stream(), Stream.of("agg1", Consortium.METER_OPERATOR))
            .toList()) {
      market.as(id).identity().save(dir.resolve("network/people").resolve(id));
    }
  }

  private static MembershipSpan.Builder point(String name) {
    return MembershipSpan.newBuilder().setMeteringPoint(name);
  }

  /** The roof gives 5 kW in each window's first interval. One reading of the attic is left out. */
  private void play(int window) {
    Prosumer battery = new Prosumer(market.as("battery"));
    boolean bids = window >= 2 && window <= 5;
    if (bids) {
      battery
          .bid(
              window,
              Storage.builder()
                  .capacityKwh(30)
                  .initialKwh(0)
                  .maxChargeKw(5)
                  .maxDischargeKw(2)
                  .build())
          .join();
    }
    market.play(
        window,
        () -> {
          List<Double> batteryKw =
              bids
                  ? battery.dispatch(window).join().orElseThrow().powerKw()
                  : Collections.nCopies(4, 0.0);
          StringBuilder rows = new StringBuilder();
          for (int t = 0; t < 4; t++) {
            Instant start = START.plus(Duration.ofHours(24L * (window - 1) + 6L * t));
            Map<String, Double> powerKw =
                new TreeMap<>(
                    Map.of(
                        "A",
                        -0.5,
                        "H",
                        -1.0,
                        "L",
                        -0.25,
                        "R",
                        t == 0 ? 5.0 : 0.0,
                        "B",
                        batteryKw.get(t)));
            if (window == 2 && t == 0) {
              powerKw.remove("A");
            }
            powerKw.forEach(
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
          correct(rows.toString());
        });
    market.awaitSettled(window);
  }

  private void correct(String rows) {
    Path file = dir.resolve("day.csv");
    TextFile.write(file, "metering_point,start,import_kwh,export_kwh\n" + rows);
    OfflineRun run =
        OfflineRun.eve(
            "meter",
            "import",
            "--as",
            dir.resolve("network/people").resolve(Consortium.METER_OPERATOR),
            file,
            "--reading-minutes",
            360,
            "--correct");
    assertThat(run.status()).as(run.out() + run.err()).isIn(0, 3);
  }

  private void book(JsonNode run) {
    run.get("invoices")
        .forEach(
            invoice ->
                invoicedMicros.merge(
                    invoice.get("member").asText(), invoice.get("due_micros").asLong(), Long::sum));
  }

  private static List<String> kinds(OfflineRun run) throws IOException {
    return new ObjectMapper().readTree(run.out()).get("findings").findValuesAsText("kind");
  }

  private OfflineRun run(String month, String out, Object... flags) {
    return eve(
        "agg1",
        "invoice",
        Stream.concat(
                Stream.of(
                    "--month",
                    month,
                    "--out",
                    dir.resolve(out),
                    "--community",
                    dir.resolve("community.json"),
                    "--json"),
                Stream.of(flags))
            .toArray());
  }

  private JsonNode check(String member, Object... arguments) throws IOException {
    OfflineRun run =
        eve(member, "invoice", Stream.concat(Stream.of(arguments), Stream.of("--json")).toArray());
    assertThat(run.status()).as(run.out() + run.err()).isZero();
    return run.json();
  }

  private OfflineRun eve(String who, String command, Object... arguments) {
    return OfflineRun.eve(
        Stream.concat(
                Stream.of(command, "--as", dir.resolve("network/people").resolve(who)),
                Stream.of(arguments))
            .toArray());
  }
}
