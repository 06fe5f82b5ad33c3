package eve.cli.bench;

import picocli.CommandLine.Command;

/** {@code eve bench}. */
@Command(
    name = "bench",
    description = "Measure EVE on this machine, against baselines from the same run.",
    footer = "%nExample:%n  eve bench ledger",
    subcommands = {
      LedgerBenchCommand.class,
      YearBenchCommand.class,
      RoundsBenchCommand.class,
      MarketBenchCommand.class,
      VerificationBenchCommand.class,
    })
public final class BenchCommand {}
