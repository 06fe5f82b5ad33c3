package eve.cli.prosumer;

import eve.cli.console.Amounts;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Role;
import eve.formats.Ranges;
import eve.sdk.Bill;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.sdk.Schedule;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve dispute}. */
@Command(
    name = "dispute",
    description =
        "Move what a bill overcharged, or what you paid for a window that is never billed, to escrow for the admins' vote.",
    footer = "%nExample:%n  eve dispute --as home --window 12")
public final class DisputeCommand implements Callable<Integer> {
  @Mixin private final IdentityOptions as = new IdentityOptions();

  @Option(names = "--window", required = true, paramLabel = "N", description = "The bill's window.")
  private long window;

  @Option(
      names = "--amount",
      description = "What you claim (default: what 'eve bill' finds overcharged).")
  private @Nullable String amount;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() {
    try (EveClient client = as.connect(Role.PROSUMER)) {
      Prosumer prosumer = new Prosumer(client);
      Optional<Bill> bill = prosumer.bill(window).join();
      long micros =
          amount != null
              ? Ranges.micros(amount)
              : bill.map(Bill::overchargeMicros)
                  .orElseGet(
                      () ->
                          prosumer
                              .dispatch(window)
                              .join()
                              .filter(own -> own.window() == window)
                              .map(Schedule::amountMicros)
                              .orElse(0L));
      if (micros <= 0) {
        List<String> unchecked = bill.map(Bill::unchecked).orElse(List.of());
        if (!unchecked.isEmpty() || Records.own(client, window).getPruned()) {
          throw new IllegalStateException(
              "Your records cannot tell whether window "
                  + window
                  + " was overcharged: "
                  + (unchecked.isEmpty() ? "they are pruned" : String.join("; ", unchecked))
                  + ". While it can be disputed, --amount claims all the same.");
        }
        throw new IllegalStateException(
            "Nothing was overcharged in window "
                + window
                + " by your own records. To claim all the same, give --amount.");
      }
      long hold = prosumer.dispute(window, bill.map(Bill::revision).orElse(0), micros).join();
      output.line(
          "%s waits in escrow as hold %d, for your aggregator or the admins to settle.",
          Amounts.of(client).text(micros), hold);
      as.report(output, Output.object().put("hold", hold).put("amount_micros", micros));
    }
    return 0;
  }
}
