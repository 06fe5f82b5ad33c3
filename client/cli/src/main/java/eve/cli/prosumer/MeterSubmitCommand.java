package eve.cli.prosumer;

import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.formats.meter.MeterFile;
import eve.genesis.CommunityRules;
import eve.network.NetworkFolder;
import eve.network.community.ImportReport;
import eve.network.community.ImportReport.Fate;
import eve.network.community.MeterSubmission;
import eve.sdk.EveClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve meter submit}. */
@Command(
    name = "submit",
    description = {
      "Send a meter file's readings for every finished interval that the ledger still takes.",
      "A reading is never replaced, so sending a longer file later adds only what is new. Exits with 1 if a value differs from the ledger's, or is too old."
    },
    footer = "%nExample:%n  eve meter submit --as home readings.csv --time-zone Europe/Vienna",
    sortOptions = false,
    abbreviateSynopsis = true)
public final class MeterSubmitCommand implements Callable<Integer> {
  @Parameters(paramLabel = "FILE", description = "CSV, Green Button XML or NEM12.")
  private Path path = Path.of("");

  @Mixin private final IdentityOptions as = new IdentityOptions();

  @Option(
      names = "--with-estimates",
      description = "Also send what the file marks as estimated. It then counts as metered.")
  private boolean withEstimates;

  @Mixin private final MeterOptions options = new MeterOptions();
  @Mixin private final Output output = new Output();

  @Override
  public Integer call() {
    MeterFile file = options.read(path);
    file.notes().forEach(note -> output.progress("%s", note));
    file.problems().forEach(problem -> output.progress("%s: %s", path, problem));
    Path own = as.folder().resolve(NetworkFolder.METER);
    try (EveClient client =
        as.connect(
            Files.isDirectory(own) ? NetworkFolder.identity(own) : as.identity(), Role.METER)) {
      if (client.identity().certificate().attributes().asset().equals(CommunityRules.OPERATOR)) {
        throw new BadInputException(
            as.folder()
                + " is the meter operator, and this is for one meter. Use 'eve meter import'.");
      }
      MeterSubmission submission = new MeterSubmission(client, file, withEstimates);
      ImportReport report = submission.send();
      report.sentences().forEach(sentence -> output.line("%s", sentence));
      if (submission.spread() > 0) {
        output.line(
            "%d were spread from readings of another length, and are marked so.",
            submission.spread());
      }
      if (report.count(Fate.DIFFERENT) > 0) {
        output.line(
            "A meter never replaces its own reading. Only a community's meter operator can correct one.");
      }
      if (!report.hasReadings()) {
        output.progress(
            "Nothing was submitted. The file runs from %s to %s.", file.first(), file.last());
      }
      as.report(
          output,
          Output.object()
              .putPOJO("windows", submission.windows())
              .put("spread", submission.spread())
              .putPOJO("problems", file.problems())
              .put("submitted", report.count(Fate.NEW))
              .put(
                  "already_there",
                  report.count(Fate.SAME)
                      + report.count(Fate.DIFFERENT)
                      + report.count(Fate.NOT_COMPARED))
              .put("estimated", report.count(Fate.ESTIMATED))
              .put("not_taken", report.count(Fate.TOO_OLD) + report.count(Fate.NO_MEMBER))
              .put("unfinished", report.count(Fate.NOT_OVER))
              .set("readings", report.json()));
      return MeterImportCommand.status(report);
    }
  }
}
