package eve.cli;

import java.util.List;
import java.util.Locale;
import picocli.CommandLine;

/** The subcommands, by class name: loading only the one that is run saves most of a start. */
final class Commands {
  /** In the order of the help. Each class is its command's name, capitalised, and "Command". */
  private static final List<String> CLASSES =
      List.of(
          "trial.Demo",
          "trial.Simulate",
          "trial.Compare",
          "trial.Init",
          "community.Settle",
          "community.Invoice",
          "ops.Start",
          "ops.Stop",
          "ops.Status",
          "ops.Dashboard",
          "ops.Replica",
          "ops.Aggregator",
          "ops.Audit",
          "ops.Backup",
          "ops.Restore",
          "ops.Archive",
          "consortium.Org",
          "consortium.Genesis",
          "consortium.Request",
          "consortium.Enroll",
          "consortium.Accept",
          "consortium.Renew",
          "consortium.Passphrase",
          "consortium.Sign",
          "consortium.Revoke",
          "consortium.Deposit",
          "consortium.Propose",
          "consortium.Proposals",
          "consortium.Approve",
          "consortium.Inspect",
          "prosumer.Bid",
          "prosumer.Dispatch",
          "prosumer.Bridge",
          "prosumer.Meter",
          "prosumer.Bill",
          "prosumer.Dispute",
          "prosumer.Balance",
          "prosumer.Withdraw",
          "prosumer.Prices",
          "prosumer.Export",
          "prosumer.Receipt",
          "research.Clear",
          "research.PowerFlow",
          "research.Zones",
          "research.Verify",
          "research.Experiments",
          "bench.Bench");

  private Commands() {}

  /** Adds the subcommand that the arguments begin with, or else all of them. */
  static void addTo(CommandLine eve, String... arguments) {
    List<String> named =
        CLASSES.stream()
            .filter(
                name ->
                    arguments.length > 0
                        && name.substring(name.indexOf('.') + 1)
                            .toLowerCase(Locale.ROOT)
                            .equals(arguments[0]))
            .toList();
    for (String name : named.isEmpty() ? CLASSES : named) {
      try {
        eve.addSubcommand(new CommandLine(Class.forName("eve.cli." + name + "Command")));
      } catch (ClassNotFoundException e) {
        throw new IllegalStateException("this installation lacks " + e.getMessage(), e);
      }
    }
  }
}
