package eve.verification;

import eve.grid.Feeder;
import eve.numeric.Doubles;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Zones that are balanced as one over a window. A tie between two of them drops out.
 *
 * @param accounts in order of zone
 */
record Group(List<WindowAccount> accounts) {
  /** Parts all zones at the ties whose power was measured throughout. Takes zone 1 first. */
  static List<Group> of(Feeder feeder, List<WindowAccount> accounts) {
    Map<Integer, List<WindowAccount>> byTop = new TreeMap<>();
    for (WindowAccount account : accounts) {
      int top = account.zone();
      while (!accounts.get(top - 1).isMeasured(0) && feeder.upstreamZone(feeder.headOf(top)) > 0) {
        top = feeder.upstreamZone(feeder.headOf(top));
      }
      byTop.computeIfAbsent(top, first -> new ArrayList<>()).add(account);
    }
    return byTop.values().stream().map(Group::new).toList();
  }

  Group with(Group other) {
    return new Group(
        Stream.concat(accounts.stream(), other.accounts.stream())
            .sorted(Comparator.comparingInt(WindowAccount::zone))
            .toList());
  }

  List<Integer> zones() {
    return accounts.stream().map(WindowAccount::zone).toList();
  }

  double ratingKva(Metering metering) {
    return Doubles.sum(
        zones().stream().mapToDouble(zone -> metering.zone(zone).ratingKva()).toArray());
  }

  double missingKw() {
    return Doubles.sum(accounts.stream().mapToDouble(WindowAccount::missingKw).toArray());
  }

  /** Infinite unless every zone has reported and every outer boundary is measured. */
  double sigmaKw() {
    double variance = 0;
    Map<Integer, Double> outer = new TreeMap<>();
    for (WindowAccount account : accounts) {
      variance +=
          account.view().getSilent() ? Double.POSITIVE_INFINITY : account.interiorVariance();
      for (int k = 0; k < account.boundaries().size(); k++) {
        int bus = account.view().getBoundaries(k).getBus();
        if (outer.remove(bus) == null) {
          outer.put(
              bus,
              account.isMeasured(k)
                  ? Doubles.square(account.boundaries().get(k).getMeanSigmaKw())
                  : Double.POSITIVE_INFINITY);
        }
      }
    }
    return Math.sqrt(variance + Doubles.sum(List.copyOf(outer.values())));
  }

  /** Whether its balance says anything. */
  boolean isKnown() {
    return Double.isFinite(sigmaKw())
        && accounts.stream().noneMatch(zone -> zone.view().getAllowance().getUnmeteredUnknown());
  }

  /** The missing power in sigmas; 0 if it is not known. */
  double score() {
    return isKnown() ? missingKw() / sigmaKw() : 0;
  }
}
