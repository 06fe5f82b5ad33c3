package eve.cli.prosumer;

import eve.cli.console.ArchiveOption;
import eve.cli.console.Bar;
import eve.cli.console.IdentityOptions;
import eve.cli.console.LocalTimes;
import eve.cli.console.Output;
import eve.crypto.DurableFile;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.formats.table.CsvWriter;
import eve.network.community.TimeSpan;
import eve.sdk.Aggregator;
import eve.sdk.EveClient;
import eve.wire.Statement;
import eve.wire.StatementsQuery;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve export}. */
@Command(
    name = "export",
    description = {
      "Write prices and verdicts as CSV; for a prosumer also its dispatch, readings, bills and totals, and for an aggregator those of all its prosumers.",
      "Without --from, it writes 24 windows. Dispatch and readings are kept only for the time of disputes."
    },
    footer = "%nExample:%n  eve export --as home --out march --month 2027-03")
public final class ExportCommand implements Callable<Integer> {

  private static final int MAX_WINDOWS = 10_000;
  private static final long MAX_ROWS = 2_000_000;

  @Mixin private final IdentityOptions as = new IdentityOptions();

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Where to write the files (default: ${DEFAULT-VALUE}).")
  private Path out = Path.of("export");

  @Mixin private final ArchiveOption archive = new ArchiveOption();
  @Mixin private final SpanOptions span = new SpanOptions();
  @Mixin private final LocalTimes times = new LocalTimes();

  @Option(names = "--force", description = "Replace files that are there.")
  private boolean force;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException {
    try (EveClient client = archive.connect(as, output);
        Bar bar = output.bar("Windows")) {
      Role role = client.identity().certificate().attributes().role();
      ZoneId zone = times.zone(client);
      long dispatched = client.progress().join().getDispatchedThrough();
      if (dispatched < 1) {
        throw new IllegalStateException("No window up to that one has been dispatched.");
      }
      TimeSpan asked = span.spanUpTo(client, zone, dispatched, MAX_WINDOWS);
      ExportTables tables = new ExportTables(client, asked, zone);
      boolean withAccounts = role == Role.PROSUMER || role == Role.AGGREGATOR;
      requireFree(tables.byName(withAccounts).keySet());
      long first = asked.firstWindow();
      long last = asked.lastWindow();
      long prunedThrough = 0;
      for (long window = first; window <= last; window++) {
        bar.reached(window - first, last - first + 1);
        tables.add(client.window(window).join());
        List<Statement> statements = statements(client, role, window);
        if ((last - first + 1)
                * statements.size()
                * client.network().genesis().getRules().getIntervals()
            > MAX_ROWS) {
          throw new BadInputException(
              "That would be more than "
                  + MAX_ROWS
                  + " rows in a file. Export fewer windows at a time.");
        }
        for (Statement statement : statements) {
          tables.add(window, statement);
          prunedThrough = statement.getPruned() ? window : prunedThrough;
        }
      }
      tables.addTotals();
      Map<String, CsvWriter> files = tables.byName(withAccounts);
      requireFree(files.keySet());
      DurableFile.createFolders(out);
      files.forEach((name, table) -> table.write(path(name)));
      if (tables.unreadable() > 0) {
        output.progress(
            "%d records are sealed for other keys, and were left out.", tables.unreadable());
      }
      if (tables.unbilled() > 0) {
        output.progress(
            "Bills that have not been posted, and are not in the totals: %,d.", tables.unbilled());
      }
      if (prunedThrough > 0) {
        output.progress(
            "The ledger no longer has the dispatch and readings up to window %d; only the bills.",
            prunedThrough);
      }
      List<String> written = files.keySet().stream().map(name -> path(name).toString()).toList();
      output.line("Wrote windows %d to %d: %s", first, last, String.join(", ", written));
      as.report(
          output,
          Output.object()
              .put("from", first)
              .put("to", last)
              .put("time_zone", zone.getId())
              .put("pruned_through", prunedThrough)
              .putPOJO("files", written));
    }
    return 0;
  }

  private void requireFree(Set<String> tables) {
    tables.stream()
        .map(this::path)
        .filter(file -> !force && Files.exists(file))
        .findFirst()
        .ifPresent(
            file -> {
              throw new BadInputException(
                  file + " is there already. Name another --out, or add --force.");
            });
  }

  private Path path(String table) {
    return out.resolve(table + ".csv");
  }

  private static List<Statement> statements(EveClient client, Role role, long window) {
    return switch (role) {
      case AGGREGATOR ->
          new Aggregator(client).statements(window, StatementsQuery.Part.METERING).join();
      case PROSUMER -> List.of(Records.own(client, window));
      default -> List.of();
    };
  }
}
