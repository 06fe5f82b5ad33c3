package eve.cli;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.Help;
import picocli.CommandLine.IHelpSectionRenderer;
import picocli.CommandLine.Model.UsageMessageSpec;

/** The subcommands, by class name: loading only the one that is run saves most of a start. */
final class Commands {
  /**
   * Commands that the help lists under one heading. Each class is its command's name, capitalised,
   * and "Command".
   */
  private record Group(String heading, List<String> classes) {
    Group(String heading, String classes) {
      this(heading, List.of(classes.split(" ")));
    }
  }

  private static final List<Group> GROUPS =
      List.of(
          new Group("Try it", "trial.Demo community.Settle"),
          new Group(
              "Run a community",
              "trial.Init ops.Start ops.Stop ops.Status ops.Dashboard consortium.Enroll prosumer.Meter community.Invoice consortium.Deposit community.Portal community.Link"),
          new Group(
              "Be a member",
              "prosumer.Bill prosumer.Prices prosumer.Balance prosumer.Export prosumer.Dispute prosumer.Withdraw prosumer.Receipt"),
          new Group("Connect devices", "prosumer.Bid prosumer.Dispatch prosumer.Bridge"),
          new Group(
              "Found a consortium, and vote",
              "consortium.Org consortium.Genesis consortium.Propose consortium.Proposals consortium.Approve consortium.Inspect"),
          new Group(
              "Keys and certificates",
              "consortium.Request consortium.Sign consortium.Accept consortium.Renew consortium.Revoke consortium.Passphrase"),
          new Group(
              "Keep the ledger running",
              "ops.Replica ops.Aggregator ops.Audit ops.Backup ops.Restore ops.Archive"),
          new Group(
              "Research",
              "trial.Simulate trial.Compare research.Clear research.PowerFlow research.Zones research.Verify research.Experiments bench.Bench"));

  private static final List<String> CLASSES =
      GROUPS.stream().flatMap(group -> group.classes().stream()).toList();

  private Commands() {}

  /** Adds the subcommand that the arguments begin with, or else all of them. */
  static void addTo(CommandLine eve, String... arguments) {
    List<String> named =
        CLASSES.stream()
            .filter(name -> arguments.length > 0 && commandOf(name).equals(arguments[0]))
            .toList();
    for (String name : named.isEmpty() ? CLASSES : named) {
      try {
        eve.addSubcommand(new CommandLine(Class.forName("eve.cli." + name + "Command")));
      } catch (ClassNotFoundException e) {
        throw new IllegalStateException("this installation lacks " + e.getMessage(), e);
      }
    }
    Map<String, IHelpSectionRenderer> sections = eve.getHelpSectionMap();
    sections.put(UsageMessageSpec.SECTION_KEY_COMMAND_LIST_HEADING, help -> "");
    sections.put(UsageMessageSpec.SECTION_KEY_COMMAND_LIST, Commands::grouped);
  }

  private static String grouped(Help help) {
    StringBuilder text = new StringBuilder();
    for (Group group : GROUPS) {
      Map<String, Help> commands = new LinkedHashMap<>();
      group.classes().stream()
          .map(Commands::commandOf)
          .forEach(
              name ->
                  help.subcommands().entrySet().stream()
                      .filter(entry -> entry.getValue().commandSpec().name().equals(name))
                      .forEach(entry -> commands.put(entry.getKey(), entry.getValue())));
      text.append(help.createHeading("%n%s:%n", group.heading()))
          .append(help.commandList(commands));
    }
    return text.toString();
  }

  private static String commandOf(String className) {
    return className.substring(className.indexOf('.') + 1).toLowerCase(Locale.ROOT);
  }
}
