package eve.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import eve.cli.dashboard.VillagePages;
import eve.formats.Ranges;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.YearMonth;
import java.time.ZoneId;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** docs/community.md, command by command on the wall clock, with the day of its worked bill. */
class RunACommunityIT {
  private static final ZoneId ZONE = ZoneId.of("Europe/Vienna");

  @TempDir Path dir;

  /** The last of a month, and over for longer than a window's readings take. */
  private final LocalDate day =
      YearMonth.from(LocalDate.now(ZONE).minusDays(1)).minusMonths(1).atEndOfMonth();

  @Test
  @Timeout(600)
  void thePageTakesACommunityFromItsFilesToACheckedInvoice() throws Exception {
    WalkThrough page = new WalkThrough(dir, "community.md");
    page.variables.putAll(
        Map.of(
            "$start",
            day + " --base-port " + Village.freePorts(8),
            "$month",
            YearMonth.from(day).toString(),
            "--out export",
            "--out village/export"));
    writeFiles();
    assertThat(page.done("eve settle").get("members")).hasSizeGreaterThanOrEqualTo(20);
    page.done("eve init");
    try {
      page.done("eve start");
      assertThat(page.done("eve enroll").get("enrolled")).hasSize(3);
      assertThat(page.done("eve meter import").at("/readings/new").asInt())
          .isGreaterThanOrEqualTo(4 * 23);
      await()
          .atMost(Duration.ofMinutes(3))
          .until(
              () ->
                  OfflineRun.eve(
                              "bill", "--as", dir.resolve("village/members/home-1"), "--window", 13)
                          .status()
                      == 0);
      assertThat(page.done("eve meter import").at("/readings/corrected").asInt()).isEqualTo(1);
      page.next("eve invoice");
      await()
          .atMost(Duration.ofMinutes(3))
          .pollInterval(Duration.ofSeconds(1))
          .until(() -> page.again().status() == 0);
      new VillagePages(dir, day).check(() -> page.done("eve invoice"));
      page.done("eve deposit");

      JsonNode bill = page.done("eve bill");
      assertThat(bill.get("total_micros").asLong()).isEqualTo(worked("In all"));
      assertThat(bill.findValue("alone_micros").asLong()).isEqualTo(worked("Alone"));
      assertThat(bill.get("balance_micros").asLong()).isEqualTo(1_660_000 - worked("In all"));
      assertThat(page.done("eve invoice").get("right").asBoolean()).isTrue();
      page.done("eve export");
    } finally {
      OfflineRun.eve("stop", dir.resolve("village"));
    }
    page.done("eve stop");
    page.done("eve audit");
    assertThat(page.isOver()).isTrue();
    readsTheSameFromAnArchive(dir.resolve("village"));
  }

  private void readsTheSameFromAnArchive(Path village) throws IOException {
    Path archive = dir.resolve("archive");
    Path replica = village.resolve("replicas/1");
    Path home = village.resolve("members/home-1");
    YearMonth month = YearMonth.from(day);
    JsonNode made = OfflineRun.eve("archive", replica, archive, "--json").json();
    assertThat(made.get("files")).isNotEmpty();
    assertThat(OfflineRun.eve("archive", replica, archive, "--json").json().get("files")).isEmpty();
    assertThat(OfflineRun.eve("audit", archive, "--json").json().get("height"))
        .isEqualTo(made.get("height"));
    assertThat(
            OfflineRun.eve("bill", "--as", home, "--archive", archive, "--month", month, "--json")
                .json()
                .get("total_micros")
                .asLong())
        .isEqualTo(worked("In all"));
    assertThat(
            OfflineRun.eve("invoice", "--as", home, "--archive", archive, "--json")
                .json()
                .get("right")
                .asBoolean())
        .isTrue();
    Path later =
        Files.writeString(dir.resolve("later.pdf"), "%PDF of a month after the archive's end");
    assertThat(OfflineRun.eve("invoice", "--as", home, "--archive", archive, later).status())
        .isEqualTo(3);
    Path export = dir.resolve("from-archive");
    OfflineRun.eve(
            "export",
            "--as",
            home,
            "--archive",
            archive,
            "--month",
            month,
            "--out",
            export,
            "--json")
        .json();
    assertThat(export.resolve("bills.csv"))
        .isNotEmptyFile()
        .hasSameTextualContentAs(village.resolve("export/bills.csv"));
    assertThat(OfflineRun.eve("restore", archive, replica, "--json").json().get("height"))
        .isEqualTo(made.get("height"));
    assertThat(OfflineRun.eve("audit", village, "--archive", archive).status()).isZero();
    assertThat(OfflineRun.eve("bill", "--as", home, "--archive", village).err())
        .contains("holds no archive");
  }

  private static long worked(String row) throws IOException {
    String line =
        Files.readAllLines(WalkThrough.ROOT.resolve("docs/community.md")).stream()
            .filter(text -> text.startsWith("| " + row + " |"))
            .findAny()
            .orElseThrow();
    return Ranges.micros(line.split("\\|")[3].strip());
  }

  /** The first file has 5 kWh for home-1 at noon, and the correction has the page's 6. */
  private void writeFiles() throws IOException {
    Path own = Files.createDirectories(dir.resolve("own"));
    Files.copy(
        WalkThrough.ROOT.resolve("config/community/community.json"), own.resolve("community.json"));
    Files.writeString(
        own.resolve("members.csv"),
        "id,name,metering_point\nhome-1,Eins,P1\nhome-2,Zwei,P2\nhome-3,Drei,P3\n");
    String header = "metering_point,start,import_kwh,export_kwh\n";
    StringBuilder rows = new StringBuilder(header);
    Instant noon = day.atStartOfDay(ZONE).toInstant().plus(Duration.ofHours(12));
    for (Instant at = day.atStartOfDay(ZONE).toInstant();
        at.isBefore(day.plusDays(1).atStartOfDay(ZONE).toInstant());
        at = at.plus(Duration.ofHours(1))) {
      rows.append(
          (at.equals(noon)
                  ? "P1,@,5,0\nP2,@,2,0\nP3,@,0,4\nT1,@,4,0\n"
                  : "P1,@,0,0\nP2,@,0,0\nP3,@,0,0\nT1,@,0,0\n")
              .replace("@", at.toString()));
    }
    Files.writeString(own.resolve("readings.csv"), rows);
    Files.writeString(own.resolve("corrections.csv"), header + "P1," + noon + ",6,0\n");
  }
}
