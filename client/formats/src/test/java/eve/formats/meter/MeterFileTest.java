package eve.formats.meter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import eve.formats.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** In the tables here, a tilde ends a line. */
class MeterFileTest {
  private static final Instant NOON = Instant.parse("2025-06-13T12:00:00Z");
  private static final String NEM12 = "100,NEM12,202506140000,A,B~200,NMI1,E1,1,E1,N1,S1,kWh,720,~";

  @TempDir Path dir;

  private MeterFile read(String text, String flags) throws IOException {
    return read(Files.writeString(dir.resolve("meter.csv"), text.replace('~', '\n')), flags);
  }

  private static MeterFile read(Path file, String flags) {
    return Flags.of(flags).read(file);
  }

  private static List<Double> netKwh(MeterFile file, Instant start, int minutes, int count) {
    return file.netEnergy(start, Duration.ofMinutes(minutes), count).stream()
        .map(value -> value.map(energy -> Math.rint(1e9 * energy.netKwh()) / 1e9).orElse(null))
        .toList();
  }

  /** Each is 1.5 kWh taken from 12:00 UTC, and 0.25 kWh given from 12:30. */
  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      textBlock =
          """
      time,kwh~2025-06-13T12:00Z,1.5~2025-06-13T12:30Z,-0.25 => ``
      time,p_kw~2025-06-13T12:30Z,0.5~2025-06-13T12:00Z,-3 => ``
      Export;vom 14.06.2025~~Von;Bis;Bezug [kWh];Einspeisung [kWh]~13.06.2025 14:00;13.06.2025 14:30;1,5;0~;;;~13.06.2025 14:30;13.06.2025 15:00;0;0,25~Summe;;1,5;0,25 => --time-zone europe/vienna
      Account,1234567890~TYPE,DATE,START TIME,END TIME,USAGE,UNITS,COST~E,6/13/2025,5:00 AM,5:29 AM,1.5,kWh,$1~E,6/13/2025,5:30 AM,5:59 AM,-250,Wh,$0 => --time-zone America/Los_Angeles
      Interval end (UTC)|Import Wh|Export Wh~13-Jun-2025 12:30|1500|0~13-Jun-2025 13:00|0|-250 => ``
      time,Energy K Wh~2025-06-13T12:00Z,1.5~2025-06-13T12:30Z,-0.25 => ``
      time,kilowatt-hours~2025-06-13T12:00Z,1.5~2025-06-13T12:30Z,-0.25 => ``
      time,import,export~-,[kWh],Wh~2025-06-13T12:00Z,1.5,0~2025-06-13T12:30Z,0,250 => ``
      t,a,b~1749816000,9,3000~1749817800,9,-500 => --import-column B --unit W
      time;kWh~202506131200;1,500~202506131230;-0,250 => --time-zone UTC
      time,in,out~2025-06-13T12:00Z,900,7~2025-06-13T12:30Z,901.5,7~2025-06-13T13:00Z,901.5,7.25 => --import-column in --export-column out --unit kwh --values register
      meter,time,kwh~a,2025-06-13T12:00Z,1.5~b,2025-06-13T12:00Z,9~a,2025-06-13T12:30Z,-0.25~b,2025-06-13T12:30Z,9 => --meter A
      """)
  void aTableMeansTheSameHoweverItIsWritten(String text, String flags) throws IOException {
    MeterFile file = read(text, flags);
    assertThat(netKwh(file, NOON.minusSeconds(1800), 30, 4))
        .containsExactly(null, 1.5, -0.25, null);
    assertThat(List.of(file.importKwh(), file.exportKwh())).containsExactly(1.5, 0.25);
    assertThat(file.problems()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      textBlock =
          """
      2025-10-26 => 01:30,1~02:00,2~02:30,3~02:00,4~02:30,5~03:00,6 => 2025-10-25T23:30:00Z
      2025-10-26 => 03:00,6~02:30,5~02:00,4~02:30,3~02:00,2~01:30,1 => 2025-10-25T23:30:00Z
      2025-10-26 => 01:30,1~02:00,2~02:00,4~02:30,3~02:30,5~03:00,6 => 2025-10-25T23:30:00Z
      2025-03-30 => 00:30,1~01:00,2~01:30,3~03:00,4~03:30,5~04:00,6 => 2025-03-29T23:30:00Z
      2025-03-30 => 00:30,1~01:00,2~01:30,3~02:00,~02:30,0~03:00,4~03:30,5~04:00,6 => 2025-03-29T23:30:00Z
      """)
  void aChangeOfTheClocksLosesAndDoublesNothing(String day, String rows, Instant start)
      throws IOException {
    MeterFile file =
        read(("time,kwh~" + rows).replace("~", "~" + day + " "), "--time-zone Europe/Vienna");
    assertThat(netKwh(file, start, 30, 6)).containsExactly(1.0, 2.0, 3.0, 4.0, 5.0, 6.0);
    assertThat(file.problems()).isEmpty();
  }

  @Test
  void spreadingKeepsEnergyAndIsMarked() throws IOException {
    MeterFile file =
        read("time,kwh,estimated~2025-06-13T12:00Z,3,no~2025-06-13T12:15Z,6,yes", null);
    assertThat(netKwh(file, NOON, 10, 4)).containsExactly(2.0, 3.0, 4.0, null);
    assertThat(file.netEnergy(NOON, Duration.ofMinutes(10), 3).stream().map(Optional::orElseThrow))
        .allMatch(energy -> energy.spreadFrom().toMinutes() == 15)
        .map(IntervalEnergy::estimated)
        .containsExactly(false, true, true);
    IntervalEnergy own = file.netEnergy(NOON, Duration.ofMinutes(15), 1).get(0).orElseThrow();
    assertThat(own.isSpread()).isFalse();
    assertThat(own.powerKw(Duration.ofMinutes(15))).isEqualTo(-12);
    assertThat(netKwh(file, NOON, 30, 1)).containsExactly(9.0);
  }

  @Test
  void gapsDuplicatesAndOverlapsAreReportedAndNeverSummed() throws IOException {
    MeterFile file =
        read(
            "time,kwh~12:00Z,1~12:00Z,1~12:10Z,2~12:10Z,3~12:20Z,4~12:40Z,5"
                .replace("~", "~2025-06-13T"),
            null);
    assertThat(netKwh(file, NOON, 10, 5)).containsExactly(1.0, null, 4.0, null, 5.0);
    assertThat(file.importKwh()).isEqualTo(10);
    assertThat(String.join("\n", file.problems()))
        .containsPattern("Duplicate: .*lines 2 and 3")
        .containsPattern("Overlap: .*lines 4 and 5")
        .containsPattern("Gap: .*12:30:00Z to .*12:40:00Z");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void nem12HasMarketTimeQualitiesAndRevisions(boolean fromSpreadsheet) throws IOException {
    String text =
        NEM12
            + "300,20250613,9,9,E52,,,20250614000000,~300,20250613,1.5,2,V,,,20250615000000,~400,1,1,A,,~400,2,2,S14,1,~"
            + "300,20250614,0,0,N,,,,~200,NMI1,E1,1,F1,,S2,kWh,720,~300,20250613,7,7,A,,,,~900";
    MeterFile file =
        read(
            fromSpreadsheet ? text.replace(',', ';').replace('.', ',').replace("~", ";;~") : text,
            null);
    assertThat(file.netEnergy(Instant.parse("2025-06-12T14:00:00Z"), Duration.ofHours(12), 3))
        .containsExactly(
            Optional.of(new IntervalEnergy(1.5, Duration.ZERO, false)),
            Optional.of(new IntervalEnergy(2, Duration.ZERO, true)),
            Optional.empty());
    assertThat(String.join("\n", file.problems()))
        .contains("revised", "line 7 has intervals without data");
    assertThat(file.notes()).singleElement().asString().contains("F1", "--channel");
  }

  private static String series(int id, String type, int seconds, String value) {
    return """
        <entry><link rel="self" href="U/1/M/%1$d"/><link rel="related" href="T/%1$d"/><content><e:MeterReading/></content></entry>
        <entry><link rel="self" href="T/%1$d"/><content><e:ReadingType>%2$s</e:ReadingType></content></entry>
        <entry><link rel="self" href="U/1/M/%1$d/B/1"/><content><e:IntervalBlock><e:IntervalReading>
        <e:timePeriod><e:duration>%3$d</e:duration><e:start>1749816000</e:start></e:timePeriod>%4$s
        </e:IntervalReading></e:IntervalBlock></content></entry>
        """
        .formatted(id, type, seconds, value);
  }

  @Test
  void greenButtonFollowsItsLinksToUnitAndDirection() throws IOException {
    MeterFile file =
        read(
            "\n<?xml version=\"1.0\"?><feed xmlns:e=\"http://naesb.org/espi\">"
                + series(
                    1, "<uom>72</uom><flowDirection>1</flowDirection>", 86_400, "<value>99</value>")
                + series(
                    2,
                    "<uom>72</uom><powerOfTenMultiplier>3</powerOfTenMultiplier>",
                    900,
                    "<value>2</value>")
                + series(
                    3,
                    "<uom>72</uom><flowDirection>19</flowDirection>",
                    900,
                    "<value>500</value><ReadingQuality><quality>8</quality></ReadingQuality>")
                + series(
                    4, "<uom>72</uom><flowDirection>4</flowDirection>", 900, "<value>1500</value>")
                + series(5, "<uom>169</uom><commodity>7</commodity>", 900, "<value>4</value>")
                + "</feed>",
            null);
    assertThat(List.of(file.importKwh(), file.exportKwh())).containsExactly(2.0, 0.5);
    assertThat(file.netEnergy(NOON, Duration.ofMinutes(15), 1))
        .containsExactly(Optional.of(new IntervalEnergy(1.5, Duration.ZERO, true)));
    assertThat(file.notes()).hasSize(3);
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      value = {
        "time,kwh~2025-06-13 12:00,1~2025-06-13 12:30,1 => line 2, column time: \"2025-06-13 12:00\" has no time zone",
        "time,kwh~01/02/2025 12:00Z,1~01/02/2025 12:30Z,1 => --date-order",
        "time;kwh~2025-06-13T12:00Z;1,234~2025-06-13T12:30Z;2,345 => --decimal",
        "time,usage~2025-06-13T12:00Z,1~2025-06-13T12:30Z,1 => --unit",
        "time,a kwh,b kwh~2025-06-13T12:00Z,1,2 => --import-column",
        "time,General usage kWh,Controlled load kWh~2025-06-13T12:00Z,4,15 => --import-column",
        "time,Import kWh,Export~2025-06-13T12:00Z,4,15 => --export-column",
        "time,solar kwh~2025-06-13T12:00Z,1 => --export-column",
        "time,kwh~2025-06-13T12:00Z,1 => --reading-minutes",
        "time,kwh~2025-06-13T12:00Z,900~2025-06-13T12:30Z,901~2025-06-13T13:00Z,903 => --values register",
        "time,kwh~2025-06-13T12:00Z,1~noon,1~2025-06-13T13:00Z,1 => line 3, column time",
        "time,kwh~2025-06-13T12:00Z,1~2025-06-13T12:30Z,1,5 => line 3: this row has 3 cells",
        "2025-06-13T12:00Z,1~2025-06-13T12:30Z,1 => has no header",
        NEM12 + "300,20250613,1,2,3,A,,,, => line 3: this day has 3 values",
        NEM12 + "300,20250613,1 => cut short",
        "100,NEM13,202506140000,A,B => Ask for NEM12",
        "<!DOCTYPE feed [<!ENTITY a \"1\">]><feed>&a;</feed> => DOCTYPE",
        "<feed>~&a;</feed> => line 2: is not valid XML"
      })
  void whatIsInDoubtIsRefusedWithItsCause(String text, String cause) {
    assertThatThrownBy(() -> read(text, null))
        .isInstanceOf(BadInputException.class)
        .hasMessageContainingAll("meter.csv", cause);
  }

  @Test
  void severalMetersAreNotMixed() throws IOException {
    MeterFile file =
        read("nmi,time,kwh~a,2025-06-13T12:00Z,1~b,2025-06-13T12:00Z,2", "--reading-minutes 5");
    assertThatThrownBy(() -> netKwh(file, NOON, 5, 1)).hasMessageContainingAll("--meter", "a, b");
  }

  @Test
  void anArchiveThatUnpacksToTooMuchIsRefused() throws IOException {
    Path zip = dir.resolve("large.zip");
    try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(zip))) {
      out.setLevel(1);
      out.putNextEntry(new ZipEntry("zeros.csv"));
      for (int mebibytes = 0; mebibytes <= 64; mebibytes++) {
        out.write(new byte[1 << 20]);
      }
    }
    assertThatThrownBy(() -> read(zip, null))
        .hasMessageContaining("unpacks to more than the limit");
    Files.write(zip, Arrays.copyOf(Files.readAllBytes(zip), 1000));
    assertThatThrownBy(() -> read(zip, null)).hasMessageContaining("cut short");
  }
}
