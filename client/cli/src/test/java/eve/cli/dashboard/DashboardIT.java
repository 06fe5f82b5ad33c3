package eve.cli.dashboard;

import static eve.formats.Labels.hex;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import eve.crypto.Attributes;
import eve.crypto.Authority;
import eve.crypto.Certificate;
import eve.crypto.Identity;
import eve.crypto.Role;
import eve.ledger.Headers;
import eve.network.NetworkFolder;
import eve.network.ServiceProcess;
import eve.sdk.Admin;
import eve.sdk.Bill;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.wire.BillLine;
import eve.wire.Empty;
import eve.wire.Header;
import eve.wire.Operation;
import eve.wire.Receipt;
import eve.wire.WindowRecord;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** One small demo with a liar, seen in a real browser and compared with the ledger. */
class DashboardIT {
  private static final String MARKUP = "<script>document.title='broken'</script><img src=x>";
  private static final String FORMULA = "=1+1;@SUM(A1)";
  private static final String FIRST = "Window 1: bidding";
  private static final String SECOND = "Window 2: bidding";

  @TempDir private Path scratch;
  private NetworkFolder folder;
  private Browser page;

  @Test
  void thePageFollowsTheLedgerLiveAndTheReportKeepsIt() throws Exception {
    Browser.require();
    folder = new NetworkFolder(scratch.resolve("network"));
    try (RunningCommand demo =
            new RunningCommand(
                List.of(FIRST, SECOND),
                "demo",
                "--serve",
                "--json",
                "--prosumers",
                40,
                "--windows",
                2,
                "--cheat",
                "lie:agg3",
                "--dir",
                folder.root());
        Browser browser = new Browser(scratch)) {
      page = browser;
      String link = demo.printed("The dashboard is at ");
      page.open(link);
      demo.printed(FIRST);
      page.shows("#stage", "Bidding");
      page.says("#prices", "Prices come when the window has cleared");
      page.run("window.neverReloaded = true");
      Bill bill;
      try (EveClient admin = EveClient.connect(folder.admin("agg1"))) {
        enrol(admin, MARKUP, FORMULA);
        demo.goOn();
        demo.printed(SECOND);
        page.shows("#stage", "Settled");
        assertThat(page.run("return window.neverReloaded")).isEqualTo(true);
        WindowRecord record = admin.window(1).join();
        bill = new Prosumer(admin.as(Identity.load(prosumer()))).bill(1).join().orElseThrow();
        checkMarket(record, new Admin(admin));
        checkGridAndVerification(record, new Admin(admin));
        checkAccount(bill);
        checkNamesStayText();
        checkLedger(admin);
      }
      assertThat(page.console()).isEmpty();
      checkAProsumersOwnDashboard(bill);
      checkABillWithoutReadings();

      page.open(link);
      page.shows("#stage", "Settled");
      // Losing its server was the previous page's last act, and the browser has logged that.
      page.console();
      demo.goOn();
      Path report = Path.of(demo.printed("The report is in "));
      demo.printed("The demo is over");
      page.shows("#activity", "Record of 2 windows");
      page.shows("#title", "Window 2");
      checkReport(report, new ObjectMapper().readTree(demo.out()), bill);
      assertThat(page.console()).isEmpty();
    }
  }

  private Path prosumer() {
    return folder.member("agg1", "p1");
  }

  private void enrol(EveClient admin, String... ids) throws IOException {
    Authority authority = Authority.load(folder.authority("agg1"));
    Certificate neighbour = Identity.load(prosumer()).certificate();
    int bus = neighbour.attributes().bus();
    List<Identity> members =
        Stream.of(ids)
            .map(id -> new Attributes(Role.PROSUMER, id, "agg1", bus, "load"))
            .map(who -> authority.newIdentity(who, neighbour.validity()))
            .toList();
    members.get(0).save(unmetered());
    new Admin(admin)
        .enrol(members.stream().map(Identity::certificate).map(Admin::member).toList())
        .join();
  }

  private Path unmetered() {
    return folder.member("agg1", "unmetered");
  }

  private void checkABillWithoutReadings() throws Exception {
    try (RunningCommand own = new RunningCommand(List.of(), "dashboard", "--as", unmetered())) {
      page.open(own.printed("The dashboard is at "));
      page.shows("#stage", "Settled");
      page.click("#view-account");
      page.says("#bill", "Not checked: the bill has no reading");
      assertThat(page.texts("#bill")).noneMatch(text -> text.contains("agrees"));
    }
  }

  private void checkMarket(WindowRecord record, Admin admin) {
    showsColumn("#intervals", 2, record.getPricesList().stream(), 4);
    page.shows("#rounds", Integer.toString(record.getClearing().getRounds()));
    // The page adds up every prosumer's dispatch, which must come to what the supplier cleared.
    List<Double> suppliedKwh = admin.zoneAccount(1, "agg0").join().getCleared().getEnergyKwhList();
    for (int t = 0; t < suppliedKwh.size(); t++) {
      assertThat(column("#intervals", 5).get(t) - column("#intervals", 6).get(t))
          .isCloseTo(6 * suppliedKwh.get(t), within(0.1));
    }
    assertThat(page.texts(".chart canvas")).hasSize(6);
  }

  private void checkGridAndVerification(WindowRecord record, Admin admin) {
    page.click("#view-grid");
    page.shows("#bus-count", "141");
    page.click("#feeder-colour option[value=voltage]");
    page.says("#feeder .scale", "p.u.");
    page.click("#buses-sort-5");
    assertThat(column("#buses", 6).get(0))
        .isCloseTo(record.getGrid().getMinVoltagePu(), within(6e-5));

    page.click("#view-verification");
    page.shows("#sentence", "agg3 is accused of posting a false message.");
    page.says("#verdict", record.getVerdict().getAccused(0).getEvidence());
    page.shows("#zones tr:has(.bad) td:first-child", "agg3");
    showsColumn(
        "#zones",
        5,
        IntStream.rangeClosed(1, 7)
            .mapToObj(zone -> admin.zoneAccount(1, "agg" + zone).join().getUnaccountedKwh()),
        1);
  }

  private void checkAccount(Bill bill) {
    page.click("#view-account");
    page.shows("#prosumers h2", "42 prosumers and the grid");
    page.click("#viewer option[value=p1]");
    page.shows("#prosumers");
    checkBill(bill);
    page.click("#viewer option[value=agg1]");
  }

  private void checkBill(Bill bill) {
    page.shows("#statement h2", "p1");
    showsColumn("#bill", 5, bill.lines().stream().map(BillLine::getEnergyKwh), 3);
    showsColumn("#bill", 7, bill.lines().stream().map(line -> line.getTariffMicros() / 1e6), 4);
    assertThat(number(page.texts("#total").get(0)))
        .isCloseTo(Math.abs(bill.totalMicros()) / 1e6, within(6e-5));
    page.says("#bill", "own recomputation agrees");
  }

  private void checkNamesStayText() throws IOException {
    page.type("#prosumers-search", "<script>");
    page.shows("#prosumers .link", MARKUP);
    page.click("#prosumers .link");
    page.shows("#statement h2", MARKUP);
    assertThat(page.texts("main script, main img")).isEmpty();
    assertThat(page.run("return document.title")).isEqualTo("EVE: Account");
    page.type("#prosumers-search", "sum(");
    page.shows("#prosumers .link", FORMULA);
    List<String> lines = page.download("#prosumers .csv", "eve-prosumers-window-1.csv");
    assertThat(lines).hasSize(2);
    assertThat(lines.get(1)).startsWith("\"'=1+1;'@SUM(A1)\",Load,agg1,");
    assertThat(page.run("return [-1.5, '-1', ' +1', '\"=1', 'a-b'].map(csvCell).join()"))
        .isEqualTo("-1.5,'-1,' +1,\"'\"\"=1\",a-b");
  }

  private void checkLedger(EveClient admin) throws Exception {
    Receipt receipt =
        admin.submit(Operation.newBuilder().setTick(Empty.getDefaultInstance()).build()).join();
    Header header = receipt.getBlock().getHeader();
    page.click("#view-ledger");
    page.says("#blocks", hex(Headers.hash(header)).substring(0, 16));
    page.click("#viewer option[value='" + admin.identity().id() + "']");
    page.says("#receipt .note", admin.identity().id());
    page.type("#transaction", hex(receipt.getEntry().getTransactionId()));
    page.click("#receipt .primary");
    page.says("#receipt-answer", "genuineResultAcceptedPlaceBlock " + header.getHeight() + ",");
    assertThat(number(page.texts("#latency-median").get(0))).isPositive();

    page.shows("#replicas-up", "4 of 4");
    int leader = admin.replicaStatus(0).join().orElseThrow().getLeader();
    page.shows("#leader", "Replica " + leader);
    ServiceProcess.replica(folder, leader).kill();
    page.shows(".replica.down h3", "Replica " + leader + "Down");
    page.shows("#replicas-up", "3 of 4");
    page.says("#network-health", "One more fault can stop the ledger");
    page.says("#network-health", "Replica " + leader);
  }

  private void checkAProsumersOwnDashboard(Bill bill) throws Exception {
    try (RunningCommand own = new RunningCommand(List.of(), "dashboard", "--as", prosumer())) {
      String link = own.printed("The dashboard is at ");
      page.open(link);
      page.shows("#viewer", "p1 (prosumer)");
      page.says("#power", "Only aggregators and admins may read");
      page.click("#view-grid");
      page.says("#profile", "only aggregators and admins may read");
      page.click("#view-verification");
      page.says("#sentence", "agg3 is accused");
      page.click("#view-account");
      checkBill(bill);
      assertThat(page.console()).isEmpty();
      for (String read :
          List.of(
              "zones?as=p1",
              "books?as=p1",
              "prosumers?as=p1",
              "kinds?as=p1",
              "statement?as=p1&subject=p2",
              "prosumers?as=agg1")) {
        URI uri = URI.create(link.replace("?", "data/" + read + "&number=1&"));
        assertThat(((HttpURLConnection) uri.toURL().openConnection()).getResponseCode())
            .as(read)
            .isEqualTo(403);
      }
    }
    page.says("#alert", "The dashboard has stopped");
    page.shows("#activity", "Disconnected");
  }

  private void checkReport(Path report, JsonNode result, Bill bill) {
    assertThat(report).isEqualTo(folder.root().resolve("report.html"));
    assertThat(result.get("report").asText()).isEqualTo(report.toString());
    page.open(report.toUri().toString());
    page.shows("#title", "Window 2");
    showsColumn(
        "#intervals", 2, result.at("/windows/1/prices").valueStream().map(JsonNode::asDouble), 4);
    page.click("#view-ledger");
    page.shows("#replicas-up, #audit", "3 of 4", "Passed");
    page.click("#receipt .samples .link");
    page.says("#receipt-answer", "genuine");
    page.click("#view-account");
    page.says("#prosumers tbody", MARKUP);
    page.click("#window-previous");
    page.shows("#title", "Window 1");
    page.click("#viewer option[value=p1]");
    checkBill(bill);
  }

  /** Requires a table's column to be these values, to the last digit that it shows. */
  private void showsColumn(String card, int column, Stream<Double> values, int decimals) {
    assertThat(column(card, column))
        .zipSatisfy(
            values.toList(),
            (shown, right) ->
                assertThat(shown).isCloseTo(right, within(0.6 * Math.pow(10, -decimals))));
  }

  private List<Double> column(String card, int column) {
    page.says(card + " tbody", ".");
    return page.texts(card + " tbody td:nth-child(" + column + ")").stream()
        .map(DashboardIT::number)
        .toList();
  }

  private static double number(String shown) {
    return Double.parseDouble(shown.replace(",", "").replace('−', '-'));
  }
}
