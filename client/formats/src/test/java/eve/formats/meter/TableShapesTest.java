package eve.formats.meter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import eve.formats.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a table's columns and cells mean. A tilde ends a line; @0 is noon and @1 half past. */
class TableShapesTest {
  private static final Instant NOON = Instant.parse("2025-06-13T12:00:00Z");

  @TempDir Path dir;

  private MeterFile read(String text, String flags) throws IOException {
    String timed =
        text.replace("@0", NOON.toString()).replace("@1", NOON.plusSeconds(1800).toString());
    return Flags.of(flags).read(Files.writeString(dir.resolve("m.csv"), timed.replace('~', '\n')));
  }

  /** Each is 1.5 kWh taken in the first half-hour, and 0.25 kWh given in the second. */
  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      textBlock =
          """
      time,direction,kwh~@0,import,1.5~@0,export,0~@1,import,0~@1,export,0.25 => `` => ``
      Zeit;Energierichtung;Wert;Einheit~@0;Bezug;1,5;kWh~@1;Bezug;0;kWh~@0;Lieferung;0;kWh~@1;Lieferung;0,25;kWh => `` => ``
      Zeit;Richtung;kWh~@0;Lieferung;1,5~@1;Lieferung;0~@0;Rücklieferung;0~@1;Rücklieferung;-0,25 => `` => ``
      time,obis,kwh~@0,1-1:1.29.0,1.5~@0,1-1:2.29.0,0~@0,1-1:5.29.0,7~@1,1-1:1.29.0,0~@1,1-1:2.29.0,0.25 => `` => 5.29.0" of the column "kwh" (not active energy)
      time,channel,Wh~@0,A+,1500~@0,A-,0~@0,R+,3~@1,A+,0~@1,A-,250 => `` => R+
      time,suffix,kwh~@0,E1,1~@0,E2,0.5~@0,B1,0~@1,E1,0~@1,E2,0~@1,B1,0.25 => `` => added up
      time,register,volume,unit~@0,Afname Dag,1.5,kWh~@0,Injectie Dag,0,kWh~@1,Afname Nacht,0,kWh~@1,Injectie Nacht,0.25,kWh => --import-column volume => ``
      time,value,type~@0,3,Active Import (kW)~@1,0,Active Import (kW)~@0,0,Active Export (kW)~@1,0.5,Active Export (kW) => `` => ``
      time,type,kwh~@0,Consumption,1.5~@0,Production,0~@1,Consumption,0~@1,Production,0.25 => `` => count as export
      time,medium,kwh~@0,Strom,1.5~@0,Erdgas,9~@1,Strom,-0.25~@1,Wasser,x => `` => "Erdgas; Wasser" of the column "kwh" (not electricity)
      time,value,unit~@0,1.5,kWh~@0,2,m³~@0,2,kVArh~@1,-250,Wh~@1,, => `` => m³
      time,Import peak kWh,Import off-peak kWh,Export kWh,Gas kWh,Water m3~@0,1,0.5,0,7,1~@1,0,0,0.25,7,1 => `` => "gas_kwh" (not electricity), "water_m3"
      time,Bezug HT kWh,Bezug NT kWh,Einspeisung kWh~@0,1.5,,0~@1,,0,0.25 => `` => added up
      time,Import kWh,Import T1 kWh,Import T2 kWh,Export kWh~@0,1.5,1,0.5,0~@1,0,0,0,0.25 => `` => the same energy as the column "import_kwh"
      time,Import L1 Wh,Import L2 Wh,Import L3 Wh,Export Wh,L1 voltage~@0,500,700,300,0,230~@1,0,0,0,250,231 => `` => l1_voltage
      time,Consumed Wh,Produced Wh,Exported to grid Wh,Imported from grid Wh~@0,2000,500,0,1500~@1,100,350,250,0 => `` => not what passed the meter
      time,Verbrauch kWh,Leistung kW,Zählerstand kWh~@0,1.5,3,901.5~@1,-0.25,-0.5,901.25 => `` => a running total beside
      type,time,IMPORT (kWh),EXPORT (kWh),cost~Electric usage,@0,1.5,0,$1~Electric usage,@1,0,0.25,$0 => `` => cost
      time,Import kWh,Export kWh~@0,-1.5,0~@1,0,0.25 => `` => ``
      time,Import Wh,Export~@0,1500,0~@1,0,0.25 => --import-column Import Wh --export-column Export --unit kWh => ``
      time,Ann import kWh,Ann export kWh,Bo import kWh,Bo export kWh~@0,1.5,0,7,0~@1,0,0.25,7,1 => --meter Ann => ``
      ;AT0011223;;AT0044556;~time;Bezug;Einspeisung;Bezug;Einspeisung~-;kWh;kWh;kWh;kWh~@0;7;0;1,5;0~@1;7;0;0;0,25 => --meter AT0044556 => ``
      ;Bezug;;Einspeisung~time;kWh;status;kWh~@0;1,5;W;0~@1;0;W;0,25 => `` => ``
      time,kwh,kwh~@0,1.5,0~@1,0,0.25 => --import-column kwh#1 --export-column kwh#2 => ``
      time,a,b,c~@0,1,0.5,0~@1,0,0,0.25 => --import-column a --import-column b --export-column c --unit kWh => added up
      time,art,kwh~@0,V,1~@0,W,0.5~@0,E,0~@0,X,9~@1,V,0~@1,W,0~@1,E,0.25 => --import-rows v --import-rows W --export-rows E => the rows "X"
      time,kwh~@0,1.5~Subtotal,1.5~@1,-0.25~Total,1.25 => `` => rows of totals
      time,"Ökostrom~(kWh)",status~@0,1.5,Received~@1,-0.25,Received => `` => ``
      time,Importé (Wh),Exporté (Wh)~@0,1500,0~@1,0,250 => `` => ``
      meter,time,consumption kwh~Water Lane 2,@0,1.5~Water Lane 2,@1,-0.25~Total,@0,1.5~Total,@1,-0.25 => `` => the sum of others
      who,time,kwh~Max,@0,1.5~Max,@1,-0.25 => `` => "who"
      where,time,import kwh,export kwh~Water Lane,@0,1.5,0~Water Lane,@1,0,0.25 => `` => "where"
      time,obis,kwh~@0,1-1:1.29.0,1.5~@0,7-20:99.33.17,9~@1,1-1:1.29.0,-0.25 => `` => not electricity
      time,MPAN 1200012345 (kWh),MPRN 8812345 (kWh)~@0,1.5,9~@1,-0.25,9 => `` => not electricity
      name,time,kwh~Solar Gas Ltd,@0,1.5~Solar Gas Ltd,@1,-0.25 => `` => "name"
      """)
  void everyColumnAndRowIsAccountedFor(String text, String flags, String note) throws IOException {
    MeterFile file = read(text, flags);

    assertThat(
            file.netEnergy(NOON, Duration.ofMinutes(30), 2).stream()
                .map(energy -> energy.orElseThrow().netKwh()))
        .containsExactly(1.5, -0.25);
    assertThat(List.of(file.importKwh(), file.exportKwh())).containsExactly(1.5, 0.25);
    assertThat(file.problems()).isEmpty();
    assertThat(String.join("\n", file.notes())).contains(note);
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      textBlock =
          """
      time,direction,kwh~@0,I,1~@1,I,2 => `` => --import-rows
      time,art,kwh~@0,V,1~@0,E,2~@1,V,3~@1,E,4 => `` => "V", "E"
      time,code,kwh~@0,1,1~@0,2,2~@1,1,3~@1,2,4 => `` => column code
      meter,typ,time,kwh~a,V,@0,1~a,V,@1,2~b,E,@0,3~b,E,@1,4 => `` => --export-rows
      time,type,kwh~@0,Consumption,1~@1,Controlled load,2 => `` => "Controlled load"
      time,type,kwh~@0,Electricity,1~@1,Steam,2 => `` => "Steam"
      entity_id,state,last_changed~sensor.a,1,@0~sensor.b,2,@1 => --unit kWh => --import-rows
      time,value,type~@0,3,Import (kW)~@1,1,Import (kW) => --unit kWh => Leave that option out
      time,value,unit~@0,3,bar~@1,1,bar => `` => "bar" is not Wh
      time,Verbrauch kWh,Erzeugung kWh,Einspeisung kWh~@0,3,2,1~@1,1,2,1 => `` => --import-column
      time,Verbrauch kWh,Restnetzbezug kWh~@0,3,2~@1,1,1 => `` => --import-column
      time,Lieferung kWh~@0,3~@1,1 => `` => --export-column
      time,Usage kWh,Off-peak kWh~@0,3,1~@1,1,2 => `` => --import-column
      time,Grid import kWh,Grid export kWh,Battery import kWh,Battery export kWh~@0,3,1,1,0~@1,1,2,0,1 => `` => --import-column
      time,kwh,kwh~@0,1,1~@1,2,2 => `` => "kwh#1", the column "kwh#2"
      Einspeisung Juni~time,kwh~@0,1~@1,2 => `` => the title "Einspeisung Juni"
      time,tariff,kwh~@0,Export Saver,1~@1,Export Saver,2 => `` => may or may not
      time,direction,import kwh~@0,export,1~@1,export,2 => `` => --export-rows
      time,House kWh,Electric heat kWh~@0,3,1~@1,1,2 => `` => --import-column
      where,time,kwh~Water Lane,@0,1~Water Lane,@1,2 => `` => may or may not
      meter,time,kwh~Roof export,@0,1~Roof export,@1,2 => `` => may or may not
      time,import kW,battery kWh~@0,3,1~@1,1,2 => `` => --import-column
      time,T1 kWh,T2 kWh,Total kWh~@0,1,0,9~@1,0,2,9 => `` => --import-column
      time,Consumption (kWh),Volume (m3)~@0,11,1~@1,22,2 => `` => "volume_(m3)" leaves open
      time,type,kwh~@0,Allforio,1~@1,Allforio,2 => `` => "type" leaves open
      time,p_kw,battery kWh~@0,3,1~@1,1,2 => `` => --import-column
      Times mark the end of each interval~time,kwh~@0,1~@1,2 => `` => by its title
      Gasverbrauch~time,kwh~@0,1~@1,2 => `` => the title
      time,Gas m3~@0,1~@1,2 => --unit kWh => --import-column
      time,type,kwh~@0,Gas,1~@1,Gas,2 => `` => not electricity
      time,kwh~@0,1~@1,2 => --import-rows A => no row has the label "A"
      """)
  void whatCouldMeanTwoThingsIsAQuestion(String text, String flags, String cause) {
    assertThatThrownBy(() -> read(text, flags))
        .isInstanceOf(BadInputException.class)
        .hasMessageContainingAll("m.csv", cause);
  }

  @Test
  void aDaysTotalBesideItsQuartersDoesNotCountAgain() throws IOException {
    String text =
        "von;bis;kWh;von;bis;kWh~@0;@1;1,5;@0;2025-06-13T13:00Z;%s~@1;2025-06-13T13:00Z;0,5;;;";

    assertThat(read(text.formatted("2"), "").importKwh()).isEqualTo(2);
    assertThatThrownBy(() -> read(text.formatted("3"), "")).hasMessageContaining("kwh#2");
  }

  @Test
  void aMetersNameMaySayWhatItMeasures() throws IOException {
    MeterFile file =
        read("meter,time,kwh~house,@0,1~export 2,@0,2~gas meter,@0,4", "--reading-minutes 30");

    assertThat(List.of(file.importKwh(), file.exportKwh())).containsExactly(1.0, 2.0);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"time,type,kwh~@0,Net,-1~@1,Net,-2", "time,import kwh,export kwh~@0,-1,0~@1,-2,0"})
  void anImportWithAMinusThroughoutIsAnExport(String text) throws IOException {
    MeterFile file = read(text, "");

    assertThat(List.of(file.importKwh(), file.exportKwh())).containsExactly(0.0, 3.0);
  }

  @Test
  void aHoleInOneTariffIsAHoleInTheSum() throws IOException {
    StringBuilder text = new StringBuilder("time,T1 kWh,T2 kWh,Ersatzwert");
    IntStream.range(0, 6)
        .forEach(
            k -> text.append("~" + NOON.plusSeconds(900L * k) + (k == 0 ? ",,2," : ",1,2,0." + k)));

    MeterFile file = read(text.toString(), "");

    assertThat(file.importKwh()).isEqualTo(15);
    assertThat(file.channels().get(0).estimatedCount()).isEqualTo(5);
    assertThat(file.problems()).singleElement().asString().contains("t1_kwh", "line 2");
  }

  @Test
  void twoSeriesThatNothingTellsApartAreRefused() {
    StringBuilder text = new StringBuilder("time,kwh");
    IntStream.range(0, 12)
        .forEach(k -> text.append("~" + NOON.plusSeconds(k / 2 * 900) + "," + k % 2));

    assertThatThrownBy(() -> read(text.toString(), "")).hasMessageContaining("--meter-column");
  }

  private static String totals(String values) {
    String[] each = values.split(" ");
    StringBuilder text = new StringBuilder("time,Import kWh");
    IntStream.range(0, each.length)
        .forEach(k -> text.append("~" + NOON.plusSeconds(900L * k) + "," + each[k]));
    return text.toString();
  }

  @ParameterizedTest
  @CsvSource({
    "47.802 47.802 47.802 47.802, 0, ''",
    "0.31 0.35 0.37 0.42 0.44 0.5 0.51 0.59, 0.28, ''",
    "900 901 0 903 904, 4, bridged: 1",
    "900 901 0 0 0 0 0 0 903 904 904 905 905 906 907, 7, bridged: 6",
    "900 901 17 903 904, 4, bridged: 1",
    "900 901 99999 903 904, 4, bridged: 1",
    "900 901 unavailable 903 904, 4, no value",
    "0 900 901 902 903, 3, jumps by 900",
    "900 901 902 903 0, 3, falls by 903",
    "900 901 902 0.5 1.5 2.5, 4, falls by 901.5",
    "900 901 902 0 35 36 37, 4, jumps by 35",
    "900 901 902 5000 5001 5002, 4, jumps by 4098"
  })
  void aRunningTotalIsAskedAboutAndThenRead(String values, double kwh, String problem)
      throws IOException {
    assertThatThrownBy(() -> read(totals(values), "")).hasMessageContaining("--values register");

    MeterFile file = read(totals(values), "--values register");

    assertThat(file.importKwh()).isCloseTo(kwh, within(1e-9));
    assertThat(file.exportKwh()).isZero();
    assertThat(String.join(" ", file.problems())).contains(problem);
    assertThat(file.problems().isEmpty()).isEqualTo(problem.isEmpty());
  }

  @Test
  void valuesThatGoUpAndDownAreNoRunningTotal() throws IOException {
    String text = totals("0.3 0.1 0.4 0.1 0.5 0.9 0.2 0.6 0.5 0.3");

    assertThat(read(text, "").importKwh()).isCloseTo(3.9, within(1e-9));
    assertThatThrownBy(() -> read(text, "--values register"))
        .hasMessageContaining("no running total");
  }

  @Test
  void moreThanAConnectionCarriesIsReported() throws IOException {
    assertThat(read(totals("310 120 450 200 90"), "").problems())
        .singleElement()
        .asString()
        .contains("above 250 kW", "1800 kW", "line 4");
  }
}
