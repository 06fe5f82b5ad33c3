package eve.cli.trial;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.billing.Micros;
import eve.billing.Sharing;
import eve.billing.Tally;
import eve.cli.console.Output;
import eve.formats.BadInputException;
import eve.formats.Labels;
import eve.formats.community.CommunityFile;
import eve.formats.community.OperatorFile;
import eve.formats.community.SettlementJson;
import eve.sdk.Bill;
import eve.simulator.demo.Billed;
import eve.simulator.demo.CommunityCheats;
import eve.simulator.demo.CommunityDemo;
import eve.simulator.demo.PlayedWindow;
import eve.wire.Audit;
import java.nio.file.Path;
import java.time.YearMonth;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A demo of a community's own month. */
final class CommunityOptions {
  /** A community's file says all that these would. */
  private static final List<String> NOT_WITH_IT =
      List.of(
          "--scenario",
          "--out",
          "--grid",
          "--source",
          "--limits",
          "--grid-prices",
          "--aggregators",
          "--pricing",
          "--verification",
          "--intervals",
          "--interval-seconds",
          "--prosumers",
          "--windows",
          "--horizon-hours",
          "--fault");

  @Spec(Spec.Target.MIXEE)
  private @Nullable CommandSpec command;

  @Option(
      names = "--community",
      paramLabel = "FILE",
      description =
          "Take a month of this community through the replicas, as 'eve settle' does without them.")
  private @Nullable Path file;

  @Option(
      names = "--readings",
      paramLabel = "FILE",
      arity = "1..*",
      description =
          "With --community: the meter operator's files. All but the first come as corrections, after the first bills.")
  private List<Path> readings = new ArrayList<>();

  @Option(
      names = "--month",
      paramLabel = "YYYY-MM",
      description = "With --community (default: that in which the first file begins).")
  private @Nullable YearMonth month;

  Optional<CommunityDemo> demo(int replicas, List<String> cheats) {
    if (file == null) {
      if (!readings.isEmpty() || month != null) {
        throw new BadInputException("--readings and --month need --community.");
      }
      return Optional.empty();
    }
    NOT_WITH_IT.stream()
        .filter(requireNonNull(command).commandLine().getParseResult()::hasMatchedOption)
        .findFirst()
        .ifPresent(
            option -> {
              throw new BadInputException(option + " does not go with --community.");
            });
    if (readings.isEmpty()) {
      throw new BadInputException("--community needs --readings, the meter operator's file.");
    }
    CommunityFile community = CommunityFile.read(file);
    List<OperatorFile> files =
        readings.stream()
            .map(path -> OperatorFile.open(path, community.zone(), community.interval()))
            .toList();
    CommunityDemo demo =
        new CommunityDemo(
            community,
            month != null ? month : YearMonth.from(files.get(0).days().first()),
            files,
            replicas,
            CommunityCheats.of(cheats));
    if (community.members().stream()
        .noneMatch(member -> member.isMemberDuring(demo.span().start(), demo.span().end()))) {
      throw new BadInputException(file + ": nobody was a member in " + demo.month());
    }
    return Optional.of(demo);
  }

  /** Prints what the month came to, and returns the fields that it adds to a demo's JSON. */
  static ObjectNode describe(CommunityDemo demo, CommunityDemo.Outcome outcome, Output output) {
    ObjectNode json = Output.object();
    ArrayNode imports = json.putArray("readings");
    for (int index = 0; index < outcome.imports().size(); index++) {
      String name = demo.files().get(index).name();
      outcome
          .imports()
          .get(index)
          .sentences()
          .forEach(sentence -> output.line("%s: %s", name, sentence));
      imports.add(outcome.imports().get(index).json().put("file", name));
    }
    String currency = demo.community().terms().getCurrency();
    output.line(
        "%-24s %12s %12s %12s %12s",
        "member", "took kWh", "gave kWh", "pays " + currency, "saved " + currency);
    outcome
        .sums()
        .forEach(
            (id, sums) ->
                output.line(
                    "%-24s %,12.1f %,12.1f %,12.2f %,12.2f",
                    id,
                    Sharing.kwh(sums.getImportMwh()),
                    Sharing.kwh(sums.getExportMwh()),
                    Micros.units(Tally.totalMicros(sums)),
                    Micros.units(sums.getAloneMicros() - Tally.totalMicros(sums))));
    List<PlayedWindow> windows = outcome.network().windows();
    List<Bill> bills =
        windows.stream().flatMap(window -> window.bills().stream()).map(Billed::bill).toList();
    long right = bills.stream().filter(Bill::isRight).count();
    long wrong = bills.stream().filter(Bill::isWrong).count();
    long revised = bills.stream().filter(bill -> bill.revision() > 0).count();
    output.line(
        "The members checked %,d bills, %,d of them revised: %,d are right, %,d wrong, and %,d could not be checked in full.",
        bills.size(), revised, right, wrong, bills.size() - right - wrong);
    List<Audit> audits =
        windows.stream().flatMap(window -> window.record().getAuditsList().stream()).toList();
    long passed =
        audits.stream().filter(audit -> audit.getOutcome() == Audit.Outcome.PASSED).count();
    long failed =
        audits.stream().filter(audit -> audit.getOutcome() == Audit.Outcome.FAILED).count();
    output.line(
        "The utility audited the aggregator's totals %,d times: %,d passed and %,d failed.",
        audits.size(), passed, failed);
    Map<String, Long> verdicts =
        windows.stream()
            .collect(
                Collectors.groupingBy(
                    window -> Labels.label(window.record().getVerdict().getStatus()),
                    TreeMap::new,
                    Collectors.counting()));
    verdicts.forEach(
        (status, count) ->
            output.line(
                "Windows that are %s against a transformer's meter: %,d.",
                status.replace('_', ' '), count));
    json.putObject("checks")
        .put("bills", bills.size())
        .put("revised", revised)
        .put("right", right)
        .put("wrong", wrong)
        .put("unchecked", bills.size() - right - wrong)
        .put("totals_audits", audits.size())
        .put("totals_audits_passed", passed)
        .put("totals_audits_failed", failed);
    return json.set(
        "settlement", SettlementJson.of(demo.month(), demo.span().count(), outcome.sums()));
  }
}
