package eve.cli.prosumer;

import picocli.CommandLine.Command;

/** {@code eve meter}. */
@Command(
    name = "meter",
    description = "Work with meter files: CSV, Green Button XML and NEM12.",
    footer = "%nExample:%n  eve meter read config/meter.csv --time-zone Europe/Vienna",
    subcommands = {
      MeterReadCommand.class,
      MeterSubmitCommand.class,
      MeterImportCommand.class,
    })
final class MeterCommand {}
