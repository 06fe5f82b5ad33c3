package eve.verification;

import eve.numeric.Doubles;
import eve.wire.AgreedBoundary;
import eve.wire.Agreement;
import eve.wire.Verdict;
import eve.wire.ZoneClaim;
import eve.wire.ZoneJudgement;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * What the balances of the whole window show, from protocol 2 on. Energy is unaccounted only if it
 * is missing in one zone, and nothing else explains that. Any other failure calls for an
 * inspection.
 */
final class Findings {
  /** A customer on record in the wrong zone leaves that one a surplus of over so many sigmas. */
  private static final double SURPLUS_SIGMAS = 2;

  /** By which a theft must clear the threshold to do so in 19 windows of 20. */
  private static final double MARGIN_SIGMAS = 1.645;

  /** What is found of one zone. */
  enum Finding {
    BALANCED,
    /** Its group fails, or it has a mate. */
    UNCLEAR,
    /** A clock or a boundary meter accounts for it, and no customer is in doubt. */
    MISWIRED,
    UNACCOUNTED,
    SHADING
  }

  private final Metering metering;
  private final List<WindowAccount> accounts;
  private final List<Group> groups;
  private final Map<Integer, Group> groupOf = new TreeMap<>();
  private final Map<Integer, Finding> findings = new TreeMap<>();
  private final Map<Integer, Integer> lateIntervals = new TreeMap<>();

  /** By the bus of their boundary. */
  private final Map<Integer, List<String>> reversed = new TreeMap<>();

  /**
   * Judges all zones.
   *
   * @param vouching the zones whose interior fits their own boundary readings, by their word
   */
  Findings(
      Metering metering,
      Agreement agreement,
      Map<Integer, ZoneClaim> accepted,
      Set<Integer> inDispute,
      Set<Integer> vouching) {
    this.metering = metering;
    accounts =
        agreement.getZonesList().stream()
            .map(view -> WindowAccount.of(metering, view, accepted.get(view.getZone())))
            .toList();
    groups = Group.of(metering.feeder(), accounts);
    for (WindowAccount account : accounts) {
      AgreedBoundary head = account.view().getBoundaries(0);
      reversed.put(head.getBus(), head.getOpposedMetersList());
    }
    groups.forEach(group -> group.zones().forEach(zone -> groupOf.put(zone, group)));
    groups.stream()
        .filter(group -> Doubles.square(group.score()) > metering.threshold())
        .forEach(this::explain);
    for (WindowAccount account : accounts) {
      if (new Group(List.of(account)).isKnown()) {
        weighOwnStory(
            account, inDispute.contains(account.zone()), vouching.contains(account.zone()));
      }
    }
  }

  private void explain(Group failing) {
    Optional<AgreedBoundary> turned = Miswiring.reversed(failing);
    if (turned.isPresent()) {
      reversed.put(turned.get().getBus(), turned.get().getBelievedMetersList());
      failing.zones().forEach(zone -> findings.put(zone, Finding.MISWIRED));
      return;
    }
    double score = failing.score();
    List<Group> mates =
        groups.stream()
            .filter(other -> other.score() * Math.signum(score) < -SURPLUS_SIGMAS)
            .filter(other -> Math.abs(failing.with(other).score()) <= SURPLUS_SIGMAS)
            .toList();
    boolean lost = score > 0 && failing.zones().size() == 1 && mates.isEmpty();
    failing
        .zones()
        .forEach(zone -> findings.put(zone, lost ? Finding.UNACCOUNTED : Finding.UNCLEAR));
    mates.forEach(
        mate -> mate.zones().forEach(zone -> findings.putIfAbsent(zone, Finding.UNCLEAR)));
  }

  private void weighOwnStory(WindowAccount agreed, boolean inDispute, boolean vouches) {
    int zone = agreed.zone();
    WindowAccount own = agreed.own(metering);
    boolean outvoted = agreed.view().getOutvoted();
    int late =
        Miswiring.lateIntervals(agreed, own, outvoted || inDispute || of(zone) != Finding.BALANCED);
    boolean addsUp =
        of(zone) == Finding.UNACCOUNTED && (outvoted || inDispute) && agreed.addsUpBy(own);
    if (addsUp && outvoted && vouches && Shading.isProved(agreed, own, late != 0)) {
      findings.put(zone, Finding.SHADING);
    } else if (addsUp || late != 0) {
      findings.put(zone, Finding.MISWIRED);
      lateIntervals.put(zone, late);
    }
  }

  Finding of(int zone) {
    return findings.getOrDefault(zone, Finding.BALANCED);
  }

  /** Whether the zone balances, and some theft would have kept it from that. */
  boolean confirms(int zone) {
    return of(zone) == Finding.BALANCED
        && Double.isFinite(smallestTheftKw(metering, Objects.requireNonNull(groupOf.get(zone))));
  }

  void addBalance(ZoneJudgement.Builder zone) {
    Group group = Objects.requireNonNull(groupOf.get(zone.getZone()));
    if (group.isKnown()) {
      zone.setMissingKw(group.missingKw()).setMissingSigmaKw(group.sigmaKw());
    }
  }

  /**
   * Says how well each zone was seen. One is unchecked if no theft within its ratings would show.
   */
  void addSights(Verdict.Builder verdict) {
    for (WindowAccount account : accounts) {
      int zone = account.zone();
      Group group = Objects.requireNonNull(groupOf.get(zone));
      Verdict.Sight.Builder sight =
          verdict
              .addSightsBuilder()
              .setZone(zone)
              .addAllBalancedWith(group.zones().stream().filter(other -> other != zone).toList())
              .setClockLateSeconds(
                  (int) Math.round(3600 * metering.hours() * lateIntervals.getOrDefault(zone, 0)));
      double theftKw = smallestTheftKw(metering, group);
      if (Double.isFinite(theftKw)) {
        sight.setSmallestTheftKw(theftKw);
      } else {
        verdict.addUncheckedZones(zone);
      }
    }
    Set<String> sensors = new TreeSet<>();
    reversed.values().forEach(sensors::addAll);
    verdict.addAllReversedSensors(sensors);
  }

  /** Infinite if the group's balance would show none that its buses can carry. */
  static double smallestTheftKw(Metering metering, Group group) {
    double theftKw = (Math.sqrt(metering.threshold()) + MARGIN_SIGMAS) * group.sigmaKw();

    return group.isKnown() && theftKw < group.ratingKva(metering)
        ? theftKw
        : Double.POSITIVE_INFINITY;
  }
}
