package eve.cli.prosumer;

import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.billing.Customers;
import eve.billing.Micros;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Role;
import eve.formats.Ranges;
import eve.sdk.Bill;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.wire.BillLine;
import eve.wire.Statement;
import java.time.Instant;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve bill}. */
@Command(
    name = "bill",
    description =
        "Show a window's bill line by line, worked out again from your own records. Exits with 1 if it is wrong, and with 3 if not all of it could be checked.",
    footer = "%nExample:%n  eve bill --as home --window 12")
public final class BillCommand implements Callable<Integer> {
  private static final int UNCHECKED = 3;
  private static final long POLL_MILLIS = 1000;

  @Mixin private final IdentityOptions as = new IdentityOptions();

  @Option(
      names = "--window",
      paramLabel = "N",
      description = "Default: the latest that is verified.")
  private @Nullable Long chosen;

  @Option(
      names = "--wait",
      description = "Wait until the window is billed, with every reading that is on the ledger.")
  private boolean wait;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws InterruptedException {
    try (EveClient client = as.connect(Role.PROSUMER)) {
      long window =
          Ranges.within(
              "--window",
              chosen != null ? chosen : Math.max(1, client.progress().join().getVerifiedThrough()),
              1,
              Integer.MAX_VALUE);
      Prosumer prosumer = new Prosumer(client);
      if (wait) {
        prosumer.awaitBill(window).join();
        while (awaitsRevision(Records.own(client, window))) {
          Thread.sleep(POLL_MILLIS);
        }
      }
      Bill bill =
          prosumer
              .bill(window)
              .join()
              .orElseThrow(() -> new IllegalStateException(whyNone(client, window)));
      ObjectNode json = Output.object().put("window", window).put("revision", bill.revision());
      describeLines(client, bill, json.putArray("lines"));
      long balance = prosumer.balance().join();
      json.put("dispatch_micros", bill.dispatchMicros())
          .put("billed_micros", bill.billedMicros())
          .put("total_micros", bill.totalMicros())
          .put("held_micros", bill.heldMicros())
          .put("balance_micros", balance)
          .put("remark", bill.remark())
          .put("right", bill.isRight())
          .putPOJO("problems", bill.problems())
          .putPOJO("unchecked", bill.unchecked())
          .put("overcharge_micros", bill.overchargeMicros());
      output.line(
          "Window %d cost %s: %s at dispatch and %s by this bill. Your balance is %s.",
          window,
          Micros.text(bill.totalMicros()),
          Micros.text(bill.dispatchMicros()),
          Micros.text(bill.billedMicros()),
          Micros.text(balance));
      if (bill.heldMicros() > 0) {
        output.line("A credit of %s waits in escrow.", Micros.text(bill.heldMicros()));
      }
      if (!bill.remark().isEmpty()) {
        output.line("Your aggregator remarks: %s", bill.remark());
      }
      bill.problems().forEach(problem -> output.line("Wrong: %s.", problem));
      bill.unchecked().forEach(gap -> output.line("Not checked: %s.", gap));
      output.line("%s", conclusion(bill));
      as.report(output, json);
      return bill.isRight() ? 0 : bill.isWrong() ? 1 : UNCHECKED;
    }
  }

  private static boolean awaitsRevision(Statement statement) {
    return !statement.getPruned()
        && statement.getBillsCount() > 0
        && statement.getBills(statement.getBillsCount() - 1).getReadingsSeen()
            < statement.getReadings().getPartsCount();
  }

  private String whyNone(EveClient client, long window) {
    String none = "You have no bill for window " + window;
    Statement statement = Records.own(client, window);
    if (statement.getPruned() && Customers.isActive(statement.getCustomer(), window)) {
      return none + ": your aggregator posted none in time, and no longer can.";
    }
    return none + (wait ? "." : ". If it is still to come, --wait waits for it.");
  }

  private static String conclusion(Bill bill) {
    if (bill.isRight()) {
      return "The bill agrees with your bid, dispatch and readings.";
    }
    if (!bill.isWrong()) {
      return "Whether this bill is right cannot be told from your records.";
    }
    if (bill.overchargeMicros() > 0) {
      return "Claim the difference with: eve dispute --window " + bill.window();
    }
    return bill.unchecked().isEmpty()
        ? "The difference is not to your cost."
        : "What could be checked shows no overcharge.";
  }

  private void describeLines(EveClient client, Bill bill, ArrayNode json) {
    output.line(
        "%-20s %-11s %10s %10s %9s %11s %10s %10s",
        "from", "basis", "sched. kWh", "kWh", "price", "deviation", "tariff", "penalty");
    for (int t = 0; t < bill.lines().size(); t++) {
      BillLine line = bill.lines().get(t);
      Instant from = Intervals.start(client, bill.window(), t);
      String basis = label(line.getBasis());
      output.line(
          "%-20s %-11s %10.4f %10.4f %9.4f %11s %10s %10s",
          from,
          basis,
          line.getScheduledKwh(),
          line.getEnergyKwh(),
          line.getPricePerKwh(),
          Micros.text(line.getDeviationMicros()),
          Micros.text(line.getTariffMicros()),
          Micros.text(line.getPenaltyMicros()));
      json.addObject()
          .put("from", from.toString())
          .put("basis", basis)
          .put("scheduled_kwh", line.getScheduledKwh())
          .put("energy_kwh", line.getEnergyKwh())
          .put("price_per_kwh", line.getPricePerKwh())
          .put("deviation_micros", line.getDeviationMicros())
          .put("tariff_micros", line.getTariffMicros())
          .put("penalty_micros", line.getPenaltyMicros());
    }
  }
}
