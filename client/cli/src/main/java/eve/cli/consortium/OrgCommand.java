package eve.cli.consortium;

import picocli.CommandLine.Command;

/** {@code eve org}. */
@Command(
    name = "org",
    description = "Make one member's keys, and join the network with them.",
    footer = "%nExample:%n  eve org init north --name agg1 --replica north.example.org:7400",
    subcommands = {OrgInitCommand.class, OrgJoinCommand.class, OrgReplicaCommand.class})
public final class OrgCommand {}
