package eve.cli.dashboard;

import static eve.cli.dashboard.Shown.column;
import static eve.cli.dashboard.Shown.figure;
import static eve.cli.dashboard.Shown.showsColumn;
import static eve.cli.dashboard.Shown.tile;
import static eve.formats.Labels.hex;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import eve.cli.OfflineRun;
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
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * One demo with four cheats, seen live and as a report in real browsers, and compared with the
 * ledger.
 */
class DashboardIT {
  private static final String MARKUP = "<script>document.title='broken'</script><img src=x>";
  private static final String FORMULA = "=1+1;@SUM(A1)";
  private static final String FIRST = "Window 1: bidding";
  private static final String SECOND = "Window 2: bidding";
  private static final String AUDIT = "Auditing the chain";
  private static final String CHEATS =
      "--prosumers 120 --windows 5 --cheat lie:agg7@1 --cheat theft:89:200@1 --cheat silent:agg2@2 --cheat rogue:agg5@4";

  @TempDir private Path scratch;
  private NetworkFolder folder;
  private Browsers browsers;
  private final List<ServiceProcess> restarted = new ArrayList<>();

  /** The demo stops only the replicas that it started itself. */
  @AfterEach
  void stopTheRestartedReplica() throws Exception {
    ServiceProcess.stop(restarted);
  }

  @Test
  void thePageFollowsTheLedgerLiveAndTheReportKeepsIt() throws Exception {
    Browser.require();
    folder = new NetworkFolder(scratch.resolve("network"));
    Object[] command =
        Stream.concat(
                Stream.of("demo", "--serve", "--json", "--dir", folder.root()),
                Stream.of(CHEATS.split(" ")))
            .toArray();
    try (RunningCommand demo = new RunningCommand(List.of(FIRST, SECOND, AUDIT), command);
        Browsers opened = new Browsers(scratch)) {
      browsers = opened;
      String link = demo.printed("The dashboard is at ");
      browsers.each(page -> page.open(link));
      demo.printed(FIRST);
      browsers.each(
          page -> {
            page.shows("#stage", "Bidding");
            page.says("#prices", "Prices come when the window has cleared");
            page.run("window.neverReloaded = true");
          });
      Bill bill;
      try (EveClient admin = EveClient.connect(folder.admin("agg1"))) {
        enrol(admin, MARKUP, FORMULA);
        demo.goOn();
        demo.printed(SECOND);
        new Admin(admin).revoke(FORMULA).join();
        bill = new Prosumer(admin.as(Identity.load(prosumer()))).bill(1).join().orElseThrow();
        browsers.each(page -> checkTheFirstWindow(page, admin, bill));
        checkAProsumersOwnDashboard(bill);
        checkAMemberWithoutReadingsThatIsRevoked(admin);
        browsers.each(page -> page.open(link));
        checkReplicasThatFail(admin);
      }
      demo.goOn();
      demo.printed(AUDIT);
      stopTheRestartedReplica();
      demo.goOn();
      Path report = Path.of(demo.printed("The report is in "));
      demo.printed("The demo is over");
      assertThat(report).isEqualTo(folder.root().resolve("report.html"));
      JsonNode result = new ObjectMapper().readTree(demo.out());
      assertThat(result.get("report").asText()).isEqualTo(report.toString());
      browsers.each(
          page -> {
            page.shows("#health > *", "Record of 5 windows", "Not live: the demo is over");
            // The browser has logged the servers that it lost on the way.
            page.console();
            checkReport(page, report, result, bill);
            new CheatsReport(page, report.toUri().toString()).check();
            assertThat(page.console()).isEmpty();
          });
    }
  }

  private Path prosumer() {
    return folder.member("agg1", "p1");
  }

  private Path unmetered() {
    return folder.member("agg1", "unmetered");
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

  private void checkTheFirstWindow(Browser page, EveClient admin, Bill bill) throws IOException {
    page.shows("#stage", "Settled");
    assertThat(page.run("return window.neverReloaded")).isEqualTo(true);
    WindowRecord record = admin.window(1).join();
    checkMarket(page, record, new Admin(admin));
    checkGridAndVerification(page, record, new Admin(admin));
    page.click("#view-account");
    page.shows("#prosumers h2", "122 prosumers and the grid");
    page.click("#viewer option[value=p1]");
    page.shows("#prosumers");
    checkBill(page, bill);
    page.click("#viewer option[value=agg1]");
    checkNamesStayText(page);
    checkLedger(page, admin);
    assertThat(page.console()).isEmpty();
  }

  private static void checkMarket(Browser page, WindowRecord record, Admin admin) {
    showsColumn(page, "#intervals", 2, record.getPricesList().stream(), 4);
    page.shows("#rounds", Integer.toString(record.getClearing().getRounds()));
    // The page adds up every prosumer's dispatch, which must come to what the supplier cleared.
    List<Double> suppliedKwh = admin.zoneAccount(1, "agg0").join().getCleared().getEnergyKwhList();
    for (int t = 0; t < suppliedKwh.size(); t++) {
      double lossKw = record.getClearing().getGrid().getLossesKw(t);
      assertThat(
              column(page, "#intervals", 5).get(t) - column(page, "#intervals", 6).get(t) + lossKw)
          .isCloseTo(6 * suppliedKwh.get(t), within(0.1));
    }
    assertThat(page.texts(".chart canvas")).hasSize(6);
  }

  private static void checkGridAndVerification(Browser page, WindowRecord record, Admin admin) {
    page.click("#view-grid");
    page.shows("#bus-count", "141");
    page.click("#feeder-colour option[value=voltage]");
    page.says("#feeder .scale", "p.u.");
    page.click("#buses-sort-5");
    assertThat(column(page, "#buses", 6).get(0))
        .isCloseTo(record.getGrid().getMinVoltagePu(), within(6e-5));

    page.click("#view-verification");
    page.shows("#sentence", "agg7 is accused of posting a false message.");
    page.says("#verdict", record.getVerdict().getAccused(0).getEvidence());
    page.shows("#zones tr:has(.bad) td:first-child", "agg7");
    showsColumn(
        page,
        "#zones",
        5,
        IntStream.rangeClosed(1, 7)
            .mapToObj(zone -> admin.zoneAccount(1, "agg" + zone).join().getUnaccountedKwh()),
        1);
  }

  private static void checkBill(Browser page, Bill bill) {
    page.shows("#statement h2", "p1");
    showsColumn(page, "#bill", 5, bill.lines().stream().map(BillLine::getEnergyKwh), 3);
    showsColumn(
        page, "#bill", 7, bill.lines().stream().map(line -> line.getTariffMicros() / 1e6), 4);
    assertThat(figure(page, "#total")).isCloseTo(Math.abs(bill.totalMicros()) / 1e6, within(6e-5));
    page.says("#bill", "own recomputation agrees");
  }

  private static void checkNamesStayText(Browser page) throws IOException {
    page.type("#prosumers-search", "<script>");
    page.shows("#prosumers .link", MARKUP);
    page.click("#prosumers .link");
    page.shows("#statement h2", MARKUP);
    assertThat(page.texts("main script, main img")).isEmpty();
    assertThat(page.run("return document.title")).isEqualTo("EVE: Account");

    page.type("#prosumers-search", "sum(");
    page.shows("#prosumers .link", FORMULA);
    page.says("#prosumers .badge.bad", "Revoked");
    List<String> lines =
        Files.readAllLines(page.download("#prosumers .csv", "eve-agg1-prosumers-window-1.csv"));
    assertThat(lines).hasSize(2);
    assertThat(lines.get(1)).startsWith("\"'=1+1;'@SUM(A1)\",Load,agg1,");
    assertThat(page.run("return [-1.5, '-1', ' +1', '\"=1', 'a-b'].map(csvCell).join()"))
        .isEqualTo("-1.5,'-1,' +1,\"'\"\"=1\",a-b");
  }

  private static void checkLedger(Browser page, EveClient admin) {
    Receipt receipt =
        admin.submit(Operation.newBuilder().setTick(Empty.getDefaultInstance()).build()).join();
    Header header = receipt.getBlock().getHeader();
    page.click("#view-ledger");
    page.says("#blocks", hex(Headers.hash(header)).substring(0, 16));
    page.click("#viewer option[value='" + admin.identity().id() + "']");
    page.says("#receipt .note", admin.identity().id());
    page.type("#transaction", hex(receipt.getEntry().getTransactionId()));
    page.click("#receipt .primary");
    page.says(
        "#receipt-answer",
        "no saved receipt here holds itResultAcceptedPlaceBlock " + header.getHeight() + ",");
    assertThat(figure(page, "#latency-median")).isPositive();
    page.shows("#replicas-up", "4 of 4");
  }

  private void checkAProsumersOwnDashboard(Bill bill) throws Exception {
    assertThat(OfflineRun.eve("withdraw", "--as", prosumer(), 999_999).status()).isOne();
    try (RunningCommand own = new RunningCommand(List.of(), "dashboard", "--as", prosumer())) {
      String link = own.printed("The dashboard is at ");
      browsers.each(
          page -> {
            page.open(link);
            checkThatTabsShareAStream(page, link);
            page.shows("#viewer", "p1 (prosumer)");
            page.says("#power", "Only aggregators and admins may read");
            page.click("#view-grid");
            page.says("#profile", "only aggregators and admins may read");
            page.click("#view-verification");
            page.says("#sentence", "agg7 is accused");
            page.click("#view-account");
            checkBill(page, bill);
            page.click("#view-ledger");
            page.click("#receipt .samples .link");
            page.says("#receipt-answer .bad", "Refused");
            page.says("#receipt-answer", "Had it been accepted: withdrew 999");
            assertThat(page.texts("#receipt-answer .good")).isEmpty();
            assertThat(page.console()).isEmpty();
          });
      for (String read :
          List.of(
              "zones?as=p1",
              "books?as=p1",
              "prosumers?as=p1",
              "kinds?as=p1",
              "statement?as=p1&subject=p2",
              "prosumers?as=agg1",
              "chores?as=p1",
              "month?as=p1")) {
        URI uri = URI.create(link.replace("?", "data/" + read + "&number=1&"));
        assertThat(((HttpURLConnection) uri.toURL().openConnection()).getResponseCode())
            .as(read)
            .isEqualTo(403);
      }
    }
    browsers.each(
        page -> {
          page.says("#alert", "The dashboard has stopped");
          page.shows("#activity", "Disconnected");
          page.shows("#replicas-up", "Not known");
          assertThat(page.texts(".badge.good")).isEmpty();
        });
  }

  /**
   * The last tab outlives the first, which held the stream. The server's end later shows that it
   * listens.
   */
  private static void checkThatTabsShareAStream(Browser page, String link) {
    page.shows("#stage", "Settled");
    List<String> earlier = new ArrayList<>();
    for (int tab = 2; tab <= 7; tab++) {
      earlier.add(page.newTab(link));
      page.shows("#stage", "Settled");
    }
    page.closeTabs(earlier);
  }

  private void checkAMemberWithoutReadingsThatIsRevoked(EveClient admin) throws Exception {
    try (RunningCommand own = new RunningCommand(List.of(), "dashboard", "--as", unmetered())) {
      String link = own.printed("The dashboard is at ");
      browsers.each(
          page -> {
            page.open(link + "#view=account");
            page.says("#bill", "Not checked: the bill has no reading");
            page.shows("#energy", "Not known");
            assertThat(page.texts("#bill")).noneMatch(text -> text.contains("agrees"));
          });
      new Admin(admin).revoke(MARKUP).join();
      browsers.each(
          page -> {
            page.shows("#health > *", "This identity is turned away", "Health not known");
            page.says("#alert", "revoked");
          });
    }
  }

  private void checkReplicasThatFail(EveClient admin) throws Exception {
    int leader = admin.replicaStatus(0).join().orElseThrow().getLeader();
    browsers.each(
        page -> {
          page.shows("#activity", "Live: bids are open for window 2");
          page.click("#view-ledger");
          page.shows("#leader", "Replica " + leader);
        });
    ServiceProcess.replica(folder, leader).kill();
    browsers.each(
        page -> {
          page.shows(".replica.down h3", "Replica " + leader + "Down");
          page.shows("#replicas-up", "3 of 4");
          page.says("#network-health", "One more fault can stop the ledger");
          page.says("#network-health", "Replica " + leader);
        });
    ServiceProcess second = ServiceProcess.replica(folder, (leader + 1) % 4);
    second.kill();
    browsers.each(
        page -> {
          page.shows("#activity", "The ledger has stopped");
          page.click("#view-todo");
          page.says("#topics", "cannot be read now");
          assertThat(page.texts("#chores.good, #health .good")).isEmpty();
        });
    restarted.add(second);
    second.start(false);
    browsers.each(page -> page.says("#topics", "agg7 awaits an inspection"));
  }

  private static void checkReport(Browser page, Path report, JsonNode result, Bill bill) {
    page.open(report.toUri().toString());
    page.shows("#title", "Window 5");
    showsColumn(
        page,
        "#intervals",
        2,
        result.at("/windows/4/prices").valueStream().map(JsonNode::asDouble),
        4);
    page.click("#view-ledger");
    page.shows("#replicas-up, #audit", "3 of 4", "Passed");
    page.says(tile("replicas-up"), "at the end");
    assertThat(page.texts("#replicas .good, #health .good")).isEmpty();
    page.click("#receipt .samples .link");
    page.says("#receipt-answer", "genuineTransactionClosed readings for window 5");
    page.click("#view-account");
    page.click("#window option[value='2']");
    page.shows("#title", "Window 2");
    page.click("#window-previous");
    page.says("#prosumers tbody", MARKUP);
    page.click("#viewer option[value=p1]");
    checkBill(page, bill);
  }
}
