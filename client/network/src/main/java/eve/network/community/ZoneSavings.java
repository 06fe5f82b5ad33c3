package eve.network.community;

import eve.billing.Tally;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.wire.BillSums;
import eve.wire.InvoiceBody;
import eve.wire.MonthShare;
import eve.wire.ZoneAccount;
import java.time.YearMonth;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Sums an aggregator's bills of a month. Opening them all is slow, so it keeps each window's sums
 * until the window is billed anew. Any thread may ask, one at a time.
 */
public final class ZoneSavings {
  private static final int KEPT_WINDOWS = 10_000;

  /**
   * A month of all the zone's members.
   *
   * @param figures with the zone's share of the gain, once the month is closed
   * @param windowsLeftOut those that are archived, or not billed yet
   * @param unreadable the bills that the aggregator's keys do not open
   */
  public record Sums(InvoiceBody figures, int windows, int windowsLeftOut, int unreadable) {}

  private record Key(YearMonth month, long window, int settlement) {}

  private final EveClient aggregator;
  private final Map<Key, ZoneBills> kept = new HashMap<>();

  public ZoneSavings(EveClient aggregator) {
    this.aggregator = aggregator;
  }

  public synchronized Sums of(Months months, YearMonth month) {
    if (kept.size() > KEPT_WINDOWS) {
      kept.keySet().removeIf(key -> !key.month().equals(month));
    }
    List<ZoneBills> billed = new ArrayList<>();
    ReadAhead.each(
        months.verified(month).boxed(),
        ReadAhead.SMALL_ANSWERS,
        window ->
            ReadAhead.unlessArchived(
                new Admin(aggregator).zoneAccount(window, aggregator.identity().id())),
        (window, account) ->
            account
                .map(ZoneAccount::getBilledSettlement)
                .filter(settlement -> settlement > 0)
                .map(
                    settlement ->
                        kept.computeIfAbsent(
                            new Key(month, window, settlement),
                            key -> ZoneBills.read(aggregator, months, month, window)))
                .ifPresent(billed::add));
    MonthShare share =
        new InvoiceLedger(aggregator).file(InvoiceLedger.number(month), "").join().getShare();
    return new Sums(
        InvoiceBody.newBuilder()
            .setSums(
                billed.stream()
                    .map(ZoneBills::sums)
                    .reduce(BillSums.getDefaultInstance(), Tally::plus))
            .setGainMicros(share.getGainMicros())
            .build(),
        billed.size(),
        (int) months.verified(month).count() - billed.size(),
        billed.stream().mapToInt(ZoneBills::unreadable).sum());
  }
}
