package eve.verification;

import eve.numeric.Doubles;
import eve.wire.Agreement;
import eve.wire.Allowance;
import eve.wire.HourRecord;
import eve.wire.ZoneBaseline;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Learns what no meter sees in each zone, by the hour of the day: street lights, a transformer's
 * iron, and non-members whose sum nobody posts. A theft that is already there is learnt too, so a
 * baseline counts only once the admins have voted for it.
 */
public final class Commissioning {
  /** The version of {@link HourRecord}. */
  public static final int VERSION = 1;

  public static final int HOURS = 24;
  public static final int LEAST_DAYS = 7;

  /** Older days are forgotten, so that a new baseline is that of the season. */
  private static final int DAYS_KEPT = 14;

  /** A few days give a poor variance, so it is pooled over so many hours on each side. */
  private static final int NEAR_HOURS = 2;

  private static final double LEAST_SIGMA_KW = 0.001;
  private static final double POSTED_SIGMA_SHARE = 0.01;
  private static final double NEW_SIGMAS = 3;
  private static final long HOUR_MILLIS = 3_600_000;

  private Commissioning() {}

  /** The hour of the day in UTC. */
  static int hourOf(long millis) {
    return Math.floorMod(Math.floorDiv(millis, HOUR_MILLIS), HOURS);
  }

  /**
   * What a zone is expected to use past its members' meters, in a window that begins at this time.
   *
   * @param nonMembersKw their posted sum in each interval; empty if there is none
   */
  static Allowance allowance(
      ZoneBaseline baseline, long beginMillis, List<Double> nonMembersKw, int intervals) {
    Optional<ZoneBaseline.Hour> usual =
        baseline.getHoursList().stream()
            .filter(hour -> hour.getHour() == hourOf(beginMillis))
            .findFirst();
    ZoneBaseline.Hour hour = usual.orElse(ZoneBaseline.Hour.getDefaultInstance());
    boolean beside = baseline.getBesideNonMembers();
    Allowance.Builder allowance =
        Allowance.newBuilder()
            .addAllNonMembersKw(nonMembersKw)
            .setUnmeteredSigmaKw(hour.getSigmaKw());
    double[] postedKw = Doubles.array(nonMembersKw);
    // A baseline that was learnt without the sum has the non-members in it, unless they are new.
    if (postedKw.length == 0
        || (usual.isPresent()
            && !beside
            && Doubles.mean(postedKw) <= hour.getKw() + NEW_SIGMAS * hour.getSigmaKw())) {
      return allowance
          .setUnmeteredUnknown(beside)
          .addAllUnmeteredKw(Collections.nCopies(intervals, hour.getKw() + hour.getNonMembersKw()))
          .build();
    }
    return allowance
        .setCountsNonMembers(true)
        .setUnmeteredSigmaKw(
            usual.isPresent()
                ? hour.getSigmaKw()
                : LEAST_SIGMA_KW + POSTED_SIGMA_SHARE * Doubles.maxAbs(postedKw))
        .addAllUnmeteredKw(
            Doubles.list(
                Doubles.plus(postedKw, 1, Doubles.filled(intervals, beside ? hour.getKw() : 0))))
        .build();
  }

  /**
   * What each zone misses after round 1 with no baseline, by the typical loss. A group's goes to
   * its lowest zone. Zones that cannot be balanced are left out, as are those with many dead
   * meters, or that miss more than they can carry.
   */
  static SortedMap<Integer, Double> missingKw(Metering metering, Agreement agreement) {
    SortedMap<Integer, Double> missingKw = new TreeMap<>();
    List<WindowAccount> accounts =
        agreement.getZonesList().stream()
            .map(view -> WindowAccount.of(metering, view, null))
            .toList();
    for (Group group : Group.of(metering.feeder(), accounts)) {
      double sumKw = group.missingKw();
      boolean readable = Double.isFinite(group.sigmaKw());
      for (WindowAccount account : group.accounts()) {
        Allowance allowance = account.view().getAllowance();
        sumKw +=
            (Doubles.sum(allowance.getUnmeteredKwList())
                    - Doubles.sum(allowance.getNonMembersKwList()))
                / metering.intervals();
        readable &=
            Doubles.square(account.sigmas().meanDeadSigmaKw())
                <= account.sigmas().meanMeteredVariance() + account.sigmas().inflowVariance(0);
      }
      readable &= Math.abs(sumKw) <= group.ratingKva(metering);
      for (int k = 0; readable && k < group.zones().size(); k++) {
        missingKw.put(group.zones().get(k), k == 0 ? sumKw : 0);
      }
    }
    return missingKw;
  }

  /** The record of a window's hour, with that window in it. */
  static HourRecord after(
      HourRecord record, long beginMillis, List<Double> nonMembersKw, double missingKw) {
    boolean posted = !nonMembersKw.isEmpty();
    long today = Math.floorDiv(beginMillis, HOURS * HOUR_MILLIS);
    HourRecord.Builder next =
        HourRecord.newBuilder().setVersion(VERSION).setHour(hourOf(beginMillis));
    HourRecord.Day.Builder day =
        HourRecord.Day.newBuilder().setDay(today).setBesideNonMembers(posted);
    for (HourRecord.Day kept : record.getDaysList()) {
      if (kept.getDay() == today && kept.getBesideNonMembers() == posted) {
        day = kept.toBuilder();
      } else if (kept.getDay() > today - DAYS_KEPT) {
        next.addDays(kept);
      }
    }
    return next.addDays(
            day.setWindows(day.getWindows() + 1)
                .setSumKw(day.getSumKw() + missingKw)
                .setNonMembersSumKw(
                    day.getNonMembersSumKw()
                        + Doubles.sum(nonMembersKw) / Math.max(1, nonMembersKw.size()))
                .setSquares(day.getSquares() + missingKw * missingKw))
        .build();
  }

  /**
   * The baseline that a zone's records give, beside the non-members' sum if that is still posted.
   */
  public static ZoneBaseline learn(int zone, List<HourRecord> records) {
    List<HourRecord.Day> all =
        records.stream().flatMap(hour -> hour.getDaysList().stream()).toList();
    long today = all.stream().mapToLong(HourRecord.Day::getDay).max().orElse(0);
    boolean posted =
        all.stream().anyMatch(day -> day.getDay() >= today - 1 && day.getBesideNonMembers());
    SortedMap<Integer, List<HourRecord.Day>> byHour = new TreeMap<>();
    for (HourRecord record : records) {
      byHour.put(
          record.getHour(),
          record.getDaysList().stream()
              .filter(
                  day -> day.getBesideNonMembers() == posted && day.getDay() > today - DAYS_KEPT)
              .toList());
    }
    int days =
        byHour.isEmpty() ? 0 : Collections.min(byHour.values().stream().map(List::size).toList());
    ZoneBaseline.Builder baseline = ZoneBaseline.newBuilder().setZone(zone).setDays(days);
    if (days >= LEAST_DAYS) {
      baseline.setBesideNonMembers(posted);
      byHour.forEach(
          (hour, own) ->
              baseline
                  .addHoursBuilder()
                  .setHour(hour)
                  .setKw(meanKw(own))
                  .setNonMembersKw(
                      Doubles.sum(
                              own.stream()
                                  .mapToDouble(HourRecord.Day::getNonMembersSumKw)
                                  .toArray())
                          / windows(own))
                  .setSigmaKw(sigmaKw(byHour, hour)));
    }
    return baseline.build();
  }

  private static double sigmaKw(SortedMap<Integer, List<HourRecord.Day>> byHour, int hour) {
    List<Double> variances = new ArrayList<>();
    for (int near = hour - NEAR_HOURS; near <= hour + NEAR_HOURS; near++) {
      List<HourRecord.Day> days = byHour.get(Math.floorMod(near, HOURS));
      if (days != null) {
        double squares =
            Doubles.sum(days.stream().mapToDouble(HourRecord.Day::getSquares).toArray());
        double spread = Math.max(0, squares - windows(days) * Doubles.square(meanKw(days)));
        // The mean is itself uncertain.
        variances.add(spread / (windows(days) - 1) * (1 + 1.0 / days.size()));
      }
    }
    return Math.max(LEAST_SIGMA_KW, Math.sqrt(Doubles.mean(Doubles.array(variances))));
  }

  private static double meanKw(List<HourRecord.Day> days) {
    return Doubles.sum(days.stream().mapToDouble(HourRecord.Day::getSumKw).toArray())
        / windows(days);
  }

  private static int windows(List<HourRecord.Day> days) {
    return days.stream().mapToInt(HourRecord.Day::getWindows).sum();
  }
}
