package eve.formats.meter;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** When a table's rows start and end. A tilde ends a line, and local times are Vienna's. */
class TableTimesTest {
  private static final LocalDateTime DAY = LocalDateTime.of(2025, 2, 18, 0, 0);
  private static final Instant MIDNIGHT = Instant.parse("2025-02-17T23:00:00Z");

  @TempDir Path dir;

  private MeterFile read(String text, String flags) throws IOException {
    return Flags.of((flags + " --time-zone Europe/Vienna").strip())
        .read(Files.writeString(dir.resolve("m.csv"), text.replace('~', '\n')));
  }

  private static int value(int k) {
    return 1 + k * 7 % 5;
  }

  private static String rows(int count, IntFunction<String> time) {
    return IntStream.range(0, count)
        .mapToObj(k -> "~" + time.apply(k) + ";" + value(k))
        .collect(joining());
  }

  private static void assertSeries(MeterFile file, Instant start, int minutes, int count) {
    assertThat(file.problems()).isEmpty();
    assertThat(file.first()).isEqualTo(start);
    assertThat(file.last()).isEqualTo(start.plusSeconds(60L * minutes * count));
    assertThat(file.netEnergy(start, Duration.ofMinutes(minutes), count))
        .map(energy -> energy.orElseThrow().netKwh())
        .isEqualTo(IntStream.range(0, count).mapToObj(k -> (double) value(k)).toList());
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      textBlock =
          """
      period => 18.02.2025 00:00 - 18.02.2025 00:15 => 18.02.2025 00:15 - 18.02.2025 00:30
      period => 2025-02-18 00:00 to 2025-02-18 00:15 => 2025-02-18 00:15 to 2025-02-18 00:30
      period => 2025-02-18 00:00-00:15 => 2025-02-18 00:15-00:30
      period => 2025-02-17T23:00Z/2025-02-17T23:15Z => 2025-02-17T23:15Z/2025-02-17T23:30Z
      time => 2025-02-17 18:00-05:00 => 2025-02-17 18:15-05:00
      day;time => 2025-02-18;00:00 – 00:15 => 2025-02-18;00:15 – 00:30
      from;to => 18.02.2025 00:00:00;18.02.2025 00:14:59 => 18.02.2025 00:15:00;18.02.2025 00:29:59
      time => Di., 18.02.2025 00:00 => Dienstag 18. Februar 2025 00:15
      time => mardi 18/02/2025 00h00 => Tue, Feb 18, 2025 12:15 AM
      aika => ti 18.2.2025 0.00 => 18.2.2025 klo 0.15
      time => 2025-02-18 00:00 CET => 2025-02-18 01:15 (EET)
      time (UTC) => 2025-02-17 23:00 => 2025-02-17 23:15
      time (America/New_York) => 2025-02-17 18:00 => 2025-02-17 18:15
      time (GMT/BST) => 2025-02-18 00:00 => 2025-02-18 00:15
      Du (date);De (heure);Au (date);À (heure) => 18/02/2025;00:00;18/02/2025;00:15 => 18/02/2025;00:15;18/02/2025;00:30
      UTC+2 time => 2025-02-18 01:00 => 2025-02-18 01:15
      time UTC+2 => 2025-02-18 01:00 => 2025-02-18 01:15
      Datum => 45706 => 45706,0104166667
      date;updated;time => 2025-02-18;2025-03-01 07:10;00:00 => 2025-02-18;2025-03-01 07:10;00:15
      end;resolution => 2025-02-18 00:15;PT15M => 2025-02-18 00:30;PT15M
      """)
  void aTimeMeansTheSameHoweverItIsWritten(String header, String first, String second)
      throws IOException {
    assertSeries(
        read(header + ";kWh" + rows(2, k -> k == 0 ? first : second), ""), MIDNIGHT, 15, 2);
  }

  @Test
  void aDayThatClosesAtMidnightIsStampedByItsEnds() throws IOException {
    for (IntFunction<String> time :
        List.<IntFunction<String>>of(
            k -> DAY.plusMinutes(15L * k).toString(),
            k -> DAY.plusMinutes(15L * k + 15).toString(),
            k -> MIDNIGHT.plusSeconds(900L * k + 900).toString(),
            k -> DAY.plusMinutes(15L * k + 14).toString(),
            k -> DAY.plusSeconds(900L * k + 899).toString(),
            k -> "18.02.2025 " + LocalTime.MIDNIGHT.plusMinutes(15L * k + 15),
            k ->
                "18.02.2025 "
                    + (k == 95 ? "24:00" : LocalTime.MIDNIGHT.plusMinutes(15L * k + 15)))) {
      assertSeries(read("Zeit;kWh" + rows(96, time), ""), MIDNIGHT, 15, 96);
    }
  }

  @Test
  void aDayMayEndAtItsLastSecond() throws IOException {
    assertSeries(
        read("from;to;kWh~18.02.2025 00:00:00;18.02.2025 23:59:59;1", ""), MIDNIGHT, 1440, 1);
  }

  @Test
  void aDayInUtcIsNotTakenForALocalOneStampedByItsEnds() throws IOException {
    Instant start = MIDNIGHT.plusSeconds(3600);

    assertSeries(
        read("time;kWh" + rows(24, k -> start.plusSeconds(3600L * k).toString()), ""),
        start,
        60,
        24);
  }

  @Test
  void aZonesNameWithTwoMeaningsIsRefused() {
    assertThatThrownBy(() -> read("time;kWh~2025-02-18 00:00 CST;1", "--time-zone Asia/Shanghai"))
        .hasMessageContaining("two meanings");
  }

  @Test
  void daysThatOnlyOpenLateAreAQuestion() throws IOException {
    String text = "Zeit;kWh" + rows(130, k -> DAY.plusMinutes(15L * k + 15).toString());

    assertThatThrownBy(() -> read(text, "")).hasMessageContaining("--end-column \"zeit\"");
    assertSeries(read(text, "--end-column zeit"), MIDNIGHT, 15, 130);
    assertSeries(read(text, "--time-column zeit"), MIDNIGHT.plusSeconds(900), 15, 130);
  }

  @ParameterizedTest
  @CsvSource({
    "2025-02-18, Hora, 1, 24, 60, 2025-02-17T23:00:00Z",
    "2025-02-18, Hour, 0, 24, 60, 2025-02-17T23:00:00Z",
    "2025-03-30, Hora, 1, 23, 60, 2025-03-29T23:00:00Z",
    "2025-10-26, Hora, 1, 25, 60, 2025-10-25T22:00:00Z",
    "2025-10-26, Settlement period, 1, 50, 30, 2025-10-25T22:00:00Z",
    "2025-03-30, Nr, 1, 92, 15, 2025-03-29T23:00:00Z"
  })
  void intervalsMayBeNumbered(
      String day, String name, int first, int count, int minutes, Instant start)
      throws IOException {
    assertSeries(
        read("Fecha;" + name + ";kWh" + rows(count, k -> day + ";" + (first + k)), ""),
        start,
        minutes,
        count);
  }

  /** A day of the clocks' change in a row of 25 columns, of which those named are fillers. */
  @ParameterizedTest
  @CsvSource({
    "2025-02-18, 25, '', 24, 2025-02-17T23:00:00Z",
    "2025-02-18, 25, 0, 24, 2025-02-17T23:00:00Z",
    "2025-03-30, 24 25, '', 23, 2025-03-29T23:00:00Z",
    "2025-03-30, 24 25, 0, 23, 2025-03-29T23:00:00Z",
    "2025-03-30, 3 25, '', 23, 2025-03-29T23:00:00Z",
    "2025-03-30, 3 25, 0, 23, 2025-03-29T23:00:00Z",
    "2025-10-26, 0, '', 25, 2025-10-25T22:00:00Z"
  })
  void anHourThatADayLacksMayHaveAFiller(
      String day, String fillers, String filler, int hours, Instant start) throws IOException {
    StringBuilder text = new StringBuilder("Date");
    IntStream.rangeClosed(1, 25).forEach(hour -> text.append(";H" + hour));
    text.append("~" + day);
    for (int hour = 1, k = 0; hour <= 25; hour++) {
      text.append(";" + (List.of(fillers.split(" ")).contains("" + hour) ? filler : value(k++)));
    }

    assertSeries(read(text.toString(), "--unit kWh"), start, 60, hours);
  }

  @Test
  void theRepeatedHourMayBeNumbered25() throws IOException {
    assertSeries(
        read("day;hour;kWh" + rows(25, k -> "2025-10-26;" + (k == 3 ? 25 : k < 3 ? k + 1 : k)), ""),
        Instant.parse("2025-10-25T22:00:00Z"),
        60,
        25);
  }

  @Test
  void numberedHoursMayFollowTheClock() throws IOException {
    assertSeries(
        read("day;hour;kWh" + rows(23, k -> "2025-03-30;" + (k < 2 ? k + 1 : k + 2)), ""),
        Instant.parse("2025-03-29T23:00:00Z"),
        60,
        23);
    assertSeries(
        read("day;hour;kWh" + rows(25, k -> "2025-10-26;" + (k < 3 ? k + 1 : k)), ""),
        Instant.parse("2025-10-25T22:00:00Z"),
        60,
        25);
    assertThatThrownBy(() -> read("day;hour;kWh" + rows(25, k -> "2025-02-18;" + (k + 1)), ""))
        .hasMessageContainingAll("line 26", "has 24 hours");
    assertThatThrownBy(() -> read("day;hour;kWh" + rows(5, k -> "2025-02-18;" + (k + 8)), ""))
        .hasMessageContaining("begins with 0 or with 1");
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      textBlock =
          """
      date;start;end => 01:30;02:00 02:00;02:30 02:30;03:00 03:00;02:30 02:30;03:00 03:00;03:30
      date;start;end => 01:30;02:00 02:00;02:30 02:30;02:00 02:00;02:30 02:30;03:00 03:00;03:30
      date;end => 02:00 02:30 03:00 02:30 03:00 03:30
      date;end => 02:00 02:30 02:00 02:30 03:00 03:30
      """)
  void theRepeatedHourMayBeginOnEitherClock(String header, String times) throws IOException {
    assertSeries(
        read(header + ";kWh" + rows(6, k -> "2025-10-26;" + times.split(" ")[k]), ""),
        Instant.parse("2025-10-25T23:30:00Z"),
        30,
        6);
  }

  @Test
  void aDayMayStandInARow() throws IOException {
    for (IntFunction<String> name :
        List.<IntFunction<String>>of(
            k -> LocalTime.of(k, 0) + "-" + LocalTime.of(k, 0).plusHours(1),
            k -> LocalTime.of(k, 0).toString(),
            k -> LocalTime.of(k, 0).plusHours(1).toString(),
            k -> "H" + (k + 1),
            k -> "" + (k + 1))) {
      String text =
          IntStream.range(0, 24).mapToObj(name).collect(joining(";", "Giorno;", ";Totale"))
              + IntStream.range(0, 48)
                  .mapToObj(
                      k ->
                          (k % 24 == 0 ? "~" + (18 + k / 24) + "/02/2025" : "")
                              + ";"
                              + value(k)
                              + (k % 24 == 23 ? ";72" : ""))
                  .collect(joining());
      MeterFile file = read(text, "--unit kWh");
      assertSeries(file, MIDNIGHT, 60, 48);
      assertThat(String.join(" ", file.notes())).contains("totale");
    }
  }

  @ParameterizedTest
  @CsvSource({"start, 0", "end, 1"})
  void aStepMayChangeAndALostRowIsStillAGap(String name, int ends) throws IOException {
    IntFunction<String> time =
        k -> DAY.plusMinutes(k + ends <= 6 ? 60L * (k + ends) : 270 + 15L * (k + ends)).toString();
    String text = name + ";kWh" + rows(20, time);

    MeterFile file = read(text, "");

    assertThat(file.problems()).isEmpty();
    assertThat(file.channels().get(0).lengths())
        .containsExactly(Duration.ofMinutes(15), Duration.ofHours(1));
    assertThat(file.notes())
        .singleElement()
        .asString()
        .contains("from 60 to 15 minutes at 2025-02-18T05:00:00Z");
    assertThat(read(text.replace("~" + time.apply(12) + ";" + value(12), ""), "").problems())
        .singleElement()
        .asString()
        .contains("from 2025-02-18T06:30:00Z to 2025-02-18T06:45:00Z");
  }
}
