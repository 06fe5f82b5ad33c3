package eve.network.community;

import eve.billing.Customers;
import eve.crypto.Attributes;
import eve.formats.community.ReadingStore;
import eve.genesis.Charter;
import eve.ledger.Limits;
import eve.sdk.EveClient;
import eve.wire.BoundaryPoint;
import eve.wire.CommunityTerms;
import eve.wire.Customer;
import eve.wire.MembershipSpan;
import eve.wire.SensorSpec;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Who has which metering point when, as the ledger's register says. */
final class MeteringPoints implements ReadingStore.Points {
  /** A member whose point the meter operator reads. */
  record Holder(
      String aggregator, Customer customer, String point, long fromMillis, long untilMillis) {
    boolean holdsAt(long millis) {
      return fromMillis <= millis && millis < untilMillis;
    }
  }

  /**
   * One of the utility's sensors, or the sum of a zone's non-members.
   *
   * @param sign turns the file's export less import into the flow away from the source
   * @param expected the terms name it, so a window is not complete without it
   */
  record Sensor(String id, String point, int sign, boolean expected) {}

  private final List<Holder> holders = new ArrayList<>();
  private final List<Sensor> sensors = new ArrayList<>();
  private final Map<String, List<Holder>> byPoint = new HashMap<>();
  private final Set<String> sensorPoints = new HashSet<>();

  MeteringPoints(EveClient client, Optional<CommunityTerms> terms) {
    Charter charter = client.charter(Long.MAX_VALUE).join();
    for (String aggregator : charter.zoneAggregators()) {
      for (Customer customer : client.register(aggregator).join()) {
        MembershipSpan span = Customers.membership(customer, Long.MAX_VALUE);
        if (!span.getMeteringPoint().isEmpty()) {
          Holder holder =
              new Holder(
                  aggregator,
                  customer,
                  Attributes.normal(span.getMeteringPoint()),
                  Math.max(
                      span.getFromMillis(), charter.calendar().begin(customer.getFirstWindow())),
                  Customers.end(customer, charter.calendar()));
          holders.add(holder);
          byPoint.computeIfAbsent(holder.point(), none -> new ArrayList<>()).add(holder);
        }
      }
    }
    for (SensorSpec sensor :
        terms.isPresent() ? charter.sensorsOf(Charter.UTILITY) : List.<SensorSpec>of()) {
      Optional<BoundaryPoint> named =
          terms.orElseThrow().getBoundaryPointsList().stream()
              .filter(point -> point.getSensor().equals(sensor.getId()))
              .findFirst();
      String point =
          Attributes.normal(named.map(BoundaryPoint::getMeteringPoint).orElse(sensor.getId()));
      if (!byPoint.containsKey(point)) {
        sensors.add(
            new Sensor(
                sensor.getId(),
                point,
                named.filter(BoundaryPoint::getImportFlowsToSource).isPresent() ? 1 : -1,
                named.isPresent()));
        sensorPoints.add(point);
      }
    }
    for (String sum : charter.nonMemberSums()) {
      if (!knows(sum)) {
        sensors.add(new Sensor(sum, sum, -1, false));
        sensorPoints.add(sum);
      }
    }
  }

  List<Holder> holders() {
    return holders;
  }

  List<Sensor> sensors() {
    return sensors;
  }

  @Override
  public boolean knows(String point) {
    return byPoint.containsKey(point) || sensorPoints.contains(point);
  }

  @Override
  public boolean isHeld(String point, Instant start, Instant end) {
    return sensorPoints.contains(point)
        || byPoint.getOrDefault(point, List.of()).stream()
            .anyMatch(
                holder ->
                    holder.fromMillis() < end.toEpochMilli()
                        && start.toEpochMilli() < holder.untilMillis());
  }

  @Override
  public double limitKw(String point) {
    return byPoint.getOrDefault(point, List.of()).stream()
        .flatMap(holder -> holder.customer().getMetersList().stream())
        .mapToDouble(meter -> meter.getSpec().getLimitKw())
        .max()
        .orElse(Limits.MAX_POWER_KW);
  }
}
