package eve.network.community;

import eve.billing.Customers;
import eve.billing.Sealer;
import eve.crypto.CryptoException;
import eve.sdk.EveClient;
import eve.wire.BillLine;
import eve.wire.Customer;
import eve.wire.InvoiceBody;
import eve.wire.InvoiceFile;
import eve.wire.InvoiceRecord;
import eve.wire.MembershipSpan;
import eve.wire.Statement;
import java.time.LocalDate;
import java.time.YearMonth;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * One member's month as its bills stand now, read by itself or by its aggregator. It belongs to one
 * thread.
 */
public final class MemberMonth {
  /** How many months back invoices are listed. */
  public static final int MAX_INVOICES = 36;

  /** An invoice as the ledger has anchored it. */
  public record Invoice(YearMonth month, String issued, InvoiceRecord anchor) {}

  private final Months months;
  private final Customer customer;
  private final YearMonth month;
  private final InvoiceSums sums;
  private final SortedMap<LocalDate, Metered> taken = new TreeMap<>();
  private final SortedMap<LocalDate, Metered> given = new TreeMap<>();
  private final InvoiceFile file;
  private boolean revisedSinceInvoice;
  private int unbilled;
  private int unreadable;
  private int archived;

  public MemberMonth(EveClient client, Months months, Customer customer, YearMonth month) {

    this.months = months;
    this.customer = customer;
    this.month = month;
    file = new InvoiceLedger(client).file(InvoiceLedger.number(month), customer.getId()).join();
    sums =
        InvoiceSums.asTheyStand(
            new Sealer(client.network(), client.identity()),
            months.calendar(),
            months.zone(),
            month);
    ReadAhead.each(
        months.verified(month).filter(window -> Customers.isActive(customer, window)).boxed(),
        ReadAhead.SMALL_ANSWERS,
        window -> ReadAhead.unlessArchived(OwnBills.statement(client, customer.getId(), window)),
        (window, statement) ->
            statement.ifPresentOrElse(held -> add(window, held), () -> archived++));
  }

  private void add(long window, Statement statement) {
    revisedSinceInvoice |=
        file.hasInvoice()
            && statement.getBillsList().stream()
                .anyMatch(
                    bill ->
                        bill.getSerial() > file.getRun().getSerial()
                            && bill.getAmountMicros() != 0);
    List<BillLine> lines;
    try {
      lines = sums.add(window, statement);
    } catch (CryptoException e) {
      unreadable++;
      return;
    }
    if (sums.hasClosedBill(statement)) {
      unreadable++;
      return;
    }
    TimeSpan span = months.span(month);
    MembershipSpan membership = Customers.membership(customer, Long.MAX_VALUE);
    if (lines.isEmpty()
        && membership.getFromMillis() < months.calendar().begin(window + 1)
        && months.calendar().begin(window) < Customers.end(membership)) {
      unbilled++;
    }
    for (int t = 0; t < lines.size(); t++) {
      if (span.holds(window, t) && lines.get(t).getBasis() != BillLine.Basis.NO_MEMBER) {
        LocalDate day = months.dayOf(span.start(window, t).toEpochMilli());
        taken.merge(day, Metered.taken(lines.get(t)), Metered::plus);
        given.merge(day, Metered.given(lines.get(t)), Metered::plus);
      }
    }
  }

  /**
   * Returns the month's sums, with the share of the gain once it is invoiced; empty without a bill.
   */
  public Optional<InvoiceBody> figures() {

    return sums.bodies().stream()
        .findFirst()
        .map(body -> body.toBuilder().setGainMicros(file.getInvoice().getGainMicros()).build());
  }

  /** Returns what it took on each day that has a bill. */
  public SortedMap<LocalDate, Metered> taken() {
    return taken;
  }

  public SortedMap<LocalDate, Metered> given() {
    return given;
  }

  public boolean isRevisedSinceInvoice() {
    return revisedSinceInvoice;
  }

  /** Returns how many verified windows have no bill. */
  public int unbilled() {
    return unbilled;
  }

  /** Returns how many bills this reader's keys do not open. */
  public int unreadable() {
    return unreadable;
  }

  /** Returns how many windows are only in the archives. */
  public int archived() {
    return archived;
  }

  /** Returns a member's latest invoices, the newest first. */
  public static List<Invoice> invoices(EveClient client, String member, ZoneId zone) {
    InvoiceLedger ledger = new InvoiceLedger(client);
    return Stream.iterate(
            ledger.file(0, member).join(),
            InvoiceFile::hasRun,
            later -> ledger.file(later.getRun().getMonth() - 1, member).join())
        .limit(MAX_INVOICES)
        .filter(InvoiceFile::hasInvoice)
        .map(
            file ->
                new Invoice(
                    InvoiceLedger.month(file.getRun()),
                    InvoiceLedger.issued(file.getRun(), zone),
                    file.getInvoice()))
        .toList();
  }
}
