package eve.cli.community;

import com.google.protobuf.ByteString;
import eve.cli.console.LocalTimes;
import eve.cli.console.Output;
import eve.cli.console.TableOptions;
import eve.formats.BadInputException;
import eve.formats.community.CommunityFile;
import eve.formats.community.IntervalSpan;
import eve.formats.community.Language;
import eve.formats.community.Member;
import eve.formats.community.OperatorFile;
import eve.formats.community.ReadingStore;
import eve.formats.community.RowAccount;
import eve.formats.invoice.InvoiceFiles;
import eve.formats.invoice.InvoicePdf;
import eve.formats.invoice.MonthSettlement;
import eve.wire.InvoiceBody;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.YearMonth;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve settle}: a community's month from its meter files, with no network. */
@Command(
    name = "settle",
    description = "Settle a community's month from its meter files, with no network and no keys.",
    footer =
        "%nThe exit status is 3 if readings are missing, the transformer's meter contradicts them, or a correction is of an unknown point.%n%nExample:%n  eve settle config/community/community.json config/community/readings.csv",
    sortOptions = false)
final class SettleCommand implements Callable<Integer> {
  private static final int PROVISIONAL = 3;
  private static final int MAX_FILES = 400;

  @Parameters(index = "0", paramLabel = "COMMUNITY", description = "The community.json.")
  Path path = Path.of("");

  @Parameters(
      index = "1..*",
      arity = "1..*",
      paramLabel = "READINGS",
      description = "The meter operator's files. A later one corrects an earlier one.")
  List<Path> readings = List.of();

  @Option(
      names = "--month",
      paramLabel = "YYYY-MM",
      description = "The month. Default: the one that the files cover.")
  @Nullable String month;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Write a preview of each invoice, and the bookkeeper's table.")
  @Nullable Path out;

  @Option(
      names = "--language",
      paramLabel = "en|de",
      description = "Of all invoices. Default: each member's, or else the community's.")
  @Nullable Language language;

  @Mixin Output output = new Output();
  @Mixin TableOptions options = new TableOptions();

  @Override
  public Integer call() {
    if (readings.size() > MAX_FILES) {
      throw new BadInputException(
          "At most " + MAX_FILES + " files of readings can be settled at once. Join some.");
    }
    Optional<YearMonth> asked = Optional.ofNullable(month).map(LocalTimes::month);
    CommunityFile community = CommunityFile.read(path);
    OperatorFile first = open(readings.get(0), community);
    YearMonth settled = asked.orElseGet(() -> YearMonth.from(first.days().first()));
    ReadingStore store =
        ReadingStore.of(
            community, IntervalSpan.of(settled, community.zone(), community.interval()));
    List<RowAccount> accounts = new ArrayList<>();
    for (Path name : readings) {
      OperatorFile file = accounts.isEmpty() ? first : open(name, community);
      if (asked.isEmpty()) {
        requireWithin(settled, file);
      }
      accounts.add(store.add(file));
    }
    MonthSettlement settlement = MonthSettlement.of(community, settled, store);
    if (settlement.invoices().isEmpty()) {
      throw new BadInputException(path + ": nobody was a member in " + settled);
    }
    Optional<Path> table =
        Optional.ofNullable(out).map(folder -> write(folder, community, settlement));
    SettleReport report = new SettleReport(community, settlement, accounts, table);
    if (output.isJson()) {
      output.json(report.json());
    } else {
      report.print(output);
    }
    return settlement.isProvisional()
            || !settlement.contradicted().isEmpty()
            || !report.strayPoints().isEmpty()
        ? PROVISIONAL
        : 0;
  }

  private OperatorFile open(Path file, CommunityFile community) {
    return OperatorFile.open(file, community.zone(), community.interval(), options.settings());
  }

  private static void requireWithin(YearMonth month, OperatorFile file) {
    for (LocalDate day : file.days()) {
      if (!YearMonth.from(day).equals(month)) {
        throw new BadInputException(
            file.name()
                + ": has readings of "
                + YearMonth.from(day)
                + ", and there are some of "
                + month
                + " too. Choose one with --month.");
      }
    }
  }

  private Path write(Path folder, CommunityFile community, MonthSettlement settlement) {
    String today = LocalDate.now(community.zone()).toString();
    Map<String, Member> members =
        community.members().stream().collect(Collectors.toMap(Member::id, member -> member));
    List<InvoiceFiles.Invoice> invoices = new ArrayList<>();
    for (InvoiceBody body : settlement.invoices()) {
      Member member = Objects.requireNonNull(members.get(body.getMember()));
      Language chosen =
          language != null ? language : member.language().orElse(community.language());
      invoices.add(
          new InvoiceFiles.Invoice(
              body.toBuilder().setIssued(today).build(),
              member,
              new InvoicePdf.Options(chosen, settlement.isProvisional(), ByteString.EMPTY)));
    }
    return BadInputException.unlessRead(
        () -> InvoiceFiles.write(folder, community, community.terms(), invoices));
  }
}
