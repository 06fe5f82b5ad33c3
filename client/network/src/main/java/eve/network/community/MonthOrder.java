package eve.network.community;

import eve.billing.Customers;
import eve.genesis.Calendar;
import eve.wire.Customer;
import eve.wire.InvoiceRun;
import java.time.Instant;
import java.time.YearMonth;
import java.time.ZoneId;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Months are invoiced in order, from the first that has members. */
record MonthOrder(InvoiceLedger ledger, Calendar calendar, ZoneId zone) {
  /**
   * Says why a month that has no run cannot have the next; the latest is empty if there is none.
   */
  Optional<Finding> check(
      YearMonth month, InvoiceRun latest, List<Customer> customers, long billedThrough) {
    if (latest.getMonth() == 0) {
      Optional<YearMonth> first = first(customers, billedThrough);
      return first.isEmpty()
          ? finding("This aggregator has no members yet.")
          : first
              .filter(due -> !due.equals(month))
              .flatMap(
                  due ->
                      finding(
                          "The first final run must be that of "
                              + due
                              + ", the first month that has members. The others follow in order."));
    }
    YearMonth before = InvoiceLedger.month(latest);
    if (!InvoiceLedger.isComplete(latest)) {
      return finding("The final run of " + before + " has not been finished. Run it again first.");
    }
    return month.equals(before.plusMonths(1))
        ? Optional.empty()
        : finding(
            "Months are invoiced in order, and the next final run is that of "
                + before.plusMonths(1)
                + ".");
  }

  /** Returns the first month that has members. */
  Optional<YearMonth> first(List<Customer> customers, long billedThrough) {
    long metered = ledger.firstMetered();
    return customers.stream()
        .filter(
            customer ->
                !customer.hasLastWindow()
                    || customer.getLastWindow() >= Math.max(metered, customer.getFirstWindow()))
        .map(
            customer ->
                Math.max(
                    Customers.membership(customer, Long.MAX_VALUE).getFromMillis(),
                    calendar.begin(Math.max(metered, customer.getFirstWindow()))))
        .min(Comparator.naturalOrder())
        .map(
            millis ->
                YearMonth.from(
                    Instant.ofEpochMilli(TimeSpan.intervalFrom(calendar, millis)).atZone(zone)))
        .map(month -> neverCloses(month, billedThrough) ? month.plusMonths(1) : month);
  }

  /**
   * The ledger ends a month by summer time, so in winter it takes the last hour for the next one's.
   */
  private boolean neverCloses(YearMonth month, long billedThrough) {
    return TimeSpan.of(calendar, month, zone).lastWindow() <= billedThrough
        && !ledger.file(InvoiceLedger.number(month), "").join().hasShare();
  }

  private static Optional<Finding> finding(String text) {
    return Optional.of(new Finding(Finding.Kind.OUT_OF_ORDER, 1, text));
  }
}
