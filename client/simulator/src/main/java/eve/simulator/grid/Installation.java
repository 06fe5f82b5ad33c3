package eve.simulator.grid;

import eve.grid.Feeder;
import eve.numeric.Doubles;
import eve.simulator.population.Draws;
import eve.verification.FieldTolerances;
import eve.wire.BusSpec;
import eve.wire.GridSpec;
import eve.wire.SensorSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * A feeder as it really is, and not as it is on record. Its impedances are up to 30% off, and half
 * as high again where single-phase houses unbalance it. One customer is connected in another zone.
 * Non-members, street lights and a transformer's iron take power that no member's meter sees.
 */
public record Installation(Feeder recorded, List<NonMember> nonMembers, long seed) {
  private static final double IMPEDANCE_ERROR = 0.3;
  private static final double UNBALANCE_FACTOR = 1.5;
  private static final double LIGHTS_SHARE = 0.015;
  private static final double IRON_SHARE = 0.002;

  /** No zone holds the meters that stand in for hidden loads. */
  private static final int NOBODY = -2;

  private static final String IRON = " iron";

  /** A customer of the supplier alone, whose load peaks at about this power. */
  public record NonMember(int bus, double peakKw) {}

  Feeder real() {
    GridSpec.Builder real = recorded.spec().toBuilder();
    double unbalance = FieldTolerances.isLowVoltage(recorded) ? UNBALANCE_FACTOR : 1;
    for (BusSpec.Builder bus : real.getBusesBuilderList()) {
      double factor =
          unbalance
              * (1 + new Draws(seed, bus.getId(), 6).between(-IMPEDANCE_ERROR, IMPEDANCE_ERROR));
      bus.setR(factor * bus.getR()).setX(factor * bus.getX());
    }
    return recorded.with(real.build());
  }

  /** The sensors where they really are, with a meter for each hidden load. */
  List<SensorSpec> real(List<SensorSpec> register) {
    List<SensorSpec> real = new ArrayList<>(register);
    List<SensorSpec> meters =
        register.stream().filter(sensor -> sensor.getKind() == SensorSpec.Kind.METER).toList();
    if (!meters.isEmpty()) {
      SensorSpec moved = meters.get(new Draws(seed, 7).below(meters.size()));
      int head = recorded.headOf(moved.getHolder());
      int zone =
          recorded.upstreamZone(head) > 0
              ? recorded.upstreamZone(head)
              : Math.min(2, recorded.zoneCount());
      real.set(
          real.indexOf(moved),
          moved.toBuilder().setBus(firstLoadBus(zone)).setHolder(zone).build());
    }
    real.add(hidden(IRON, recorded.id(0)));
    for (int zone = 1; zone <= recorded.zoneCount(); zone++) {
      real.add(hidden(lights(zone), firstLoadBus(zone)));
    }
    for (int k = 0; k < nonMembers.size(); k++) {
      real.add(hidden(nonMember(k), nonMembers.get(k).bus()));
    }
    return real;
  }

  /** The hidden loads' injections in a window, by the names of their stand-ins. */
  SortedMap<String, double[]> hiddenKw(HouseLoads loads, long beginMillis) {
    SortedMap<String, double[]> hiddenKw = new TreeMap<>();
    hiddenKw.put(IRON, Doubles.filled(loads.intervals(), -IRON_SHARE * recorded.ratingBelowKva(0)));
    for (int zone = 1; zone <= recorded.zoneCount(); zone++) {
      double ratingKva =
          Doubles.sum(
              Arrays.stream(recorded.busesOf(zone))
                  .mapToDouble(bus -> recorded.bus(bus).getRatingKva())
                  .toArray());
      hiddenKw.put(lights(zone), loads.lightsKw(LIGHTS_SHARE * ratingKva, beginMillis));
    }
    for (int k = 0; k < nonMembers.size(); k++) {
      hiddenKw.put(
          nonMember(k), loads.injectionKw(nonMember(k), nonMembers.get(k).peakKw(), beginMillis));
    }
    return hiddenKw;
  }

  /** What a zone's non-members take in each interval of that window. */
  public List<Double> nonMembersKw(int zone, HouseLoads loads, long beginMillis) {
    double[] sumKw = new double[loads.intervals()];
    for (int k = 0; k < nonMembers.size(); k++) {
      if (recorded.zone(recorded.indexOf(nonMembers.get(k).bus())) == zone) {
        Doubles.addTo(
            sumKw, -1, loads.injectionKw(nonMember(k), nonMembers.get(k).peakKw(), beginMillis));
      }
    }
    return Doubles.list(sumKw);
  }

  private int firstLoadBus(int zone) {
    return recorded.id(recorded.loadBusesOf(zone)[0]);
  }

  private static SensorSpec hidden(String name, int bus) {
    return SensorSpec.newBuilder()
        .setId(name)
        .setKind(SensorSpec.Kind.METER)
        .setBus(bus)
        .setHolder(NOBODY)
        .build();
  }

  /** The space keeps these names apart from those of real sensors. */
  private static String lights(int zone) {
    return " lights " + zone;
  }

  private static String nonMember(int number) {
    return " non-member " + number;
  }
}
