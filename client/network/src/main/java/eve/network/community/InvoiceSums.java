package eve.network.community;

import eve.billing.BillBasis;
import eve.billing.BillRevision;
import eve.billing.Customers;
import eve.billing.Micros;
import eve.billing.Sealer;
import eve.billing.Tally;
import eve.crypto.CryptoException;
import eve.formats.invoice.InvoiceBuilder;
import eve.genesis.Calendar;
import eve.wire.BillLine;
import eve.wire.BillSums;
import eve.wire.Charge;
import eve.wire.InvoiceBody;
import eve.wire.InvoiceRun;
import eve.wire.Statement;
import java.time.YearMonth;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BinaryOperator;

/**
 * Folds bills into a run's invoices, window by window. The aggregator and each member's check go by
 * this. It belongs to one thread.
 */
final class InvoiceSums {
  private final Sealer sealer;
  private final YearMonth month;
  private final TimeSpan span;
  private final ZoneId zone;
  private final InvoiceRun run;
  private final SortedMap<String, Figures> members = new TreeMap<>();

  private record Figures(InvoiceBuilder month, SortedMap<YearMonth, BillSums> revised) {}

  /** Of the run it needs the month and the two serials. */
  InvoiceSums(Sealer sealer, Calendar calendar, ZoneId zone, InvoiceRun run) {
    this.sealer = sealer;
    this.zone = zone;
    this.run = run;
    month = InvoiceLedger.month(run);
    span = TimeSpan.of(calendar, month, zone);
  }

  /** Folds a month's bills as they stand now, with no earlier month's corrections. */
  static InvoiceSums asTheyStand(Sealer sealer, Calendar calendar, ZoneId zone, YearMonth month) {
    return new InvoiceSums(
        sealer,
        calendar,
        zone,
        InvoiceRun.newBuilder()
            .setMonth(InvoiceLedger.number(month))
            .setSerial(Long.MAX_VALUE)
            .setPreviousSerial(Long.MAX_VALUE)
            .build());
  }

  /** Returns the revision of a bill by the meters that held after a change of the local ledger. */
  static Optional<Charge> billAt(Statement statement, long serial) {
    return statement.getBillsList().stream()
        .filter(bill -> bill.getSettlement() != 0 && bill.getSerial() <= serial)
        .reduce((earlier, later) -> later);
  }

  /** Returns the energy by which the month's gain is shared. */
  static long meteredMwh(InvoiceBody body) {
    return body.getSums().getImportMwh() + body.getSums().getExportMwh();
  }

  /** Gives an invoice its share of the run's gain. */
  static InvoiceBody.Builder withGain(InvoiceBody body, InvoiceRun run) {
    return body.toBuilder()
        .setGainMicros(Micros.share(run.getGainMicros(), meteredMwh(body), run.getMeteredMwh()));
  }

  /**
   * Adds a member's window, once, and returns the lines that count; throws {@link CryptoException}
   * if a bill cannot be opened.
   */
  List<BillLine> add(long window, Statement statement) {
    Optional<Charge> bill = billAt(statement, run.getSerial());
    if (bill.isEmpty()) {
      return List.of();
    }
    Figures figures =
        members.computeIfAbsent(
            statement.getCustomer().getId(),
            id ->
                new Figures(
                    new InvoiceBuilder(
                        id,
                        Customers.membership(statement.getCustomer(), run.getSerial())
                            .getMeteringPoint(),
                        month,
                        zone),
                    new TreeMap<>()));
    List<BillLine> lines = lines(window, statement, bill.get());
    for (int t = 0; t < lines.size(); t++) {
      if (span.holds(window, t)) {
        figures.month().add(span.start(window, t), lines.get(t));
      }
    }
    if (span.holds(window, 0)) {
      figures.month().addDispatch(bill.get().getDispatchMicros());
    } else if (bill.get().getSerial() > run.getPreviousSerial()) {
      revise(figures, window, bill.get(), lines, Tally::plus);
      billAt(statement, run.getPreviousSerial())
          .ifPresent(
              invoiced ->
                  revise(
                      figures, window, invoiced, lines(window, statement, invoiced), Tally::minus));
    }
    return lines;
  }

  /**
   * Returns, in order of id, an invoice for each member with a day in the month or something to
   * pay. They lack the number, the date and the gain.
   */
  List<InvoiceBody> bodies() {
    List<InvoiceBody> bodies = new ArrayList<>();
    for (Figures figures : members.values()) {
      InvoiceBody.Builder body = figures.month().body();
      figures
          .revised()
          .forEach(
              (earlier, difference) -> {
                if (Tally.totalMicros(difference) != 0 || difference.getVatMicros() != 0) {
                  body.addRevisedBuilder().setMonth(earlier.toString()).setDifference(difference);
                }
              });
      if (body.getDaysCount() + body.getRevisedCount() > 0
          || body.getSums().getDispatchMicros() != 0) {
        bodies.add(body.build());
      }
    }
    return bodies;
  }

  /** Tells whether the bill that counts is sealed for keys that this reader has lost. */
  boolean hasClosedBill(Statement statement) {
    return billAt(statement, run.getSerial())
        .filter(bill -> sealer.reading(statement).isForFormerKey(bill.getSealed()))
        .isPresent();
  }

  /**
   * For a bill that cannot be opened, or leaves out what was charged, the ledger's amounts stand.
   */
  private List<BillLine> lines(long window, Statement statement, Charge bill) {
    List<Charge> revisions = statement.getBillsList().subList(0, bill.getRevision() + 1);
    long chargedMicros = BillRevision.charged(revisions);
    if (!sealer.reading(statement).isForFormerKey(bill.getSealed())) {
      List<BillLine> lines = opened(window, statement, bill);
      if (BillBasis.total(lines) == chargedMicros) {
        return lines;
      }
    }
    BillLine.Builder line =
        BillLine.newBuilder()
            .setTariffMicros(revisions.stream().mapToLong(Charge::getFeesMicros).sum())
            .setVatMicros(revisions.stream().mapToLong(Charge::getVatMicros).sum())
            .setDuesMicros(revisions.stream().mapToLong(Charge::getDuesMicros).sum())
            .setAloneMicros(chargedMicros);
    return List.of(
        line.setDeviationMicros(chargedMicros - BillBasis.total(List.of(line.build()))).build());
  }

  private List<BillLine> opened(long window, Statement statement, Charge bill) {
    return sealer
        .reading(statement)
        .openBill(statement.getCustomer().getId(), window, bill)
        .getLinesList();
  }

  private void revise(
      Figures figures,
      long window,
      Charge bill,
      List<BillLine> lines,
      BinaryOperator<BillSums> sign) {
    Map<YearMonth, BillSums.Builder> parts = new TreeMap<>();
    parts.put(
        monthOf(window, 0), BillSums.newBuilder().setDispatchMicros(bill.getDispatchMicros()));
    for (int t = 0; t < lines.size(); t++) {
      YearMonth own = monthOf(window, t);
      if (own.isBefore(month)) {
        Tally.add(parts.computeIfAbsent(own, none -> BillSums.newBuilder()), lines.get(t));
      }
    }
    parts.forEach(
        (earlier, part) ->
            figures
                .revised()
                .put(
                    earlier,
                    sign.apply(
                        figures.revised().getOrDefault(earlier, BillSums.getDefaultInstance()),
                        part.build())));
  }

  private YearMonth monthOf(long window, int interval) {
    return YearMonth.from(span.start(window, interval).atZone(zone));
  }
}
