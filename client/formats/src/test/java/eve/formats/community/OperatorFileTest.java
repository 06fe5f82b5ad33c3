package eve.formats.community;

import static eve.formats.community.Village.HEADER;
import static eve.formats.community.Village.VIENNA;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import eve.formats.BadInputException;
import eve.formats.community.RowAccount.Fate;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.YearMonth;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OperatorFileTest {
  private static final Duration HOUR = Duration.ofHours(1);
  private static final LocalDateTime FIRST = LocalDateTime.of(2026, 10, 1, 0, 0);

  @TempDir Path folder;

  private ReadingStore store(int minutes) {
    CommunityFile community = new Village(folder).community("interval_minutes", "" + minutes);
    return ReadingStore.of(
        community, IntervalSpan.of(YearMonth.from(FIRST), VIENNA, community.interval()));
  }

  private RowAccount add(ReadingStore store, String text) {
    return store.add(
        OperatorFile.open(
            new Village(folder).file("r.csv", text), VIENNA, store.span().interval()));
  }

  private static String series(String point, int minutes, int count) {
    return IntStream.range(0, count)
        .mapToObj(k -> point + "," + FIRST.plusMinutes((long) k * minutes) + ",1,0\n")
        .collect(Collectors.joining());
  }

  @Test
  void readingsOfAnotherLengthAreSummedOrSpread() {
    String text = HEADER + series("P1", 15, 7) + series("P2", 60, 4);
    ReadingStore hourly = store(60);
    ReadingStore quarterly = store(15);

    add(hourly, text);
    add(quarterly, text);

    assertThat(hourly.energyMwh("P1", 0)).hasValue(-4_000_000);
    assertThat(hourly.energyMwh("P1", 1)).as("three quarters of an hour").isEmpty();
    assertThat(quarterly.energyMwh("P1", 6)).hasValue(-1_000_000);
    assertThat(quarterly.energyMwh("P2", 15)).hasValue(-250_000);
  }

  @ParameterizedTest
  @CsvSource({"'import_kwh,sold', '0,2'", "'kwh,direction', '2,OUT'"})
  void anExportThatIsNotRecognisedIsAskedAbout(String columns, String cells) {
    String text = "metering_point,start," + columns + "\nP1,2026-10-01 00:00," + cells + "\n";

    assertThatThrownBy(() -> add(store(60), text))
        .hasMessageContainingAll(columns.split(",")[1], "--export-");
  }

  @Test
  void whatAFileLacksOrHasBesidesIsNamed() {
    assertThat(add(store(60), "metering_point,start,import_kwh\nP1,2026-10-01 00:00,1\n").notes())
        .anyMatch(note -> note.contains("no column of exports"));
    assertThat(add(store(60), HEADER.strip() + ",tariff\nP1,2026-10-01 00:00,1,0,night\n").notes())
        .anyMatch(note -> note.contains("passed over: \"tariff\""));
  }

  @Test
  void aStepThatChangesWithinTheFileIsFollowed() {
    ReadingStore store = store(15);

    RowAccount account = add(store, HEADER + series("P1", 15, 200) + series("P1", 60, 80));

    assertThat(store.energyMwh("P1", 199)).hasValue(-1_000_000);
    assertThat(store.energyMwh("P1", 200)).hasValue(-250_000);
    assertThat(account.notes()).anyMatch(note -> note.contains("from 15 to 60 minutes"));
  }

  @Test
  void scatteredCorrectionsAreNoChangeOfTheStep() {
    ReadingStore store = store(15);
    add(store, HEADER + series("P1", 15, 24));

    add(
        store,
        HEADER
            + Stream.of("00:00", "01:00", "02:00", "02:15", "02:30", "02:45")
                .map(time -> "P1,2026-10-01 " + time + ",2,0\n")
                .collect(Collectors.joining()));

    assertThat(store.energyMwh("P1", 0)).hasValue(-2_000_000);
    assertThat(store.energyMwh("P1", 1)).hasValue(-1_000_000);
  }

  @Test
  void oneCorrectedQuarterChangesOnlyItsPartOfTheHour() {
    ReadingStore store = store(60);
    add(store, HEADER + series("P1", 15, 8));

    add(store, HEADER + "P1,2026-10-01 01:00,0,2\n");

    assertThat(store.energyMwh("P1", 1)).hasValue(-1_000_000);
  }

  @Test
  void everyRowIsAccountedFor() {
    new Village(folder)
        .file("members.csv", "id,name,metering_point,from,until\na,A,P1,,\nb,B,P2,2026-10-02,\n");
    ReadingStore store = store(60);
    add(store, HEADER + series("P1", 60, 4));

    RowAccount account =
        add(
            store,
            HEADER
                + """
        P1,2026-09-30 23:00,1,0
        P1,2026-10-01 00:00,1,0
        P1,2026-10-01 01:00,2,0
        P1,2026-10-01 02:00,,0
        P1,2026-10-01 04:00,300,0
        P2,2026-10-01 00:00,1,0
        P9,2026-10-01 00:00,1,0
        Total,,307,0
        """);

    assertThat(account.counts())
        .containsOnlyKeys(Fate.values())
        .allSatisfy((fate, count) -> assertThat(count).isOne());
    assertThat(account.unknownPoints()).containsExactly("P9");
    assertThat(String.join(" ", account.notes()))
        .contains(
            "from line 9 on",
            "line 5 is the first row that lacks",
            "line 6: \"P1\" has a mean of 300.0 kW");
    assertThat(store.energyMwh("P1", 2)).hasValue(-1_000_000);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theRepeatedHourIsToldApartByTheOrderOfTheRows(boolean newestFirst) {
    List<String> rows =
        new ArrayList<>(
            List.of(
                "P1;25.10.2026 01:00;1,5",
                "P1;25.10.2026 02:00;2",
                "P1;25.10.2026 02:00;3",
                "P1;25.10.2026 03:00;4"));
    if (newestFirst) {
      Collections.reverse(rows);
    }
    ReadingStore store = store(60);

    add(store, "Lastgang\n\nZählpunkt;Beginn;Bezug (kWh)\n" + String.join("\r\n", rows));

    assertThat(
            IntStream.range(1, 5).mapToObj(k -> store.energyMwh("P1", 24 * 24 + k).orElseThrow()))
        .containsExactly(-1_500_000L, -2_000_000L, -3_000_000L, -4_000_000L);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "meter,end,import_wh~P1,2026-10-01 01:00,500",
        "Zählpunkt;Energierichtung;Beginn;kWh~P1;CONSUMPTION;2026-10-01 00:00;0,75~P1;GENERATION;2026-10-01 00:00;0,25",
        ";P1;;P2;~Beginn;Bezug kWh;Einspeisung kWh;Bezug kWh;Einspeisung kWh~2026-10-01 00:00;0,75;0,25;7;0",
        "meter,start,import T1 kWh,import T2 kWh,export kWh,gas~P1,2026-10-01 00:00,0.5,0.25,0.25,9",
        "meter,date,hour,import kWh~P1,2026-10-01,1,0.5~P1,2026-10-01,2,7",
        "meter,date,from,to,import_kw~P1,2026-10-01,00:00,00:29,0.25~P1,2026-10-01,00:30,00:59,0.75",
        "Export kWh\tImport kWh\tStart UTC\tMetering Point~0.25\t0.75\t2026-09-30 22:00\tP1"
      })
  void otherLayoutsGiveTheSameReading(String text) {
    ReadingStore store = store(60);

    add(store, text.replace('~', '\n'));

    assertThat(store.energyMwh("P1", 0)).hasValue(-500_000);
  }

  @ParameterizedTest
  @CsvSource({"UTF-8, false", "UTF-16, true", "UTF-32LE, false", "windows-1252, true"})
  void aFileOfSeveralPartsKeepsItsRowsAndLines(String charset, boolean gzip) throws IOException {
    String text =
        HEADER
            + IntStream.range(0, 60)
                .mapToObj(k -> series("\"Zähler " + k + "\"", 60, 576))
                .collect(Collectors.joining());
    Path path = folder.resolve("long.csv");
    try (OutputStream file = Files.newOutputStream(path);
        OutputStream out = gzip ? new GZIPOutputStream(file) : file) {
      out.write(text.replace("\n", "\r\n").getBytes(charset));
    }
    List<OperatorFile.Row> rows = new ArrayList<>();

    OperatorFile.open(path, VIENNA, HOUR).read(rows::add);

    assertThat(rows)
        .hasSize(60 * 576)
        .last()
        .isEqualTo(
            new OperatorFile.Row(
                "Zähler 59",
                Instant.parse("2026-10-24T21:00:00Z"),
                HOUR,
                -1_000_000,
                60 * 576 + 1));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      P1,2026-10-01 00:00,-1,0                        | line 2, column import_kwh: "-1" is negative
      P1,2026-10-01 00:00,0,99999                     | line 2, column export_kwh: "99999" is more than 50 MW
      P1,2026-10-01 00:00,much,0                      | "much" is not a finite number
      P1,2026-10-01 00:00,1,0~P1,2026-10-01 00:00,2,0 | line 3: an earlier row has another value
      P1,2026-10-01 00:00,1,0~P1,2026-10-01 01:00,2,0 | --reading-minutes
      P1,2026-10-01 00:00,1,0~P1,,2,0                 | line 3, column start
      P1,2026-10-01 00:00:30,1,0                      | whole minutes
      P1,2026-03-29 02:30,1,0                         | has no readings
      P1,2026-03-29 01:45,1,0~P1,2026-03-29 02:15,1,0 | clocks skip that hour
      P1,01/10/2026 00:00,1,0                         | --date-order
      ,2026-10-01 00:00,1,0                           | column metering_point
      """)
  void aBadRowIsRefused(String rows, String message) {
    assertThatThrownBy(() -> add(store(15), HEADER + rows.replace('~', '\n')))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  @Test
  void aTableThatWouldBeMisreadIsRefused() {
    String changing = series("P1", 15, 20) + "P1,2026-10-01 05:10,1,0\n";
    String register =
        IntStream.range(0, 60)
            .mapToObj(k -> "P1," + FIRST.plusHours(k) + "," + (100 + k) + ",0\n")
            .collect(Collectors.joining());

    assertThatThrownBy(() -> add(store(15), HEADER + changing))
        .hasMessageContaining("15 minutes apart, but not around 2026-10-01T05:10");
    assertThatThrownBy(() -> add(store(60), HEADER + register))
        .hasMessageContaining("running total");
    assertThatThrownBy(() -> add(store(60), "start,import_kwh\n2026-10-01 00:00,1"))
        .hasMessageContaining("no column of metering points");
    assertThatThrownBy(() -> add(store(60), "")).hasMessageContaining("is empty");
  }
}
