package eve.cli.community;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.billing.Sharing;
import eve.cli.console.Output;
import eve.formats.Labels;
import eve.formats.community.CommunityFile;
import eve.formats.community.Member;
import eve.formats.community.RowAccount;
import eve.formats.community.SettlementJson;
import eve.formats.invoice.InvoiceAmounts;
import eve.formats.invoice.MonthSettlement;
import eve.wire.BillSums;
import eve.wire.InvoiceBody;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.TextStyle;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * What {@code eve settle} prints.
 *
 * @param table the bookkeeper's, if invoices were written
 */
record SettleReport(
    CommunityFile community,
    MonthSettlement settlement,
    List<RowAccount> accounts,
    Optional<Path> table) {
  private static final int MOST_GAPS_SHOWN = 30;
  private static final int WIDEST_NAME = 32;
  private static final DateTimeFormatter CLOCK =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm", Locale.ROOT);

  /** Returns the points that only later files have, and no member: mistyped, most likely. */
  List<String> strayPoints() {
    return accounts.stream()
        .flatMap(account -> account.unknownPoints().stream())
        .filter(point -> !accounts.get(0).unknownPoints().contains(point))
        .distinct()
        .toList();
  }

  ObjectNode json() {
    ObjectNode json =
        SettlementJson.of(settlement.month(), settlement.span().count(), settlement.sums())
            .put("currency", community.terms().getCurrency())
            .put("provisional", settlement.isProvisional())
            .put("missing_intervals", missingIntervals());
    ArrayNode files = json.putArray("files");
    for (RowAccount account : accounts) {
      ObjectNode file = files.addObject().put("file", account.file()).put("rows", account.rows());
      account.counts().forEach((fate, count) -> file.put(Labels.label(fate), count));
      file.putPOJO("unknown_points", account.unknownPoints()).putPOJO("notes", account.notes());
    }
    ArrayNode missing = json.putArray("missing");
    for (MonthSettlement.Gap gap : settlement.gaps()) {
      missing
          .addObject()
          .put("member", gap.member().id())
          .put("metering_point", gap.member().meteringPoint())
          .put("from", local(gap.from()).toString())
          .put("until", local(gap.until()).toString())
          .put("intervals", gap.intervals());
    }
    settlement
        .balance()
        .ifPresent(
            balance ->
                json.putObject("transformer")
                    .put("intervals", balance.intervals())
                    .put("gap_kwh", Sharing.kwh(balance.gapMwh()))
                    .putPOJO(
                        "contradicted_days",
                        balance.contradicted().stream().map(LocalDate::toString).toList()));
    table.ifPresent(path -> json.put("table", path.toString()));
    return json;
  }

  void print(Output output) {
    String currency = community.terms().getCurrency();
    output.line(
        "%s, %s %d%s",
        community.terms().getName(),
        settlement.month().getMonth().getDisplayName(TextStyle.FULL, Locale.ENGLISH),
        settlement.month().getYear(),
        settlement.isProvisional() ? ": PROVISIONAL, since readings are missing" : "");
    output.line("");
    BigDecimal saved = printMembers(output, currency);
    BillSums all = SettlementJson.total(settlement.sums().values());
    output.line("");
    output.line(
        "Members shared %,.1f kWh: %.0f %% of what they took, and %.0f %% of what they gave.",
        Sharing.kwh(all.getLocalImportMwh()),
        100 * SettlementJson.selfSufficiency(all),
        100 * SettlementJson.selfConsumption(all));
    output.line(
        "Together they %s %s %s, dues included. A negative sum to pay is a credit.",
        saved.signum() < 0 ? "lost" : "saved", saved.abs(), currency);
    if (settlement.unshared() > 0) {
      output.line(
          "In %,d of the %,d intervals the supplier pays more for a kWh than it asks, so nothing was shared in them. If that is not so, check supplier_prices: they are in %s, not in cents.",
          settlement.unshared(), settlement.span().count(), currency);
    }
    settlement
        .balance()
        .ifPresent(
            balance ->
                output.line(
                    "The transformer let in %,.1f kWh %s than the members' meters show. It could be compared in %,d of the %,d intervals.",
                    Math.abs(Sharing.kwh(balance.gapMwh())),
                    balance.gapMwh() < 0 ? "less" : "more",
                    balance.intervals(),
                    settlement.span().count()));
    if (!settlement.contradicted().isEmpty()) {
      output.line(
          "CHECK THE READINGS: the transformer contradicts them on %s. Look for a wrong reading, or a customer who is no member.",
          settlement.contradicted().stream()
              .map(LocalDate::toString)
              .collect(Collectors.joining(", ")));
    }
    output.line("");
    accounts.forEach(account -> printAccount(output, account));
    if (!strayPoints().isEmpty()) {
      output.line(
          "CHECK THE CORRECTIONS: no member has the point %s, so its rows changed nothing.",
          String.join(", ", strayPoints()));
    }
    printGaps(output);
    output.line(
        "%s",
        table
            .map(
                path ->
                    "Wrote a preview of each invoice beside the bookkeeper's table, " + path + ".")
            .orElse("Add --out DIR for the invoices."));
  }

  /** Returns what all have saved. The sums are those of the rounded amounts, as on the invoices. */
  private BigDecimal printMembers(Output output, String currency) {
    Map<String, String> names =
        community.members().stream().collect(Collectors.toMap(Member::id, Member::name));
    String row = "%-" + WIDEST_NAME + "." + WIDEST_NAME + "s %10s %10s %10s %12s %11s";
    output.line(
        row,
        "Member",
        "Took kWh",
        "Gave kWh",
        "Shared kWh",
        "Pays " + currency,
        "Saved " + currency);
    BigDecimal due = BigDecimal.ZERO;
    BigDecimal saved = BigDecimal.ZERO;
    for (InvoiceBody body : settlement.invoices()) {
      BillSums sums = body.getSums();
      InvoiceAmounts amounts = new InvoiceAmounts(body, currency);
      output.line(
          row,
          names.getOrDefault(body.getMember(), body.getMember()),
          kwh(sums.getImportMwh()),
          kwh(sums.getExportMwh()),
          kwh(sums.getLocalImportMwh() + sums.getLocalExportMwh()),
          amounts.due(),
          amounts.saved());
      due = due.add(amounts.due());
      saved = saved.add(amounts.saved());
    }
    BillSums all = SettlementJson.total(settlement.sums().values());
    output.line(
        row,
        "All " + settlement.invoices().size(),
        kwh(all.getImportMwh()),
        kwh(all.getExportMwh()),
        "",
        due,
        saved);
    return saved;
  }

  private static void printAccount(Output output, RowAccount account) {
    String fates =
        account.counts().entrySet().stream()
            .filter(count -> count.getValue() > 0)
            .map(
                count ->
                    String.format(Locale.ROOT, "%,d %s", count.getValue(), words(count.getKey())))
            .collect(Collectors.joining(", "));
    output.line("%s has %,d rows: %s.", account.file(), account.rows(), fates);
    if (!account.unknownPoints().isEmpty()) {
      output.line(
          "  Points that the members table lacks include %s.",
          String.join(", ", account.unknownPoints()));
    }
    account.notes().forEach(note -> output.line("  %s", note));
  }

  private static String words(RowAccount.Fate fate) {
    return switch (fate) {
      case NEW -> "new";
      case SAME -> "the same as before";
      case DIFFERENT -> "corrected";
      case EMPTY -> "without a value";
      case OUTSIDE -> "outside the month";
      case UNKNOWN_POINT -> "of an unknown point";
      case NO_MEMBER -> "on days when the point had no member";
    };
  }

  private void printGaps(Output output) {
    if (!settlement.isProvisional()) {
      output.line("No reading is missing.");
      return;
    }
    output.line(
        "Missing readings: %,d. They count as no energy, so every sum is provisional. Ask the meter operator for:",
        missingIntervals());
    List<MonthSettlement.Gap> shown = settlement.gaps().stream().limit(MOST_GAPS_SHOWN).toList();
    for (MonthSettlement.Gap gap : shown) {
      output.line(
          "  %s (%s), from %s to %s",
          gap.member().name(),
          gap.member().meteringPoint(),
          CLOCK.format(local(gap.from())),
          CLOCK.format(local(gap.until())));
    }
    if (shown.stream().anyMatch(gap -> gap.from().equals(settlement.span().start()))) {
      output.line(
          "  If one of them joined later, put its first day into the column 'from' of the members table.");
    }
    long rest = missingIntervals() - shown.stream().mapToLong(MonthSettlement.Gap::intervals).sum();
    if (rest > 0) {
      output.line(
          "  and %,d more readings. --json lists up to %d gaps of each member.",
          rest, MonthSettlement.MAX_GAPS_EACH);
    }
  }

  private long missingIntervals() {
    return settlement.invoices().stream()
        .mapToLong(body -> body.getSums().getMissingIntervals())
        .sum();
  }

  private OffsetDateTime local(Instant instant) {
    return OffsetDateTime.ofInstant(instant, community.zone());
  }

  private static String kwh(long mwh) {
    return String.format(Locale.ROOT, "%.1f", Sharing.kwh(mwh));
  }
}
