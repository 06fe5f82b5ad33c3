package eve.verification;

import eve.grid.Feeder;
import eve.grid.Sensors;
import eve.wire.SensorSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * Who holds which boundary under admm. A zone with one neighbour could never look worse than that
 * neighbour, so each tie is also held by a third zone, which reads its sealed meter. Immutable.
 */
public final class Overlap {
  private final Metering metering;
  private final Feeder feeder;

  /** For each zone, the heads of its own boundaries and then of those that it holds as a third. */
  private final List<List<Integer>> held = new ArrayList<>();

  private final Set<Integer> overlapped = new TreeSet<>();

  public Overlap(Metering metering) {
    this.metering = metering;
    feeder = metering.feeder();
    metering
        .zones()
        .forEach(
            zone -> held.add(new ArrayList<>(Arrays.stream(zone.boundaries()).boxed().toList())));
    for (int zone = 1; zone <= feeder.zoneCount(); zone++) {
      int head = feeder.headOf(zone);
      thirdZone(zone)
          .ifPresent(
              third -> {
                held.get(third - 1).add(head);
                overlapped.add(head);
              });
    }
  }

  /**
   * The upstream zone's parent; else its lowest other child; else the downstream zone's lowest
   * child.
   */
  private OptionalInt thirdZone(int zone) {
    int upstream = parentOf(zone);
    if (upstream == 0) {
      return OptionalInt.empty();
    }
    return IntStream.concat(
            IntStream.of(parentOf(upstream)),
            IntStream.concat(childrenOf(upstream), childrenOf(zone)))
        .filter(other -> other != 0 && other != zone)
        .findFirst();
  }

  private int parentOf(int zone) {
    return feeder.upstreamZone(feeder.headOf(zone));
  }

  private IntStream childrenOf(int zone) {
    return IntStream.rangeClosed(1, feeder.zoneCount()).filter(other -> parentOf(other) == zone);
  }

  /** The feeder's indexes of the heads whose boundaries a zone posts, in the order of its posts. */
  public List<Integer> boundariesOf(int zone) {
    return Collections.unmodifiableList(held.get(zone - 1));
  }

  /** The meters that a zone goes by at one of those boundaries. */
  public List<SensorSpec> metersRead(int zone, int head) {
    boolean side = zone == feeder.zone(head) || zone == feeder.upstreamZone(head);
    boolean readsSealed = !side || (zone == feeder.zone(head) && !overlapped.contains(head));
    return metering.metersAt(head).stream()
        .filter(
            meter ->
                meter.getHolder() == zone || (meter.getHolder() <= Sensors.UTILITY && readsSealed))
        .toList();
  }

  /** The ids of the utility's own and sealed meters that a zone must be able to read. */
  public List<String> utilityMetersRead(int zone) {
    return boundariesOf(zone).stream()
        .flatMap(head -> metersRead(zone, head).stream())
        .filter(meter -> meter.getHolder() != zone)
        .map(SensorSpec::getId)
        .toList();
  }

  /** For each value that a zone posts for an interval, the sigma in which it is compared. */
  public double[] units(int zone) {
    List<Integer> heads = boundariesOf(zone);
    double[] units = new double[Samples.QUANTITIES * heads.size()];
    for (int k = 0; k < units.length; k++) {
      int quantity = k % Samples.QUANTITIES;
      units[k] =
          metering.metersAt(heads.get(k / Samples.QUANTITIES)).stream()
              .mapToDouble(meter -> Samples.sigma(meter, quantity))
              .min()
              .orElse(Metering.wideSigma(feeder, quantity));
    }
    return units;
  }
}
