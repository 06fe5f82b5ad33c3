package eve.cli.prosumer;

import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.billing.Micros;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Role;
import eve.formats.Ranges;
import eve.sdk.Bill;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.wire.BillLine;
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
        "Show a window's bill line by line, worked out again from your own records. Exits with 1 if it is wrong.",
    footer = "%nExample:%n  eve bill --as home --window 12")
public final class BillCommand implements Callable<Integer> {
  @Mixin private final IdentityOptions as = new IdentityOptions();

  @Option(
      names = "--window",
      paramLabel = "N",
      description = "Default: the latest that is verified.")
  private @Nullable Long chosen;

  @Option(names = "--wait", description = "Wait until the window is billed.")
  private boolean wait;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() {
    try (EveClient client = as.connect(Role.PROSUMER)) {
      long window =
          Ranges.within(
              "--window",
              chosen != null ? chosen : Math.max(1, client.progress().join().getVerifiedThrough()),
              1,
              Integer.MAX_VALUE);
      Prosumer prosumer = new Prosumer(client);
      Bill bill =
          (wait ? prosumer.awaitBill(window) : prosumer.bill(window))
              .join()
              .orElseThrow(
                  () ->
                      new IllegalStateException(
                          "You have no bill for window "
                              + window
                              + (wait ? "." : ". If it is still to come, --wait waits for it.")));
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
      output.line(
          "%s",
          bill.isRight()
              ? "The bill agrees with your bid, dispatch and readings."
              : bill.overchargeMicros() > 0
                  ? "Claim the difference with: eve dispute --window " + window
                  : "The difference is not to your cost.");
      as.report(output, json);
      return bill.isRight() ? 0 : 1;
    }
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
