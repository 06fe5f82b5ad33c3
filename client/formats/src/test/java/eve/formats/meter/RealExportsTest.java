package eve.formats.meter;

import static org.assertj.core.api.Assertions.assertThat;

import eve.formats.BadInputException;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.time.Instant;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Made-up readings under the headers of real downloads. A row has the file, its time zone, the true
 * import and export in kWh, its first and last time, and a user's answers with a semicolon between
 * one question and the next.
 */
class RealExportsTest {
  private record Totals(long importWh, long exportWh, Instant first, Instant last) {
    static Totals of(double importKwh, double exportKwh, Instant first, Instant last) {
      return new Totals(Math.round(importKwh * 1000), Math.round(exportKwh * 1000), first, last);
    }
  }

  private static Totals read(String name, String flags) throws URISyntaxException {
    Path path = Path.of(RealExportsTest.class.getResource("exports/" + name + ".csv").toURI());
    MeterFile file = Flags.of(flags).read(path);
    return Totals.of(file.importKwh(), file.exportKwh(), file.first(), file.last());
  }

  private static void assertRightOrAsked(String name, String flags, Totals truth)
      throws URISyntaxException {
    try {
      assertThat(read(name, flags)).as("%s with \"%s\"", name, flags).isEqualTo(truth);
    } catch (BadInputException question) {
      assertThat(question).hasMessageContaining(name + ".csv");
    }
  }

  @ParameterizedTest(name = "{0}")
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          agl | Australia/Brisbane | 1.677 | 1.221 | 2025-06-12T23:00:00Z | 2025-06-13T02:00:00Z | --unit kWh
          bc_hydro | America/Vancouver | 4.785 | 2.902 | 2025-06-13T13:00:00Z | 2025-06-14T01:00:00Z | --import-column Inflow (kWh) --export-column Outflow (kWh)
          cez | Europe/Prague | 14.906 | 0 | 2025-06-12T22:00:00Z | 2025-06-13T06:00:00Z | --end-column Datum
          e_redes | Europe/Lisbon | 43.778 | 0 | 2025-06-12T23:00:00Z | 2025-06-13T23:00:00Z | ``
          e_redes_solar | Europe/Lisbon | 21.602 | 1.298 | 2025-06-12T23:00:00Z | 2025-06-13T10:00:00Z | --import-column Consumo medido na IC, Ativa (kW) --export-column Injeção na rede medida na IC, Ativa (kW); --end-column Hora
          eda | Europe/Vienna | 2.444 | 4.176 | 2025-06-13T08:00:00Z | 2025-06-13T11:00:00Z | --import-column Gesamtverbrauch lt. Messung (bei Teilnahme gem. Erzeugung) [KWH] --export-column Gesamte gemeinschaftliche Erzeugung [KWH]
          elhub | Europe/Oslo | 13.751 | 0 | 2025-06-12T22:00:00Z | 2025-06-13T22:00:00Z | ``
          elhub_solar | Europe/Oslo | 1.234 | 1.784 | 2025-06-13T06:00:00Z | 2025-06-13T14:00:00Z | ``
          eloverblik | Europe/Copenhagen | 10.351 | 0 | 2025-06-12T22:00:00Z | 2025-06-13T22:00:00Z | --import-column Mængde
          emporia | America/New_York | 4.843 | 0 | 2025-06-13T04:00:00Z | 2025-06-13T16:00:00Z | --import-column Panel-Mains_A (kWhs) --import-column Panel-Mains_B (kWhs)
          enedis | Europe/Paris | 21.552 | 0 | 2025-06-12T22:00:00Z | 2025-06-13T22:00:00Z | --unit W
          enedis_open_day | Europe/Paris | 25.099 | 0 | 2025-06-12T22:00:00Z | 2025-06-13T21:30:00Z | --unit W; --end-column Horodate
          enedis_production | Europe/Paris | 0 | 10.507 | 2025-06-12T22:00:00Z | 2025-06-13T22:00:00Z | --export-column Valeur; --unit W
          enphase | America/New_York | 29.395 | 73.717 | 2025-06-13T04:00:00Z | 2025-06-18T04:00:00Z | ``
          fronius | Europe/Vienna | 28.092 | 94.317 | 2025-06-12T22:00:00Z | 2025-06-17T22:00:00Z | ``
          fronius_battery | Europe/Vienna | 4.064 | 3.457 | 2025-06-13T13:00:00Z | 2025-06-13T14:30:00Z | --import-column energie_vom_netz_bezogen_wh --export-column energie_ins_netz_eingespeist_wh
          greenchoice | Europe/Amsterdam | 56 | 119 | 2025-06-12T22:00:00Z | 2025-06-18T22:00:00Z | --unit kWh; --values register
          hydro_quebec | America/Toronto | 11.996 | 0 | 2025-06-13T04:00:00Z | 2025-06-14T04:00:00Z | ``
          hydro_quebec_dual | America/Toronto | 11.329 | 0 | 2025-06-13T04:00:00Z | 2025-06-14T04:00:00Z | --import-column kWh bas --import-column kWh Haut
          japan_hems | Asia/Tokyo | 6.706 | 0 | 2025-06-12T15:00:00Z | 2025-06-12T21:00:00Z | --unit kWh
          jemena | +10:00 | 18.122 | 3.205 | 2025-06-12T14:00:00Z | 2025-06-13T14:00:00Z | --import-rows Consumption --import-rows Controlled Load Consumption --export-rows Generation; --unit kWh
          low_carbon_london | UTC | 5.515 | 0 | 2025-06-13T00:00:00Z | 2025-06-13T06:00:00Z | ``
          n3rgy | Europe/London | 21.748 | 0 | 2025-06-13T00:00:00Z | 2025-06-14T00:00:00Z | ``
          octopus | Europe/London | 7.628 | 0 | 2025-06-12T23:00:00Z | 2025-06-13T05:00:00Z | ``
          origin | Australia/Brisbane | 1.677 | 1.221 | 2025-06-12T23:00:00Z | 2025-06-13T02:00:00Z | --unit kWh
          pg_and_e | America/Los_Angeles | 3.619 | 3.879 | 2025-06-13T16:00:00Z | 2025-06-13T20:00:00Z | ``
          sce | America/Los_Angeles | 8.858 | 2.006 | 2025-06-13T07:00:00Z | 2025-06-14T07:00:00Z | --unit kWh
          sdg_and_e | America/Los_Angeles | 9.629 | 2.246 | 2025-06-13T07:00:00Z | 2025-06-14T07:00:00Z | --import-column Consumption --export-column Generation; --unit kWh
          sense | America/New_York | 3.495 | 0 | 2025-06-13T04:00:00Z | 2025-06-13T10:00:00Z | --import-rows mains
          shelly_em | Europe/Berlin | 2.653 | 1.378 | 2025-06-13T09:00:00Z | 2025-06-13T11:00:00Z | ``
          shelly_pro_3em | Europe/Berlin | 0.408 | 0.102 | 2025-06-13T09:00:00Z | 2025-06-13T09:06:00Z | --import-column a_total_act_energy --import-column b_total_act_energy --import-column c_total_act_energy --export-column a_total_act_ret_energy --export-column b_total_act_ret_energy --export-column c_total_act_ret_energy; --unit Wh
          sma | Europe/Berlin | 0 | 2.422 | 2025-06-13T09:00:00Z | 2025-06-13T10:00:00Z | --values register; --export-column kWh
          solaredge | America/New_York | 11.337 | 18.207 | 2025-06-13T04:00:00Z | 2025-06-14T04:00:00Z | --import-column Consumption Meter E (Wh) --export-column Inv1 Eac (Wh)
          solaredge_inverter | America/New_York | 0 | 2.043 | 2025-06-13T12:00:00Z | 2025-06-13T20:00:00Z | --export-column Inv1 Eac (Wh)
          tauron | Europe/Warsaw | 10.259 | 2.106 | 2025-06-12T22:00:00Z | 2025-06-13T22:00:00Z | ``
          tauron_balanced | Europe/Warsaw | 5.012 | 1.715 | 2025-06-12T22:00:00Z | 2025-06-13T12:00:00Z | --import-rows pobór --export-rows oddanie; --end-column Data
          tesla | America/New_York | 3.967 | 3.386 | 2025-06-13T19:00:00Z | 2025-06-13T20:30:00Z | --import-column Grid (kW)
          victron | Africa/Lagos | 2.972 | 1.629 | 2025-06-13T05:00:00Z | 2025-06-13T17:00:00Z | --import-column Grid to battery --import-column Grid to consumers --export-column PV to grid --export-column Battery to grid
          wiener_netze | Europe/Vienna | 5.555 | 0 | 2025-06-13T19:00:00Z | 2025-06-13T22:00:00Z | ``
          """)
  void anExportIsRightOnceAnsweredAndNeverWrongBefore(
      String name,
      String zone,
      double importKwh,
      double exportKwh,
      Instant first,
      Instant last,
      String answers)
      throws URISyntaxException {
    Totals truth = Totals.of(importKwh, exportKwh, first, last);
    assertRightOrAsked(name, "", truth);

    String flags = "--time-zone " + zone;
    for (String answer : answers.split(";")) {
      assertRightOrAsked(name, flags, truth);
      flags += " " + answer.strip();
    }
    assertThat(read(name, flags)).isEqualTo(truth);
  }

  /** No names for the columns, whole times as their names, and two rows that look the same. */
  @ParameterizedTest(name = "{0}")
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          eiep13a | Pacific/Auckland | 2.216 | 2.181 | 2025-06-12T21:00:00Z | 2025-06-13T01:00:00Z | ``
          home_assistant_energy | Europe/Berlin | 2.436 | 2.547 | 2025-06-13T06:00:00Z | 2025-06-13T14:00:00Z | ``
          origin_controlled_load | Australia/Brisbane | 1.677 | 1.221 | 2025-06-12T23:00:00Z | 2025-06-13T02:00:00Z | --unit kWh
          """)
  void anExportOfAShapeThatIsNotReadIsNeverWrong(
      String name,
      String zone,
      double importKwh,
      double exportKwh,
      Instant first,
      Instant last,
      String answers)
      throws URISyntaxException {
    Totals truth = Totals.of(importKwh, exportKwh, first, last);

    assertRightOrAsked(name, "--time-zone " + zone, truth);
    assertRightOrAsked(name, "--time-zone " + zone + " " + answers, truth);
  }
}
