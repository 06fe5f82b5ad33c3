package eve.cli.trial;

import static eve.formats.Labels.label;
import static eve.formats.Labels.words;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.billing.Micros;
import eve.cli.console.Output;
import eve.cli.console.VerdictWords;
import eve.genesis.Charter;
import eve.network.NetworkAudit;
import eve.pricing.BusPrices;
import eve.simulator.demo.BrokenLimit;
import eve.simulator.demo.Delivery;
import eve.simulator.demo.Demo;
import eve.simulator.demo.PlayedWindow;
import eve.wire.AggregatorBooks;
import eve.wire.BillLine;
import eve.wire.Books;
import eve.wire.ClearingResult;
import eve.wire.GridResult;
import eve.wire.GridViolations.Violation;
import eve.wire.PricingExclusion;
import eve.wire.Verdict;
import eve.wire.WindowRecord;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;

/** What {@code eve demo} prints, and {@code eve simulate} with it. */
final class DemoReport {
  private static final int MOST_LISTED = 12;

  private final Output output;

  DemoReport(Output output) {
    this.output = output;
  }

  void describe(PlayedWindow window, Delivery delivery) {
    WindowRecord record = window.record();
    ClearingResult clearing = record.getClearing();
    output.line("");
    output.line("Window %d, from %s", record.getWindow(), window.start());
    row(
        "prices",
        list(record.getPricesList().stream().map(price -> format("%.4f", price)).toList(), " ")
            + " per kWh");
    row(
        "pricing",
        record.getFellBack()
            ? "fell back to the last prices: " + words(clearing.getStatus())
            : format(
                "%s in %d rounds and %.1f s, imbalance %.3f kW",
                words(clearing.getStatus()),
                clearing.getRounds(),
                pricingSeconds(record),
                window.imbalanceKw()));
    if (clearing.hasGrid()) {
      describeBuses(record);
    }
    clearing
        .getLeftOutList()
        .forEach(out -> row("left out", out.getAggregator() + ": " + out.getEvidence()));
    row(
        "energy",
        window.energyKwh().entrySet().stream()
                .map(kind -> format("%s %+,.0f", kind.getKey().label(), kind.getValue()))
                .collect(Collectors.joining(", "))
            + " kWh");
    if (!window.brokenLimits().isEmpty()) {
      row(
          "grid",
          "the schedules break a limit: "
              + list(
                  window.brokenLimits().stream()
                      .map(
                          broken ->
                              broken.kind().replace('_', ' ')
                                  + (broken.bus() == null ? "" : " at bus " + broken.bus()))
                      .toList(),
                  ", "));
    }
    describeVerdict(record, delivery);
    describeSettlement(window);
    output.line("");
  }

  private void describeBuses(WindowRecord record) {
    GridResult grid = record.getClearing().getGrid();
    DoubleSummaryStatistics prices =
        grid.getBusesList().stream()
            .flatMap(bus -> BusPrices.paid(record, bus.getBus()).stream())
            .mapToDouble(price -> price)
            .summaryStatistics();
    List<String> binding = bindingLimits(record);
    row(
        "buses",
        format(
            "pay from %.4f to %.4f per kWh; %s",
            prices.getMin(),
            prices.getMax(),
            binding.isEmpty() ? "no limit has a price" : "priced limits: " + list(binding, ", ")));
    if (record.getGrid().getUnscheduledCount() > 0) {
      row(
          "grid",
          "not known to be within its limits: there are no schedules of "
              + list(record.getGrid().getUnscheduledList(), ", "));
    }
  }

  private static List<String> bindingLimits(WindowRecord record) {
    return record.getClearing().getGrid().getLimitsList().stream()
        .filter(limit -> limit.getInterval() < record.getPricesCount())
        .map(
            limit ->
                (limit.getKind() == Violation.Kind.OVERLOAD
                        ? "the line to bus "
                        : "the voltage at bus ")
                    + limit.getBus())
        .distinct()
        .toList();
  }

  private void describeVerdict(WindowRecord record, Delivery delivery) {
    Verdict verdict = record.getVerdict();
    row("verdict", verdict(verdict));
    VerdictWords.hints(verdict).forEach(hint -> row("hint", hint));
    if (verdict.getSightsCount() > 0) {
      row(
          "sight",
          "the smallest theft that would show, in kW: "
              + list(
                  verdict.getSightsList().stream()
                      .map(sight -> Charter.nameOf(sight.getZone()) + " " + VerdictWords.kw(sight))
                      .toList(),
                  ", "));
    }
    for (Verdict.Sight sight : verdict.getSightsList()) {
      Double hiddenKw = delivery.hiddenKw().get(sight.getZone());
      boolean listed =
          verdict.getUnaccountedZonesList().contains(sight.getZone())
              || verdict.getInspectZonesList().contains(sight.getZone());
      if (hiddenKw != null
          && !listed
          && (!sight.hasSmallestTheftKw() || Math.abs(hiddenKw) < sight.getSmallestTheftKw())) {
        row(
            "cheat",
            format(
                "%.1f kW were hidden in %s, which is below what can be seen there",
                Math.abs(hiddenKw), Charter.nameOf(sight.getZone())));
      }
    }
    if (record.hasAdmmVerdict()) {
      row("admm", verdict(record.getAdmmVerdict()));
    }
  }

  private void describeSettlement(PlayedWindow window) {
    WindowRecord record = window.record();
    record
        .getAuditsList()
        .forEach(
            audit ->
                row(
                    "audit",
                    audit.getAggregator()
                        + " "
                        + words(audit.getOutcome())
                        + (audit.getReason().isEmpty() ? "" : ": " + audit.getReason())));
    record
        .getFinesList()
        .forEach(
            fine ->
                row(
                    "fine",
                    format(
                        "%s, %s for %s%s",
                        fine.getAggregator(),
                        money(fine.getAmountMicros()),
                        fine.getReason().replace('_', ' '),
                        fine.getHold() == 0 ? "" : ", held for the admins' vote")));
    row(
        "money",
        format(
            "%,d bills; prosumers paid %s net, of which tariffs %s and penalties %s; the grid earned %s%s",
            window.bills().size(),
            money(window.bills().stream().mapToLong(billed -> billed.bill().totalMicros()).sum()),
            money(window.sumOfLines(BillLine::getTariffMicros)),
            money(window.sumOfLines(BillLine::getPenaltyMicros)),
            money(-window.supplier().getClearedMicros() - window.supplier().getSettledMicros()),
            record.getClearing().hasGrid() ? "; the buses' surplus is the community's" : ""));
    window.wrongBills().stream()
        .limit(MOST_LISTED)
        .forEach(
            wrong -> row("disputed", wrong.prosumer() + ": " + wrong.bill().problems().get(0)));
  }

  void conclude(
      Demo.Outcome outcome,
      NetworkAudit audit,
      ObjectNode json,
      double seconds,
      Path report,
      Optional<Path> results) {
    describe(outcome.books());
    audit.problems().forEach(problem -> output.progress("%s", problem));
    output.line(
        "The audit %s: %,d blocks and %,d transactions on %d replicas, in %.1f s.",
        audit.passed() ? "passed" : "failed",
        audit.longest().height(),
        audit.longest().transactions(),
        outcome.network().size(),
        seconds);
    output.progress("The report is in %s", report);
    results.ifPresent(folder -> output.progress("The results are in %s, as CSV", folder));
    print(
        json.put("replicas", outcome.network().size())
            .put("height", audit.longest().height())
            .put("transactions", audit.longest().transactions())
            .put("seconds", seconds)
            .put("audit", audit.passed() ? "ok" : "failed")
            .put("report", report.toString()),
        outcome.windows(),
        outcome.books(),
        results);
  }

  private void describe(Books books) {
    output.line(
        "Money: %s came in = prosumers %s + aggregators and utility %s + community %s + escrow %s%s.",
        money(books.getIssuedMicros()),
        money(sum(books, AggregatorBooks::getProsumersMicros)),
        money(sum(books, AggregatorBooks::getBalanceMicros)),
        money(books.getCommunityMicros()),
        money(books.getEscrowMicros()),
        books.getGridOwnerMicros() == 0 && books.getTaxMicros() == 0
            ? ""
            : " + the grid's owner "
                + money(books.getGridOwnerMicros())
                + " + VAT "
                + money(books.getTaxMicros()));
  }

  /** Prints a run's JSON, with the fields that a demo and a simulation share. */
  void print(ObjectNode json, List<PlayedWindow> played, Books books, Optional<Path> results) {
    if (output.isJson()) {
      json.put("bills_digest", PlayedWindow.digest(played));
      results.ifPresent(folder -> json.put("results", folder.toString()));
      json.putObject("money")
          .put("issued_micros", books.getIssuedMicros())
          .put("prosumers_micros", sum(books, AggregatorBooks::getProsumersMicros))
          .put("aggregators_micros", sum(books, AggregatorBooks::getBalanceMicros))
          .put("community_micros", books.getCommunityMicros())
          .put("grid_owner_micros", books.getGridOwnerMicros())
          .put("tax_micros", books.getTaxMicros())
          .put("escrow_micros", books.getEscrowMicros());
      ArrayNode windows = json.putArray("windows");
      played.forEach(window -> json(window, windows.addObject()));
      output.json(json);
    }
  }

  private static long sum(Books books, ToLongFunction<AggregatorBooks> part) {
    return books.getAggregatorsList().stream().mapToLong(part).sum();
  }

  private static void json(PlayedWindow window, ObjectNode json) {
    WindowRecord record = window.record();
    json.put("window", record.getWindow())
        .putPOJO("prices", record.getPricesList())
        .put("grid_prices", record.getClearing().hasGrid())
        .putPOJO("priced_limits", bindingLimits(record))
        .putPOJO("unscheduled", record.getGrid().getUnscheduledList())
        .put("pricing_status", label(record.getClearing().getStatus()))
        .put("pricing_rounds", record.getClearing().getRounds())
        .put("pricing_seconds", pricingSeconds(record))
        .put("imbalance_kw", window.imbalanceKw())
        .putPOJO(
            "left_out",
            record.getClearing().getLeftOutList().stream()
                .map(PricingExclusion::getAggregator)
                .toList())
        .put("verdict", label(record.getVerdict().getStatus()))
        .put("verification_rounds", record.getVerdict().getRounds())
        .put(
            "verification_seconds",
            (double) (record.getVerificationEndedMillis() - record.getVerificationStartedMillis())
                / 1e3)
        .putPOJO("accused", window.accused())
        .putPOJO("suspect_buses", record.getVerdict().getSuspectBusesList())
        .put("bills", window.bills().size())
        .put("wrong_bills", window.wrongBills().size())
        .put("penalties_micros", window.sumOfLines(BillLine::getPenaltyMicros));
    record.getVerdict().getUnaccountedZonesList().forEach(json.putArray("unaccounted_zones")::add);
    VerdictWords.addTo(json, record.getVerdict());
    ArrayNode limits = json.putArray("broken_limits");
    for (BrokenLimit broken : window.brokenLimits()) {
      limits
          .addObject()
          .put("kind", broken.kind())
          .put("bus", broken.bus())
          .put("interval", broken.interval())
          .put("value", broken.value())
          .put("limit", broken.limit())
          .put("intervals", broken.intervals());
    }
    ArrayNode fines = json.putArray("fines");
    record
        .getFinesList()
        .forEach(
            fine ->
                fines
                    .addObject()
                    .put("aggregator", fine.getAggregator())
                    .put("amount_micros", fine.getAmountMicros())
                    .put("reason", fine.getReason())
                    .put("held", fine.getHold() != 0));
    if (record.hasAdmmVerdict()) {
      json.putObject("admm")
          .put("verdict", label(record.getAdmmVerdict().getStatus()))
          .put("rounds", record.getAdmmVerdict().getRounds())
          .putPOJO("accused", PlayedWindow.names(record.getAdmmVerdict()));
    }
  }

  private static String verdict(Verdict verdict) {
    List<String> findings = new ArrayList<>();
    verdict
        .getAccusedList()
        .forEach(
            accused ->
                findings.add(
                    Charter.nameOf(accused.getZone())
                        + " is accused of "
                        + words(accused.getReason())));
    verdict
        .getBetweenList()
        .forEach(
            dispute ->
                findings.add(
                    "a dispute between "
                        + Charter.nameOf(dispute.getUpstreamZone())
                        + " and "
                        + Charter.nameOf(dispute.getDownstreamZone())));
    addList(findings, "unaccounted energy in zones ", verdict.getUnaccountedZonesList());
    addList(findings, "inspect zones ", verdict.getInspectZonesList());
    addList(findings, "no theft would show in zones ", verdict.getUncheckedZonesList());
    addList(findings, "outvoted meters ", verdict.getOutvotedSensorsList());
    addList(findings, "inspect buses ", verdict.getSuspectBusesList());
    addList(findings, "unverified zones ", verdict.getUnverifiedZonesList());
    addList(findings, "meters to repair in zones ", verdict.getRepairZonesList());
    return words(verdict.getStatus())
        + " after "
        + verdict.getRounds()
        + " rounds: "
        + (findings.isEmpty() ? "nobody is accused" : String.join("; ", findings));
  }

  private static void addList(List<String> findings, String lead, List<?> numbers) {
    if (!numbers.isEmpty()) {
      findings.add(lead + list(numbers.stream().map(String::valueOf).toList(), ", "));
    }
  }

  private static String list(List<String> items, String separator) {
    return String.join(separator, items.subList(0, Math.min(items.size(), MOST_LISTED)))
        + (items.size() > MOST_LISTED ? " and " + (items.size() - MOST_LISTED) + " more" : "");
  }

  private void row(String title, String text) {
    output.line("  %-9s %s", title, text);
  }

  private static double pricingSeconds(WindowRecord record) {
    return (double) (record.getPricingEndedMillis() - record.getPricingStartedMillis()) / 1e3;
  }

  private static String money(long micros) {
    return format("%,.2f", Micros.units(micros)).replaceFirst("^-(0.00)$", "$1");
  }

  @SuppressWarnings("AnnotateFormatMethod")
  private static String format(String format, Object... arguments) {
    return String.format(Locale.ROOT, format, arguments);
  }
}
