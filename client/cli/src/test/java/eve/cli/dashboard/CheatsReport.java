package eve.cli.dashboard;

import static eve.cli.dashboard.Shown.column;
import static eve.cli.dashboard.Shown.figure;
import static eve.cli.dashboard.Shown.tile;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;

/**
 * What the report of {@link DashboardIT}'s demo must say of each cheat, and of what nobody can
 * tell.
 */
record CheatsReport(Browser page, String url) {
  void check() throws IOException {
    aLiarsZoneIsToBeInspected();
    aSilentZoneIsNotKnown();
    aRogueIsAccusedInPlainWords();
    whatDidNotHappenHereIsJudgedToo();
    accountsAddUp();
    aStrangersNameShowsNobodysBill();
    searchFocusAndDownloads();
    aPhoneKeepsTheBillsPriceAndEnergy();
  }

  private void open(String view, int window, String more) {
    page.open(url + "#view=" + view + "&window=" + window + more);
    page.shows("#title", "Window " + window);
  }

  private void aLiarsZoneIsToBeInspected() {
    open("grid", 1, "");
    page.shows(tile("suspect-count") + " .badge.warn", "Inspect agg7");
    page.shows("#suspect-count", "Not known");
    page.says("#findings", "agg7Inspect199 kWh are missing. Its buses cannot be narrowed down.");
  }

  private void aSilentZoneIsNotKnown() {
    open("verification", 2, "");
    page.shows("#zones tr:has(.unknown) td:is(:nth-child(1), :nth-child(5))", "agg2", "Not known");
    assertThat(page.texts("#zones tbody tr").get(0))
        .containsPattern(
            "agg1.*gap of [0-9.]+ kWh cannot be told from the meters' error; a theft below");
    assertThat(page.texts("#verdict.unknown")).hasSize(1);
    open("grid", 2, "");
    page.shows(".tile .badge.unknown", "No schedules from agg2", "Not checked in agg2");
    assertThat(page.texts("main .good")).isEmpty();
  }

  private void aRogueIsAccusedInPlainWords() {
    open("verification", 4, "");
    page.shows(
        "#verdict.bad #sentence",
        "agg5 is accused of giving impossible figures for its costs while prices were found.");
    open("market", 4, "");
    page.shows(tile("verdict-status") + " .bad", "It names agg5");
    open("market", 3, "");
    page.shows(tile("verdict-status") + " .good", "Nobody is accused");
  }

  /** The quiet window 3 is given a time-out, a full line, a missed dispatch, audits and a gap. */
  private void whatDidNotHappenHereIsJudgedToo() {
    String changed =
        """
  return Promise.all(['window', 'layout'].map(kind => read(kind, 3, '', '', 'recorded'))).then(([quiet, layout]) => {
    const late = {...quiet, fell_back: true, unanswered: ['agg3'], clearing: {status: 'timed_out', left_out: []}};
    const limit = {kind: 'overload', bus: 89, interval: 1, value: 98, limit: 100, price_per_kwh: 0.1};
    const full = {...quiet, clearing: {...quiet.clearing, grid: {...quiet.clearing.grid, limits: [limit, {...limit, bus: 5, interval: 9}]}}};
    const missedDispatch = {aggregator: 'agg1', cleared: {energy_kwh: [-5]}, schedules: []};
          const lapsed = {aggregator: 'agg1', of_totals: true, outcome: 'lapsed'};
          return [stageCard(late, 0).textContent, limitsHeadline(late, layout).tone,
      gridFindings(full, layout, null, describeBuses(full, layout)).querySelector('tbody').textContent,
              limitsHeadline({...quiet, clearing: {left_out: []}}, layout, {accounts: [{}, missedDispatch]}).brief,
              ...[[lapsed], [lapsed, {...lapsed, outcome: 'passed'}]].map(audits => windowHeadline({...quiet, audits}, layout).tone),
              windowHeadline({...quiet, balance: {finding: 'unaccounted'}, verdict: {...quiet.verdict, status: 'degraded'}}, layout).tone];
  })""";
    List<String> said = ((List<?>) page.run(changed)).stream().map(String::valueOf).toList();
    assertThat(said.get(0))
        .contains("The time for pricing ran out", "No answer had come from agg3");
    assertThat(said.get(1)).isEqualTo("unknown");
    assertThat(said.get(2))
        .isEqualTo(
            "Bus 89Full line98.0 kVA at 17:10, where the limit is 100 kVA. It raises the prices behind it.");
    assertThat(said.subList(3, 7))
        .containsExactly("No schedules from agg1", "unknown", "good", "warn");
    open("grid", 3, "&colour=price");
    page.says("#feeder .scale", "per kWh");
  }

  private void accountsAddUp() {
    open("account", 3, "&prosumer=p63");
    page.says(tile("energy"), "Dispatched to give");
    page.shows("#bill tfoot td:first-child", "Dispatch", "Total");
    totalIsTheSumOfItsLines();

    open("account", 2, "&prosumer=p63");
    page.shows("#bill tfoot td:first-child", "Put in escrow", "Total");
    page.says(tile("total"), "Earned in this window");
    totalIsTheSumOfItsLines();
    assertThat(figure(page, "#total"))
        .isLessThan(
            -column(page, "#bill", 9).stream().mapToDouble(Double::doubleValue).sum() - 0.1);

    open("account", 3, "&prosumer=grid");
    page.says(tile("energy"), "Scheduled to give");
    page.says(tile("total"), "Earned in this window");
    assertThat(figure(page, "#paid") / figure(page, "#energy"))
        .as("the price")
        .isBetween(0.18, 0.2);
  }

  private void totalIsTheSumOfItsLines() {
    List<Double> amounts = page.texts("#bill td:last-child").stream().map(Shown::number).toList();
    double total = amounts.get(amounts.size() - 1);
    assertThat(amounts.stream().mapToDouble(Double::doubleValue).sum() - total)
        .isCloseTo(total, within(5e-4));
    assertThat(figure(page, "#total")).isEqualTo(Math.abs(total));
  }

  private void aStrangersNameShowsNobodysBill() {
    open("account", 3, "&prosumer=nobody");
    page.says("#statement", "No prosumer of this name");
    assertThat(page.texts("#bill")).isEmpty();
    page.open(url + "#view=account&as=nobody");
    page.says("main", "holds no identity named nobody");
  }

  private void searchFocusAndDownloads() throws IOException {
    open("grid", 3, "");
    for (String query : List.of("bus89", "bus 8", "Bus 89")) {
      page.type("#buses-search", query);
      page.shows("#buses tbody td:first-child", query.replaceAll("\\D", ""));
    }
    open("account", 3, "");
    page.type("#prosumers-search", "p63 bus 81");
    page.shows("#prosumers .link", "p63");
    page.click("#prosumers .link");
    Browser.eventually(
        () ->
            assertThat(page.run("return document.activeElement.textContent").toString())
                .startsWith("p63"));
    List<String> lines =
        Files.readAllLines(page.download("#bill .csv", "eve-p63-bill-window-3.csv"));
    assertThat(lines.get(0)).endsWith(",Amount,Member");
    assertThat(lines.subList(1, lines.size())).hasSize(7).allMatch(line -> line.endsWith(",p63"));
    assertThat(lines.get(7)).startsWith("Dispatch,");
  }

  private void aPhoneKeepsTheBillsPriceAndEnergy() {
    page.narrow();
    assertThat(
            page.run(
                """
   return ['Price per kWh', 'Billed (kWh)', 'Amount'].every(title => {
     const box = document.querySelector(`#bill td[data-title="${title}"]`).getBoundingClientRect();
     return box.width > 0 && box.right <= innerWidth;
   })"""))
        .isEqualTo(true);
    page.widen();
  }
}
