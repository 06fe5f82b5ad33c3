package eve.cli.prosumer;

import static eve.formats.Labels.label;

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
  void show(Bill bill, boolean metered) {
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
}
