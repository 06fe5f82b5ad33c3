package eve.cli.prosumer;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.billing.Micros;
import eve.billing.Sharing;
import eve.billing.Tally;
import eve.cli.console.Amounts;
import eve.cli.console.LocalTimes;
import eve.cli.console.Output;
import eve.network.community.OwnBills;
import eve.network.community.TimeSpan;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.wire.BillLine;
import eve.wire.BillSums;
import eve.wire.Customer;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.LongStream;

/**
 * A prosumer's bills of a span of time, checked and summed by the day. It belongs to one thread.
 */
final class BillSummary {
  private final TimeSpan span;
  private final ZoneId zone;
  private final Amounts amounts;
  private final OwnBills checks;
  private final SpanSums whole = new SpanSums();
  private final SortedMap<LocalDate, SpanSums> days = new TreeMap<>();
  private final long balanceMicros;
  private long heldMicros;

  BillSummary(EveClient client, TimeSpan span, ZoneId zone) {
    this.span = span;
    this.zone = zone;
    amounts = Amounts.of(client);
    checks = new OwnBills(client);
    long verified = client.progress().join().getVerifiedThrough();
    checks.read(
        LongStream.rangeClosed(span.firstWindow(), Math.min(verified, span.lastWindow())).boxed(),
        this::add);
    Customer customer = Records.own(client, span.firstWindow()).getCustomer();
    checks.countToCome(
        Math.max(Math.max(verified + 1, span.firstWindow()), customer.getFirstWindow()),
        Math.min(
            span.lastWindow(),
            customer.hasLastWindow() ? customer.getLastWindow() : Long.MAX_VALUE));
    balanceMicros = new Prosumer(client).balance().join();
  }

  OwnBills checks() {
    return checks;
  }

  private void add(OwnBills.Checked checked) {
    checks.count(checked);
    checked
        .bill()
        .ifPresent(
            bill -> {
              for (int t = 0; t < bill.lines().size(); t++) {
                BillLine line = bill.lines().get(t);
                long dispatchMicros = t == 0 ? bill.dispatchMicros() : 0;
                if (span.holds(bill.window(), t)
                    && (line.getBasis() != BillLine.Basis.NO_MEMBER || dispatchMicros != 0)) {
                  whole.add(line, dispatchMicros, checked.isMetered());
                  days.computeIfAbsent(
                          LocalDate.ofInstant(span.start(bill.window(), t), zone),
                          day -> new SpanSums())
                      .add(line, dispatchMicros, checked.isMetered());
                }
              }
              heldMicros += span.holds(bill.window(), 0) ? bill.heldMicros() : 0;
            });
  }

  /** Prints it, and returns it as a document. */
  ObjectNode show(Output output) {
    String from = LocalTimes.text(Instant.ofEpochMilli(span.fromMillis()), zone);
    String until = LocalTimes.text(Instant.ofEpochMilli(span.untilMillis()), zone);
    ObjectNode json =
        amounts
            .document()
            .put("from", from)
            .put("until", until)
            .put("first_window", span.firstWindow())
            .put("last_window", span.lastWindow());
    output.line(
        "From %s until %s, windows %d to %d:", from, until, span.firstWindow(), span.lastWindow());
    output.line("%-10s %10s %10s %10s %12s", "day", "took kWh", "gave kWh", "shared kWh", "cost");
    ArrayNode list = json.putArray("days");
    days.forEach(
        (day, own) -> {
          row(output, day.toString(), own.sums());
          describe(own, list.addObject().put("date", day.toString()));
        });
    row(output, "in all", whole.sums());
    describe(whole, json);
    printAmounts(output);
    checks.problems().forEach(problem -> output.line("Wrong in %s.", problem));
    checks.gaps().forEach(gap -> output.line("Not checked in %s.", gap));
    output.line("%s", conclusion());
    json.putObject("checks")
        .put("right", checks.right())
        .put("wrong", checks.wrong())
        .put("unchecked", checks.unchecked());
    return json.put("held_micros", heldMicros)
        .put("balance_micros", balanceMicros)
        .put("right", checks.wrong() + checks.unchecked() == 0)
        .putPOJO("problems", checks.problems())
        .putPOJO("unchecked", checks.gaps());
  }

  private void printAmounts(Output output) {
    BillSums sums = whole.sums();
    output.line(
        "It cost %s: %s at dispatch, %s for energy by the meter, %s in fees, %s in penalties%s.",
        amounts.text(Tally.totalMicros(sums)),
        amounts.text(sums.getDispatchMicros()),
        amounts.text(Tally.energyMicros(sums) - sums.getDispatchMicros()),
        amounts.text(sums.getFeesMicros()),
        amounts.text(sums.getPenaltyMicros()),
        whole.isMetered()
            ? ", "
                + amounts.text(sums.getDuesMicros())
                + " in dues, "
                + amounts.text(sums.getVatMicros())
                + " in VAT"
            : "");
    if (whole.isMetered()) {
      output.line(
          whole.savedMicros() < 0
              ? "That is %s more than without the community."
              : "You saved %s through the community.",
          amounts.text(Math.abs(whole.savedMicros())));
    }
    if (sums.getProvisionalIntervals() > 0) {
      output.line("%d intervals are provisional.", sums.getProvisionalIntervals());
    }
    if (heldMicros > 0) {
      output.line("Credits of %s were put in escrow.", amounts.text(heldMicros));
    }
    output.line("Your balance is %s.", amounts.text(balanceMicros));
  }

  private String conclusion() {
    if (checks.wrong() + checks.unchecked() == 0) {
      return checks.right() == 0
          ? "You were not enrolled in that time, and have no bills."
          : "Every bill agrees with your bids, dispatch and readings ("
              + checks.right()
              + " checked).";
    }
    return "Bills that are right: "
        + checks.right()
        + ". Wrong: "
        + checks.wrong()
        + ". Not checked in full: "
        + checks.unchecked()
        + ". 'eve bill --window N' shows one.";
  }

  private static void row(Output output, String day, BillSums sums) {
    output.line(
        "%-10s %10.3f %10.3f %10.3f %12s",
        day,
        Sharing.kwh(sums.getImportMwh()),
        Sharing.kwh(sums.getExportMwh()),
        Sharing.kwh(sums.getLocalImportMwh() + sums.getLocalExportMwh()),
        Micros.text(Tally.totalMicros(sums)));
  }

  private static void describe(SpanSums own, ObjectNode json) {
    BillSums sums = own.sums();
    json.put("import_kwh", Sharing.kwh(sums.getImportMwh()))
        .put("export_kwh", Sharing.kwh(sums.getExportMwh()))
        .put("local_import_kwh", Sharing.kwh(sums.getLocalImportMwh()))
        .put("local_export_kwh", Sharing.kwh(sums.getLocalExportMwh()))
        .put("dispatch_micros", sums.getDispatchMicros())
        .put("deviation_micros", Tally.energyMicros(sums) - sums.getDispatchMicros())
        .put("fees_micros", sums.getFeesMicros())
        .put("dues_micros", sums.getDuesMicros())
        .put("penalty_micros", sums.getPenaltyMicros())
        .put("vat_micros", sums.getVatMicros())
        .put("total_micros", Tally.totalMicros(sums))
        .put("missing_intervals", sums.getMissingIntervals())
        .put("provisional_intervals", sums.getProvisionalIntervals());
    if (own.isMetered()) {
      json.put("alone_micros", sums.getAloneMicros()).put("saved_micros", own.savedMicros());
    }
  }
}
