package eve.verification;

import eve.wire.Agreement;
import eve.wire.Allowance;
import eve.wire.HourRecord;
import eve.wire.Readings;
import eve.wire.Tolerances;
import eve.wire.ZoneBaseline;
import eve.wire.ZoneHistory;
import eve.wire.ZoneReport;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;

/** What is kept of each zone from window to window. Whatever is absent is the default instance. */
public interface Memory {
  /** Those that are stated. */
  Tolerances tolerances();

  ZoneBaseline baseline(int zone);

  ZoneHistory history(int zone);

  void keep(int zone, ZoneHistory history);

  void update(int zone, int hour, UnaryOperator<HourRecord> change);

  /**
   * Ends a window's round 1, as {@link Witness#agree} does, with all that is known; and learns.
   *
   * @param nonMembersKw each zone's posted sum, or an empty list
   */
  default Agreement agree(
      long window,
      long beginMillis,
      Metering metering,
      Map<Integer, ZoneReport> reports,
      Map<String, Readings> utilityReadings,
      IntFunction<List<Double>> nonMembersKw) {
    SortedMap<Integer, Allowance> zones = new TreeMap<>();
    Tolerances tolerances =
        FieldTolerances.orUsual(tolerances(), metering.feeder(), 3600 * metering.hours());
    for (int zone = 1; zone <= metering.zones().size(); zone++) {
      long known = history(zone).getVersion() == 0 ? 0 : window - history(zone).getFirstWindow();
      boolean young =
          (double) known * metering.hours() * metering.intervals()
              < Commissioning.HOURS * tolerances.getCommissioningDays();
      zones.put(
          zone,
          Commissioning.allowance(
                  baseline(zone), beginMillis, nonMembersKw.apply(zone), metering.intervals())
              .toBuilder()
              .setCommissioning(young && baseline(zone).getHoursCount() == 0)
              .build());
    }
    Agreement agreement =
        Witness.agree(metering, new Allowances(tolerances, zones), reports, utilityReadings);
    Commissioning.missingKw(metering, agreement)
        .forEach(
            (zone, missingKw) -> {
              List<Double> posted =
                  Witness.viewOf(agreement, zone).getAllowance().getNonMembersKwList();
              update(
                  zone,
                  Commissioning.hourOf(beginMillis),
                  record -> Commissioning.after(record, beginMillis, posted, missingKw));
            });
    Agreement.Builder recalled = agreement.toBuilder();
    for (int zone = 1; zone <= metering.zones().size(); zone++) {
      Shading.Remembered remembered =
          Shading.remember(history(zone), window, metering, Witness.viewOf(agreement, zone));
      keep(zone, remembered.history());
      recalled.setZones(zone - 1, remembered.view());
    }
    return recalled.build();
  }
}
