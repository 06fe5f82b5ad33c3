package eve.cli;

import static eve.cli.OfflineRun.eve;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import eve.formats.invoice.InvoiceCheck;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SettleTest {
  private static final Path SAMPLE = Path.of("../../config/community");
  private static final Path COMMUNITY = SAMPLE.resolve("community.json");
  private static final Path READINGS = SAMPLE.resolve("readings.csv");

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({"expected.json, readings.csv", "expected-corrected.json, corrections.csv"})
  void theReferenceMonthMatches(String answer, String second) throws IOException {
    Path data = OfflineRun.reference("community");
    JsonNode expected = new ObjectMapper().readTree(data.resolve(answer).toFile());

    JsonNode result =
        eve(
                "settle",
                data.resolve("community.json"),
                data.resolve("readings.csv"),
                data.resolve(second),
                "--month",
                "2017-03",
                "--json")
            .json();

    assertThat(result.get("intervals")).isEqualTo(expected.get("intervals"));
    assertThat(result.get("members").findValuesAsText("id"))
        .isEqualTo(expected.get("members").findValuesAsText("id"));
    for (int k = 0; k < expected.get("members").size(); k++) {
      for (Map.Entry<String, JsonNode> field : expected.get("members").get(k).properties()) {
        assertThat(result.get("members").get(k).get(field.getKey()).asDouble())
            .as("%s of member %d", field.getKey(), k)
            .isCloseTo(
                field.getValue().asDouble(),
                within(field.getKey().endsWith("_micros") ? 5000 : 0.001));
      }
    }
  }

  @Test
  void aDayThatTheTransformerContradictsIsNamed() throws IOException {
    Path wrong =
        Files.writeString(
            folder.resolve("wrong.csv"),
            "metering_point,start,import_kwh,export_kwh\nP01,2026-02-20 12:00,40,0\n");
    OfflineRun run = eve("settle", COMMUNITY, READINGS, SAMPLE.resolve("corrections.csv"), wrong);

    assertThat(run.status()).isEqualTo(3);
    assertThat(run.out()).contains("contradicts them on 2026-02-20.");
  }

  @Test
  void aCorrectionOfAMistypedPointIsNotAllWell() throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("c.csv"),
            "metering_point,start,import_kwh,export_kwh\nPO3,2026-02-10 00:00,1,0\n");

    OfflineRun run = eve("settle", COMMUNITY, READINGS, file);

    assertThat(run.status()).isEqualTo(3);
    assertThat(run.out()).contains("no member has the point PO3");
  }

  @Test
  void aFeedInPriceAboveThePriceForBuyingIsRemarkedOn() throws IOException {
    Files.copy(SAMPLE.resolve("members.csv"), folder.resolve("members.csv"));
    Path file =
        Files.writeString(
            folder.resolve("community.json"), Files.readString(COMMUNITY).replace("0.06}", "2}"));

    assertThat(eve("settle", file, READINGS).out())
        .contains("In 672 of the 672 intervals the supplier pays more");
  }

  @Test
  void theSampleIsSettledForAPersonToRead() throws IOException {
    OfflineRun run =
        eve(
            "settle",
            COMMUNITY,
            READINGS,
            SAMPLE.resolve("corrections.csv"),
            "--out",
            folder,
            "--language",
            "de");

    assertThat(run.status()).as(run.err()).isZero();
    assertThat(run.out())
        .contains(
            "February 2026",
            "Åsa Lindström",
            "saved 226.74 EUR",
            "23 corrected",
            "78.5 kWh more",
            "No reading is missing");
    assertThat(Files.readAllLines(folder.resolve("previews-2026-02.csv"))).hasSize(22);
    assertThat(invoice("home-21"))
        .contains("VORSCHAU", "15. Februar 2026 bis 28. Februar 2026", "Zu zahlen 31,51 EUR")
        .doesNotContain("VORLÄUFIG");
  }

  @Test
  void missingReadingsAreNamedAndMakeEverythingProvisional() throws IOException {
    Path holed =
        Files.write(
            folder.resolve("r.csv"),
            Files.readAllLines(READINGS).stream()
                .filter(row -> !row.startsWith("P05,2026-02-03"))
                .toList());

    OfflineRun text = eve("settle", COMMUNITY, holed, "--out", folder);
    OfflineRun json = eve("settle", COMMUNITY, holed, "--json");

    assertThat(List.of(text.status(), json.status())).containsOnly(3);
    assertThat(text.out())
        .contains(
            "PROVISIONAL", "Søren Kjærgaard (P05), from 2026-02-03 00:00 to 2026-02-04 00:00");
    assertThat(new ObjectMapper().readTree(json.out()).at("/missing/0/intervals").asInt())
        .isEqualTo(24);
    assertThat(invoice("home-5")).contains("without a reading of your meter: 24");
    assertThat(invoice("home-6")).contains("Readings of other members are missing");
  }

  @Test
  void aMemberWithNoDayInTheMonthHasNoRow() throws IOException {
    OfflineRun run = eve("settle", COMMUNITY, READINGS, "--month", "2026-03", "--json");

    assertThat(new ObjectMapper().readTree(run.out()).get("members").findValuesAsText("id"))
        .hasSize(20)
        .doesNotContain("home-7");
  }

  @Test
  void aMonthInDoubtIsBadInput() throws IOException {
    Path march =
        Files.writeString(
            folder.resolve("m.csv"), "metering_point,start,import_kwh\nP01,2026-03-01 00:00,1\n");

    assertThat(
            List.of(
                eve("settle", COMMUNITY, READINGS, march),
                eve("settle", COMMUNITY, READINGS, "--month", "2026-13")))
        .allMatch(run -> run.status() == 2 && run.err().contains("--month"));
  }

  private String invoice(String id) throws IOException {
    return InvoiceCheck.text(
        id, Files.readAllBytes(folder.resolve("preview-2026-02-" + id + ".pdf")));
  }
}
