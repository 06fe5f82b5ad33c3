package eve.network.community;

import eve.billing.Sealer;
import eve.billing.Tally;
import eve.crypto.CryptoException;
import eve.sdk.Aggregator;
import eve.sdk.EveClient;
import eve.wire.BillSums;
import eve.wire.InvoiceBody;
import eve.wire.Statement;
import eve.wire.StatementsQuery;
import java.time.YearMonth;
import java.util.List;

/**
 * What one window's bills of a zone add to a month, as its aggregator opens them.
 *
 * @param unreadable how many bills its keys do not open
 * @param unread the members that lack a final reading
 */
record ZoneBills(BillSums sums, int unreadable, List<String> unread) {
  static ZoneBills read(EveClient aggregator, Months months, YearMonth month, long window) {
    InvoiceSums folded =
        InvoiceSums.asTheyStand(
            new Sealer(aggregator.network(), aggregator.identity()),
            months.calendar(),
            months.zone(),
            month);
    int unreadable = 0;
    for (Statement statement :
        new Aggregator(aggregator).statements(window, StatementsQuery.Part.METERING).join()) {
      try {
        folded.add(window, statement);
        unreadable += folded.hasClosedBill(statement) ? 1 : 0;
      } catch (CryptoException e) {
        unreadable++;
      }
    }
    List<InvoiceBody> members = folded.bodies();
    return new ZoneBills(
        members.stream()
            .map(InvoiceBody::getSums)
            .reduce(BillSums.getDefaultInstance(), Tally::plus),
        unreadable,
        members.stream()
            .filter(
                body ->
                    body.getSums().getMissingIntervals() + body.getSums().getProvisionalIntervals()
                        > 0)
            .map(InvoiceBody::getMember)
            .toList());
  }
}
