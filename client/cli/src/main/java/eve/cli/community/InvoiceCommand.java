package eve.cli.community;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.protobuf.ByteString;
import eve.cli.console.ArchiveOption;
import eve.cli.console.Bar;
import eve.cli.console.IdentityOptions;
import eve.cli.console.LocalTimes;
import eve.cli.console.Output;
import eve.crypto.Attributes;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.community.CommunityFile;
import eve.formats.community.Language;
import eve.formats.invoice.InvoiceCheck;
import eve.formats.invoice.InvoiceFiles;
import eve.genesis.Charter;
import eve.network.CommunityLink;
import eve.network.community.CommunityLedger;
import eve.network.community.FinalRun;
import eve.network.community.Finding;
import eve.network.community.InvoiceDraft;
import eve.network.community.OwnInvoice;
import eve.sdk.EveClient;
import eve.wire.CommunityTerms;
import java.io.IOException;
import java.nio.file.Path;
import java.time.YearMonth;
import java.time.ZoneId;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve invoice}: an aggregator's invoice run, or a member's check of its invoice. */
@Command(
    name = "invoice",
    description =
        "As an aggregator, preview a month's invoices or make them final. As a member, check yours against the ledger.",
    footer =
        "%nA preview exits with 3 while something is missing or provisional, and a final run that is refused with 1. A member's check exits with 1 if the invoice is wrong, and with 3 if not all of it could be checked.%n%nExamples:%n  eve invoice --as net/aggregators/agg1 --month 2027-03 --out invoices%n  eve invoice --as net/aggregators/agg1 --month 2027-03 --out invoices --final%n  eve invoice --as home invoice-2027-03-000017-home.pdf",
    sortOptions = false)
final class InvoiceCommand implements Callable<Integer> {
  private static final int INCOMPLETE = 3;

  @Parameters(
      arity = "0..1",
      paramLabel = "PDF",
      description = "A member's invoice. Without it, the anchored figures are shown and checked.")
  @Nullable Path pdf;

  @Mixin IdentityOptions as = new IdentityOptions();

  @Option(
      names = "--month",
      paramLabel = "YYYY-MM",
      description = "The month. For a member, the default is that of the PDF, or else the latest.")
  @Nullable String month;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Where to write the PDFs and the bookkeeper's table.")
  @Nullable Path out;

  @Option(
      names = "--final",
      description =
          "Number the invoices and anchor them on the ledger, for good. Run again, it finishes the same run.")
  boolean makeFinal;

  @Option(
      names = "--accept-provisional",
      description =
          "With --final: go on although something is missing or provisional. Later invoices correct it.")
  boolean acceptProvisional;

  @Option(
      names = "--community",
      paramLabel = "FILE",
      description = "The community.json (default: the one that 'eve init' was given).")
  @Nullable Path community;

  @Option(
      names = "--language",
      paramLabel = "en|de",
      description = "Of all invoices. Default: each member's, or else the community's.")
  @Nullable Language language;

  @Mixin ArchiveOption archive = new ArchiveOption();
  @Mixin Output output = new Output();

  @Override
  public Integer call() throws IOException {
    Optional<YearMonth> asked = Optional.ofNullable(month).map(LocalTimes::month);
    Role[] roles = {Role.AGGREGATOR, Role.PROSUMER};
    try (EveClient client =
        makeFinal ? archive.connectToBoth(as, output, roles) : archive.connect(as, output, roles)) {
      Attributes who = client.identity().certificate().attributes();
      if (Charter.zoneNamed(who.aggregator()) == 0) {
        throw new BadInputException(
            as.folder() + " holds an identity of the utility, which has no invoices.");
      }
      return who.role() == Role.PROSUMER ? check(client, asked) : run(client, asked);
    }
  }

  private int check(EveClient member, Optional<YearMonth> asked) throws IOException {
    if (out != null || makeFinal || acceptProvisional || community != null || language != null) {
      throw new BadInputException(
          "--out, --final, --accept-provisional, --community and --language are for an aggregator. A member gives its PDF, or --month.");
    }
    Optional<OwnInvoice.Pdf> file = Optional.ofNullable(pdf).map(InvoiceCommand::read);
    OwnInvoice.Result result = new OwnInvoice(member).check(asked, file, archive.isGiven());
    output.json(new InvoiceReport(output, result.terms()).check(result, file.isPresent()));
    return !result.problems().isEmpty() ? 1 : result.unchecked().isEmpty() ? 0 : INCOMPLETE;
  }

  private static OwnInvoice.Pdf read(Path path) {
    byte[] bytes = TextFile.bytes(path);
    if (bytes.length > InvoiceCheck.MAX_BYTES) {
      throw new BadInputException(path + ": is larger than an invoice's limit of 1 MiB");
    }
    return new OwnInvoice.Pdf(path.toString(), ByteString.copyFrom(bytes));
  }

  private int run(EveClient aggregator, Optional<YearMonth> asked) throws IOException {
    Path folder = out;
    if (pdf != null || asked.isEmpty() || folder == null) {
      throw new BadInputException(
          "An aggregator gives --month and --out, and no PDF. That is for a member's check.");
    }
    if (acceptProvisional && !makeFinal) {
      throw new BadInputException("--accept-provisional needs --final.");
    }
    CommunityFile file = communityFile(CommunityLedger.terms(aggregator));
    InvoiceFiles.prepare(folder);
    InvoiceDraft draft;
    try (Bar bar = output.bar("Windows")) {
      draft = InvoiceDraft.of(aggregator, asked.get(), file, bar::reached);
    }
    InvoiceReport report = new InvoiceReport(output, draft.terms());
    ObjectNode json = report.findings(draft);
    Optional<Language> chosen = Optional.ofNullable(language);
    boolean blocked = draft.has(Finding.Weight.BLOCKS);
    boolean provisional = draft.has(Finding.Weight.PROVISIONAL);
    if (!makeFinal) {
      report.preview(
          draft,
          draft.invoices().isEmpty()
              ? Optional.empty()
              : Optional.of(draft.preview(folder, file, chosen)),
          json);
      output.json(json);
      return blocked || provisional ? INCOMPLETE : 0;
    }
    if (blocked || (provisional && !acceptProvisional && !draft.begun())) {
      output.json(json);
      throw new IllegalStateException(
          "No invoice was made final. "
              + (blocked
                  ? "First mend what stops a final run."
                  : "Wait for what is provisional, or add --accept-provisional."));
    }
    FinalRun.Outcome outcome = new FinalRun(aggregator, draft, file, folder, chosen).finish();
    report.made(outcome, json);
    as.report(output, json);
    return outcome.lost().isEmpty() ? 0 : 1;
  }

  private CommunityFile communityFile(CommunityTerms terms) {
    Path path =
        Optional.ofNullable(community)
            .or(() -> CommunityLink.find(as.folder()))
            .orElseThrow(
                () ->
                    new BadInputException(
                        "Invoices need the members' names. Give --community, with the community.json."));
    CommunityFile file = CommunityFile.read(path);
    if (!file.terms().getCurrency().equals(terms.getCurrency())
        || !file.zone().equals(ZoneId.of(terms.getTimeZone()))) {
      throw new BadInputException(
          path
              + ": is another community's. This one has "
              + terms.getCurrency()
              + " and the time zone "
              + terms.getTimeZone()
              + ".");
    }
    return file;
  }
}
