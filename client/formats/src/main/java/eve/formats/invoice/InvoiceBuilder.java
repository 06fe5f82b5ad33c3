package eve.formats.invoice;

import eve.billing.Tally;
import eve.wire.BillLine;
import eve.wire.BillSums;
import eve.wire.InvoiceBody;
import java.time.Instant;
import java.time.LocalDate;
import java.time.YearMonth;
import java.time.ZoneId;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Folds one member's bill lines of a month into an invoice's figures. Belongs to one thread. */
public final class InvoiceBuilder {
  public static final int VERSION = 1;

  private final InvoiceBody head;
  private final ZoneId zone;
  private final NavigableMap<LocalDate, BillSums.Builder> days = new TreeMap<>();
  private long dispatchMicros;

  public InvoiceBuilder(String member, String meteringPoint, YearMonth month, ZoneId zone) {
    this.zone = zone;
    head =
        InvoiceBody.newBuilder()
            .setVersion(VERSION)
            .setMember(member)
            .setMeteringPoint(meteringPoint)
            .setMonth(month.toString())
            .build();
  }

  /** Adds the line of the interval that begins at {@code start}, in any order. */
  public void add(Instant start, BillLine line) {
    add(LocalDate.ofInstant(start, zone), line);
  }

  void add(LocalDate day, BillLine line) {
    if (line.getBasis() != BillLine.Basis.NO_MEMBER) {
      Tally.add(days.computeIfAbsent(day, date -> BillSums.newBuilder()), line);
    }
  }

  /** Adds what a member that bids paid for a schedule. */
  public void addDispatch(long micros) {
    dispatchMicros += micros;
  }

  /**
   * Returns the sums and the days. The caller sets the number, the date, revisions and the gain.
   */
  public InvoiceBody.Builder body() {
    InvoiceBody.Builder body =
        head.toBuilder().setSums(BillSums.newBuilder().setDispatchMicros(dispatchMicros));
    days.forEach(
        (date, sums) ->
            body.setSums(Tally.plus(body.getSums(), sums.build()))
                .addDays(
                    InvoiceBody.Day.newBuilder()
                        .setDate(date.toString())
                        .setImportMwh(sums.getImportMwh())
                        .setLocalImportMwh(sums.getLocalImportMwh())
                        .setExportMwh(sums.getExportMwh())
                        .setLocalExportMwh(sums.getLocalExportMwh())));
    return body;
  }
}
