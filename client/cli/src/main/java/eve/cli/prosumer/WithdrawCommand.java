package eve.cli.prosumer;

import eve.cli.console.Amounts;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.formats.Ranges;
import eve.sdk.Admin;
import eve.sdk.Aggregator;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve withdraw}. */
@Command(
    name = "withdraw",
    description = {
      "Take money off the ledger, to be paid out beyond it.",
      "A prosumer hands it to its aggregator. The treasurer pays out an aggregator's, and an aggregator closes a former prosumer's account."
    },
    footer =
        "%nExamples:%n  eve withdraw --as home 20%n  eve withdraw --as utility/admin --account agg1 1000%n  eve withdraw --as north/aggregators/agg1 --account flat-7")
public final class WithdrawCommand implements Callable<Integer> {
  @Parameters(
      arity = "0..1",
      paramLabel = "AMOUNT",
      description = "In units of the currency. An account that is closed gives all.")
  private @Nullable String amount;

  @Option(
      names = "--account",
      paramLabel = "ID",
      description =
          "For the treasurer: an aggregator, pool:community, pool:grid (the grid owner's fees) or pool:tax (VAT). For an aggregator: its former prosumer.")
  private @Nullable String account;

  @Mixin private final IdentityOptions as = new IdentityOptions();
  @Mixin private final Output output = new Output();

  @Override
  public Integer call() {
    try (EveClient client = as.connect(Role.PROSUMER, Role.ADMIN, Role.AGGREGATOR)) {
      Role role = client.identity().certificate().attributes().role();
      if ((role == Role.PROSUMER) != (account == null)
          || (role == Role.AGGREGATOR) != (amount == null)) {
        throw new BadInputException(
            "A prosumer gives an amount, an aggregator --account, and the treasurer both.");
      }
      String whose = Objects.requireNonNullElse(account, client.identity().id());
      long micros =
          amount == null ? new Aggregator(client).balance(whose).join() : Ranges.micros(amount);
      Amounts amounts = Amounts.of(client);
      switch (role) {
        case PROSUMER -> new Prosumer(client).withdraw(micros).join();
        case ADMIN -> new Admin(client).payOut(whose, micros).join();
        default -> new Aggregator(client).closeAccount(whose).join();
      }
      output.line("Took %s off the account of %s.", amounts.text(micros), whose);
      as.report(output, amounts.document().put("account", whose).put("amount_micros", micros));
    }
    return 0;
  }
}
