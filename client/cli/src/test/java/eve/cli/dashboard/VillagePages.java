package eve.cli.dashboard;

import static eve.cli.dashboard.Shown.tile;
import static org.assertj.core.api.Assertions.assertThat;

import eve.cli.OfflineRun;
import java.io.IOException;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.YearMonth;
import java.time.ZoneId;
import java.util.List;
import java.util.concurrent.Callable;

/**
 * The pages of the manual's village, whose last month has one day with the manual's worked bill:
 * home-1 takes 6 kWh at noon and home-2 takes 2, while home-3 gives 4.
 */
public record VillagePages(Path dir, LocalDate day) {
  private static final String JARGON =
      "(?is).*\\b(aggregator|prosumer|dispatch|window|interval|ledger|bid|replica|settle|zone|bus|micros)s?\\b.*";

  private Path aggregator() {
    return dir.resolve("village/aggregator");
  }

  private YearMonth month() {
    return YearMonth.from(day);
  }

  /** Looks at the operator's pages before and after {@code finalRun}, and then at a member's. */
  public void check(Callable<?> finalRun) throws Exception {
    try (Browsers browsers = new Browsers(dir);
        RunningCommand dashboard =
            new RunningCommand(
                List.of(),
                "dashboard",
                "--as",
                aggregator(),
                "--admin",
                dir.resolve("village/admin"));
        RunningCommand portal =
            new RunningCommand(
                List.of(),
                "portal",
                "--as",
                aggregator(),
                "--listen",
                0,
                "--invoices",
                dir.resolve("invoices"))) {
      String link = dashboard.printed("The dashboard is at ");
      browsers.each(page -> checkChoresAndMonth(page, link));
      finalRun.call();
      portal.printed("The portal is at ");
      browsers.each(
          page -> {
            page.open(link);
            page.says("[data-topic=Invoices]", "nvoices");
            assertThat(page.texts("#topics").get(0)).doesNotContain(month() + " are due");
            checkHome(page);
          });
      assertThat(OfflineRun.eve("link", "--as", aggregator(), "home-1", "stranger").err())
          .contains("\"stranger\" is no member");
      assertThat(
              OfflineRun.eve("link", "--as", aggregator(), "--all", "--json")
                  .json()
                  .findValuesAsText("member"))
          .containsExactly("home-1", "home-2", "home-3");
    }
  }

  private void checkChoresAndMonth(Browser page, String link) throws IOException {
    page.open(link);
    page.says("[data-topic=Invoices]", "The invoices for " + month() + " are due");
    page.shows(
        "[data-topic=Votes] .good, [data-topic=Certificates] .good",
        "Nothing to do",
        "Nothing to do");
    page.says("[data-topic=Disks]", "GB free");
    page.open(link + "#view=month&month=" + month());
    page.shows("#self-sufficiency, #peak, #kept", "50%", "4.00", "100%");
    page.says(
        tile("peak"),
        ", " + day.atStartOfDay(ZoneId.of("Europe/Vienna")).plusHours(12).toLocalTime());
    // Each of 4 shared kWh saves its buyer (0.065 + 0.05) with VAT and earns its seller 0.065.
    // Three members pay 0.06 in dues.
    page.shows("#saved", "0.63");
    assertThat(page.console()).isEmpty();
  }

  private void checkHome(Browser page) throws IOException {
    page.open(
        OfflineRun.eve("link", "--as", aggregator(), "home-1", "--json")
            .json()
            .at("/links/0/link")
            .asText());
    page.narrow();
    page.click("#month option[value='" + month() + "']");
    page.shows("#cost, #saving, #taken, #given", "1.66", "0.36", "6.00", "0");
    page.shows("#energy-taken dd", "3.00 kWh (50%)", "3.00 kWh (50%)");
    page.shows("#prices dd", "You pay 0.336 EUR for a kWh.", "You pay 0.336 EUR for a kWh.");
    page.says("#invoices", "1.66 EUR");
    assertThat(page.run("return document.body.innerText").toString())
        .doesNotMatch(JARGON)
        .doesNotContain("home-2", "home-3");
    assertThat(page.run("return document.documentElement.scrollWidth <= innerWidth"))
        .isEqualTo(true);
    assertThat(page.download("#invoices button", "eve-home-1-invoice-" + month() + ".pdf"))
        .hasSameBinaryContentAs(dir.resolve("invoices/invoice-" + month() + "-000001-home-1.pdf"));
    assertThat(page.console()).isEmpty();

    assertThat(OfflineRun.eve("link", "--as", aggregator(), "home-1", "--withdraw").status())
        .isZero();
    page.click("#month-next");
    page.says("main", "This link does not work");
    assertThat(page.texts("#cost, #invoices")).isEmpty();
  }
}
