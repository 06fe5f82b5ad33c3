package eve.billing;

import eve.wire.Audit;
import eve.wire.BillLine;
import eve.wire.IntervalTotals;
import eve.wire.IntervalTotalsOrBuilder;
import eve.wire.WindowRecord;
import eve.wire.ZoneAccount;
import eve.wire.ZoneTotals;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/** A zone's totals for a window, which its aggregator posts and the utility's audit makes again. */
public final class ZoneSums {
  private ZoneSums() {}

  public static ZoneTotals of(long window, long serial, int intervals, List<MemberWindow> members) {
    ZoneTotals.Builder totals = ZoneTotals.newBuilder().setWindow(window).setSerial(serial);
    for (int t = 0; t < intervals; t++) {
      IntervalTotals.Builder sums = totals.addIntervalsBuilder();
      for (MemberWindow member : members) {
        Sharing.Usage usage = member.usages().get(t);
        add(sums, usage, !member.dispatched());
        totals
            .setMissing(totals.getMissing() + (usage.basis() == BillLine.Basis.PENDING ? 1 : 0))
            .setProvisional(
                totals.getProvisional() + (usage.basis() == BillLine.Basis.PROVISIONAL ? 1 : 0));
      }
    }
    return totals.build();
  }

  public static void add(IntervalTotals.Builder sums, Sharing.Usage usage, boolean passive) {
    long deficitMwh = Math.max(0, -usage.deviationMwh());
    long surplusMwh = Math.max(0, usage.deviationMwh());
    sums.setDeficitMwh(sums.getDeficitMwh() + deficitMwh)
        .setSurplusMwh(sums.getSurplusMwh() + surplusMwh)
        .setImportMwh(sums.getImportMwh() + Math.max(0, -usage.energyMwh()))
        .setExportMwh(sums.getExportMwh() + Math.max(0, usage.energyMwh()))
        .setPassiveDeficitMwh(sums.getPassiveDeficitMwh() + (passive ? deficitMwh : 0))
        .setPassiveSurplusMwh(sums.getPassiveSurplusMwh() + (passive ? surplusMwh : 0));
  }

  /** Returns the schedules that totals imply, positive into the grid. */
  public static long scheduledMwh(IntervalTotalsOrBuilder sums) {
    return sums.getExportMwh() - sums.getImportMwh() - sums.getSurplusMwh() + sums.getDeficitMwh();
  }

  /** Returns those that a zone posted for its buses. */
  public static long scheduledMwh(ZoneAccount account, int interval, double hours) {
    return account.getSchedulesList().stream()
        .mapToLong(bus -> Sharing.mwh(bus.getPowerKw(interval) * hours))
        .sum();
  }

  /** Tells whether a zone has posted totals, and something has changed since. */
  public static boolean areOutdated(ZoneAccount account) {
    return account.hasTotals() && account.getChangedSerial() > account.getTotals().getSerial();
  }

  /** Returns, by aggregator, how the latest audit of a window's totals stands, unless it passed. */
  public static SortedMap<String, Audit.Outcome> unconfirmed(WindowRecord window) {
    SortedMap<String, Audit.Outcome> latest = new TreeMap<>();
    window.getAuditsList().stream()
        .filter(Audit::getOfTotals)
        .forEach(audit -> latest.put(audit.getAggregator(), audit.getOutcome()));
    latest.values().removeIf(Audit.Outcome.PASSED::equals);
    return latest;
  }

  public static boolean isUnderAudit(WindowRecord window) {
    return unconfirmed(window).values().stream()
        .anyMatch(outcome -> outcome.getNumber() < Audit.Outcome.PASSED_VALUE);
  }
}
