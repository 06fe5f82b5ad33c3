package eve.network.community;

import eve.billing.Sharing;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.wire.IntervalTotals;
import eve.wire.WindowRecord;
import eve.wire.ZoneAccount;
import eve.wire.ZoneTotals;
import java.time.LocalDate;
import java.time.YearMonth;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.ToLongFunction;

/**
 * What all of a community's members took and gave in a month, by the zones' totals. An admin or an
 * aggregator can read it. It belongs to one thread.
 */
public final class MonthEnergy {
  /**
   * A span of time, in kWh.
   *
   * @param sharedKwh in each interval the smaller of what was taken and given, unless the prices
   *     allowed no sharing
   * @param peakKw the most that the members together drew from the supplier, and {@code peakMillis}
   *     when
   */
  public record Flow(
      double takenKwh, double givenKwh, double sharedKwh, double peakKw, long peakMillis) {
    public Flow plus(Flow other) {
      Flow peak = other.peakKw > peakKw ? other : this;
      return new Flow(
          takenKwh + other.takenKwh,
          givenKwh + other.givenKwh,
          sharedKwh + other.sharedKwh,
          peak.peakKw,
          peak.peakMillis);
    }
  }

  private record Settled(List<ZoneAccount> accounts, WindowRecord record) {
    boolean isWhole() {
      return record.hasSettlement() && accounts.stream().allMatch(ZoneAccount::hasTotals);
    }
  }

  private final Months months;
  private final TimeSpan span;
  private final SortedMap<LocalDate, Flow> days = new TreeMap<>();
  private int unknownWindows;
  private long unreadIntervals;

  public MonthEnergy(EveClient client, Months months, YearMonth month) {
    this.months = months;
    span = months.span(month);
    ReadAhead.each(
        months.verified(month).boxed(),
        ReadAhead.SMALL_ANSWERS,
        window ->
            ReadAhead.unlessArchived(
                accounts(client, window).thenCombine(client.window(window), Settled::new)),
        (window, settled) ->
            settled.filter(Settled::isWhole).ifPresentOrElse(this::add, () -> unknownWindows++));
  }

  private static CompletableFuture<List<ZoneAccount>> accounts(EveClient client, long window) {
    return client
        .charter(window)
        .thenCompose(
            charter -> {
              List<CompletableFuture<ZoneAccount>> asked =
                  charter.zoneAggregators().stream()
                      .map(name -> new Admin(client).zoneAccount(window, name))
                      .toList();
              return CompletableFuture.allOf(asked.toArray(CompletableFuture<?>[]::new))
                  .thenApply(all -> asked.stream().map(CompletableFuture::join).toList());
            });
  }

  private void add(Settled settled) {
    WindowRecord record = settled.record();
    long window = record.getWindow();
    List<ZoneTotals> zones = settled.accounts().stream().map(ZoneAccount::getTotals).toList();
    unreadIntervals +=
        zones.stream().mapToLong(zone -> zone.getMissing() + zone.getProvisional()).sum();
    for (int t = 0; t < months.calendar().rules().getIntervals(); t++) {
      if (span.holds(window, t)) {
        double taken = kwh(zones, t, IntervalTotals::getImportMwh);
        double given = kwh(zones, t, IntervalTotals::getExportMwh);
        double shared =
            Sharing.of(record.getCommunity(), record.getSettlement(), t).shares()
                ? Math.min(taken, given)
                : 0;
        long startMillis = span.start(window, t).toEpochMilli();
        double drawnKw = Math.max(0, taken - given) / months.calendar().intervalHours();
        days.merge(
            months.dayOf(startMillis),
            new Flow(taken, given, shared, drawnKw, startMillis),
            Flow::plus);
      }
    }
  }

  private static double kwh(
      List<ZoneTotals> zones, int interval, ToLongFunction<IntervalTotals> field) {
    return Sharing.kwh(
        zones.stream().map(zone -> zone.getIntervals(interval)).mapToLong(field).sum());
  }

  public SortedMap<LocalDate, Flow> days() {
    return days;
  }

  /**
   * Returns how many windows are left out, since they are archived or a zone has posted no totals.
   */
  public int unknownWindows() {
    return unknownWindows;
  }

  /** Returns how many of the members' intervals lack a final reading. */
  public long unreadIntervals() {
    return unreadIntervals;
  }
}
