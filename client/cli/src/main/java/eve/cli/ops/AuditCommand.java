package eve.cli.ops;

import static eve.formats.Labels.hex;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Bar;
import eve.cli.console.FileNames;
import eve.cli.console.Output;
import eve.formats.BadInputException;
import eve.ledger.UpgradeNeeded;
import eve.network.ArchivedLedger;
import eve.network.NetworkAudit;
import eve.network.NetworkFolder;
import eve.replica.chain.ChainAudit;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve audit}. */
@Command(
    name = "audit",
    description = {
      "Replay a stopped network's chain or an archive, and name the first bad block.",
      "It checks hashes, certificates, signatures, results, state and money, and changes nothing.",
      "Exits with 1 if a block is bad, and with 3 if the contracts met a fault."
    },
    footer = "%nExample:%n  eve audit my-network")
final class AuditCommand implements Callable<Integer> {
  private static final int FAULTS = 3;

  @Parameters(
      paramLabel = "DIR",
      description = "The folder of a network, of one replica, or of an archive.")
  private Path dir = Path.of("");

  @Option(
      names = "--archive",
      paramLabel = "DIR",
      description =
          "An archive that comes before the stores. Those in the replicas' own folders are found unasked.")
  private List<Path> archives = new ArrayList<>();

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException {
    FileNames.requireFitForStore(dir);
    if (Files.isRegularFile(dir) && dir.toString().endsWith(".gz")) {
      throw new BadInputException(dir + " is one file. Name the archive's folder.");
    }
    for (Path archive : archives) {
      ArchivedLedger.requireArchive(archive);
    }
    NetworkAudit audit;
    try (Bar bar = output.bar("Replaying blocks")) {
      audit = NetworkAudit.of(NetworkFolder.network(dir), dir, archives, bar::reached);
    } catch (UpgradeNeeded e) {
      throw new IOException(e.getMessage(), e);
    }
    output.json(json(audit));
    audit
        .archive()
        .holding(audit.archive().last())
        .ifPresent(
            last ->
                output.line("The archive ends with %s, at block %d.", last.path(), last.last()));
    for (NetworkAudit.Audited store : audit.stores()) {
      ChainAudit.Report report = store.report();
      String good = store.replayed() ? "replayed to block " : "agrees to block ";
      output.line(
          "%s: %s",
          store.folder(),
          report.finding().map(NetworkAudit::describe).orElse(good + report.height()));
    }
    audit.faults().forEach(fault -> output.line("A fault in the contracts: %s", fault));
    if (!audit.isSound()) {
      output.line("The audit failed.");
      return ExitCode.SOFTWARE;
    }
    if (!audit.passed()) {
      output.line(
          "The chain is good, but the contracts could not do the work listed above. Settle what is owed, and report it to EVE's makers.");
      return FAULTS;
    }
    output.line(
        "The audit passed: %,d blocks, %,d transactions, and the money adds up.",
        audit.longest().height(), audit.longest().transactions());
    return 0;
  }

  private static ObjectNode json(NetworkAudit audit) {
    ObjectNode json =
        Output.object()
            .put("audit", audit.passed() ? "ok" : audit.isSound() ? "faults" : "failed")
            .put("height", audit.longest().height())
            .put("transactions", audit.longest().transactions())
            .put("head", hex(audit.longest().head()))
            .put("archive_files", audit.archive().files().size());
    audit.stores().stream()
        .flatMap(store -> store.report().finding().stream())
        .mapToLong(ChainAudit.Finding::block)
        .min()
        .ifPresent(block -> json.put("first_bad_block", block));
    audit.faults().forEach(json.putArray("faults")::add);
    ArrayNode stores = json.putArray("stores");
    for (NetworkAudit.Audited store : audit.stores()) {
      ObjectNode entry =
          stores
              .addObject()
              .put("folder", store.folder().toString())
              .put("replayed", store.replayed())
              .put("height", store.report().height());
      store
          .report()
          .finding()
          .ifPresent(
              found -> entry.put("bad_block", found.block()).put("problem", found.problem()));
    }
    return json;
  }
}
