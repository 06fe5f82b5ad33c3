package eve.cli.prosumer;

import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.billing.BillBasis;
import eve.billing.Micros;
import eve.cli.console.LocalTimes;
import eve.cli.console.Output;
import eve.sdk.Bill;
import eve.sdk.EveClient;
import eve.wire.BillLine;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;

/** One window's bill, line by line. */
record BillLines(EveClient client, ZoneId zone, Output output) {
  /** Prints the table, and adds the lines to the document. */
  void show(Bill bill, boolean metered, ObjectNode json) {
    int width = LocalTimes.text(client.startOf(bill.window()), zone).length();
    String lead = "%-" + width + "s %-11s ";
    if (metered) {
      output.line(
          lead + "%10s %9s %10s %11s %10s %9s %9s %9s %9s %10s %10s",
          "from",
          "basis",
          "sched. kWh",
          "kWh",
          "shared kWh",
          "local price",
          "energy",
          "fees",
          "dues",
          "penalty",
          "VAT",
          "total",
          "alone");
    } else {
      output.line(
          lead + "%10s %10s %9s %11s %10s %10s",
          "from",
          "basis",
          "sched. kWh",
          "kWh",
          "price",
          "deviation",
          "tariff",
          "penalty");
    }
    ArrayNode lines = json.putArray("lines");
    for (int t = 0; t < bill.lines().size(); t++) {
      BillLine line = bill.lines().get(t);
      Instant from = Intervals.start(client, bill.window(), t);
      String local = LocalTimes.text(from, zone);
      if (line.getBasis() == BillLine.Basis.NO_MEMBER) {
        output.line("%s you were no member then", local);
      } else if (metered) {
        printMetered(lead, local, line);
      } else {
        output.line(
            lead + "%10.4f %10.4f %9.4f %11s %10s %10s",
            local,
            label(line.getBasis()),
            line.getScheduledKwh(),
            line.getEnergyKwh(),
            line.getPricePerKwh(),
            Micros.text(line.getDeviationMicros()),
            Micros.text(line.getTariffMicros()),
            Micros.text(line.getPenaltyMicros()));
      }
      describe(
          line, metered, lines.addObject().put("from", from.toString()).put("from_local", local));
    }
  }

  private void printMetered(String lead, String from, BillLine line) {
    output.line(
        lead + "%10.4f %9.4f %10.4f %11.4f %10s %9s %9s %9s %9s %10s %10s",
        from,
        label(line.getBasis()),
        line.getScheduledKwh(),
        line.getEnergyKwh(),
        line.getLocalKwh() + 0.0,
        line.getPricePerKwh(),
        Micros.text(line.getDeviationMicros()),
        Micros.text(line.getTariffMicros() + line.getExchangeFeeMicros()),
        Micros.text(line.getDuesMicros()),
        Micros.text(line.getPenaltyMicros()),
        Micros.text(line.getVatMicros()),
        Micros.text(BillBasis.total(List.of(line))),
        Micros.text(line.getAloneMicros()));
  }

  private static void describe(BillLine line, boolean metered, ObjectNode json) {
    json.put("basis", label(line.getBasis()))
        .put("scheduled_kwh", line.getScheduledKwh())
        .put("energy_kwh", line.getEnergyKwh())
        .put("price_per_kwh", line.getPricePerKwh())
        .put("deviation_micros", line.getDeviationMicros())
        .put("tariff_micros", line.getTariffMicros())
        .put("penalty_micros", line.getPenaltyMicros());
    if (metered) {
      json.put("local_kwh", line.getLocalKwh())
          .put("local_micros", line.getLocalMicros())
          .put("exchange_fee_micros", line.getExchangeFeeMicros())
          .put("dues_micros", line.getDuesMicros())
          .put("vat_micros", line.getVatMicros())
          .put("alone_micros", line.getAloneMicros());
    }
  }
}
