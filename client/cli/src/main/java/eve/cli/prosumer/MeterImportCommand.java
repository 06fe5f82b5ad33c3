package eve.cli.prosumer;

import eve.cli.console.Bar;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.cli.console.TableOptions;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.formats.community.OperatorFile;
import eve.genesis.CommunityRules;
import eve.network.community.CommunityLedger;
import eve.network.community.ImportReport;
import eve.network.community.ReadingsImport;
import eve.sdk.EveClient;
import eve.wire.Empty;
import eve.wire.Operation;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve meter import}. */
@Command(
    name = "import",
    description = {
      "As the meter operator, send one file with the readings of all metering points, and account for each of its rows.",
      "Exits with 1 if a value differs from the ledger's or was not taken, and with 3 if readings are missing."
    },
    footer =
        "%nExamples:%n  eve meter import --as village/meter-operator readings.csv%n  eve meter import --as village/meter-operator corrections.csv --correct",
    sortOptions = false,
    abbreviateSynopsis = true)
final class MeterImportCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "FILE",
      description = "CSV with metering_point, start, import_kwh and export_kwh.")
  private Path path = Path.of("");

  @Mixin private final IdentityOptions as = new IdentityOptions();

  @Option(
      names = "--correct",
      description =
          "Replace values that differ from the ledger's. Their windows are settled again.")
  private boolean correct;

  @Mixin private final TableOptions options = new TableOptions();

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() {
    try (EveClient client = as.connect(Role.METER);
        Bar bar = output.bar("Windows")) {
      if (!client.identity().certificate().attributes().asset().equals(CommunityRules.OPERATOR)) {
        throw new BadInputException(
            as.folder()
                + " holds one meter, and this is for the meter operator. Use 'eve meter submit'.");
      }
      // The ledger's clock moves only with a block.
      client.submit(Operation.newBuilder().setTick(Empty.getDefaultInstance()).build()).join();
      if (CommunityLedger.findTerms(client).isEmpty()) {
        output.progress(
            "This network does not settle by the meters, so it takes only points such as non-members-agg1. Times without an offset are UTC, unless --time-zone says otherwise.");
      }
      OperatorFile file =
          OperatorFile.open(
              path, CommunityLedger.zone(client), Intervals.length(client), options.settings());
      ReadingsImport readings =
          new ReadingsImport(client, file, correct, client.progress().join().getCurrentWindow());
      readings.notes().forEach(note -> output.progress("%s", note));
      for (long window = readings.firstWindow(); window <= readings.lastWindow(); window++) {
        bar.reached(
            window - readings.firstWindow(), readings.lastWindow() + 1 - readings.firstWindow());
        readings.post(window);
      }
      ImportReport report = readings.report();
      report.sentences().forEach(sentence -> output.line("%s", sentence));
      if (report.count(ImportReport.Fate.DIFFERENT) > 0) {
        output.line("If the file is right, send it again with --correct.");
      }
      if (readings.cameAfterAVerdict()) {
        output.progress(
            "Some values of sensors or of non-members came after their windows were verified. Those verdicts stand.");
      }
      if (!report.hasReadings()) {
        output.progress(
            "None of the file's readings is on the ledger, which begins at %s.", client.startOf(1));
      }
      as.report(
          output,
          Output.object().putPOJO("notes", readings.notes()).set("readings", report.json()));
      return status(report);
    }
  }

  static int status(ImportReport report) {
    return report.hasLosses() || !report.hasReadings() ? 1 : report.hasGaps() ? 3 : 0;
  }
}
