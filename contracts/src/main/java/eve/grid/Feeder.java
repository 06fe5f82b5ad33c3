package eve.grid;

import eve.numeric.Doubles;
import eve.wire.BusSpec;
import eve.wire.GridSpec;
import eve.wire.Taps;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * A checked {@link GridSpec} and its {@link Taps}, with its tree laid out by index: the source is
 * 0, and every bus comes after its parent. Immutable.
 */
public final class Feeder {
  public static final int MAX_BUSES = 20_000;

  /** For work without a network. A ledger has a lower limit of its own. */
  public static final int MAX_ZONES = 1000;

  /** A zone's fit is dense, so its time grows with the cube of this. */
  public static final int MAX_ZONE_LOAD_BUSES = 400;

  private static final double LARGEST = 1e9;
  private static final double LARGEST_RATIO = 2;

  private final GridSpec spec;
  private final Taps taps;
  private final double[] ratio;
  private final Map<Integer, Integer> indexById = new TreeMap<>();
  private final int[] parent;
  private final double[] ratingBelowKva;
  private final RadialNetwork network;

  /** Each zone's head, by zone number. Empty if the feeder has no zones yet. */
  private final NavigableMap<Integer, Integer> heads = new TreeMap<>();

  /** By zone number: the indexes of its buses, and of the heads below its ties. */
  private final Map<Integer, List<Integer>> zoneBuses = new TreeMap<>();

  private final Map<Integer, List<Integer>> zoneTies = new TreeMap<>();

  private Feeder(GridSpec spec, Taps taps) {
    this.spec = spec;
    this.taps = taps;
    int size = spec.getBusesCount();
    require(size >= 1 && size <= MAX_BUSES, "a feeder must have from 1 to " + MAX_BUSES + " buses");
    require(
        spec.getSourceVoltagePu() >= 0.5 && spec.getSourceVoltagePu() <= 1.5,
        "the source's voltage must be from 0.5 to 1.5 per unit");
    parent = new int[size];
    for (int i = 0; i < size; i++) {
      BusSpec bus = spec.getBuses(i);
      parent[i] = indexOf(bus.getParent());
      require(
          i == 0 ? bus.getParent() == 0 : parent[i] >= 0,
          "bus " + bus.getId() + " does not come after its parent");
      require(
          bus.getId() > 0 && indexById.put(bus.getId(), i) == null,
          "bus " + bus.getId() + " is repeated or is not a positive number");
      double[] numbers = {
        bus.getR(),
        bus.getX(),
        bus.getShuntKw(),
        bus.getShuntKvar(),
        bus.getLoadKw(),
        bus.getLoadKvar(),
        bus.getRatingKva(),
        bus.getBranchLimitKva(),
        bus.getMinVoltagePu(),
        bus.getMaxVoltagePu()
      };
      requireAt(
          i,
          Doubles.maxAbs(numbers) <= LARGEST && bus.getRatingKva() >= 0,
          "bus " + bus.getId() + " has a number that is out of range");
    }
    ratio = ratios();
    network = new RadialNetwork(spec.getBusesList(), parent, ratio);
    ratingBelowKva =
        network.sumsBelow(
            spec.getBusesList().stream().mapToDouble(BusSpec::getRatingKva).toArray());
    if (spec.getBusesList().stream().anyMatch(bus -> bus.getZone() != 0)) {
      findZones();
    }
  }

  /**
   * Checks a feeder, and its zones unless every bus has zone 0.
   *
   * @throws InvalidGridException with the reason
   */
  public static Feeder of(GridSpec spec, Taps taps) {
    return new Feeder(spec, taps);
  }

  /** The same, for a feeder that has no taps. */
  public static Feeder of(GridSpec spec) {
    return of(spec, Taps.getDefaultInstance());
  }

  /** This feeder's taps on the same buses with other values, such as their zones. */
  public Feeder with(GridSpec changed) {
    return of(changed, taps);
  }

  private double[] ratios() {
    double[] ratios = Doubles.filled(size(), 1);
    int last = 0;
    for (Taps.Tap tap : taps.getTapsList()) {
      int index = indexOf(tap.getBus());
      require(
          index > 0 && tap.getBus() > last,
          "the tap above bus " + tap.getBus() + " is on no branch, or is out of order");
      requireAt(
          index,
          tap.getRatio() >= 1 / LARGEST_RATIO && tap.getRatio() <= LARGEST_RATIO,
          "the transformer above bus "
              + tap.getBus()
              + " must have a ratio from 0.5 to 2, in per unit of its buses' voltages");
      ratios[index] = tap.getRatio();
      last = tap.getBus();
    }
    return ratios;
  }

  private void findZones() {
    for (int i = 0; i < size(); i++) {
      int zone = zone(i);
      requireAt(
          i,
          zone >= 1 && zone <= MAX_ZONES,
          "bus " + id(i) + " must have a zone from 1 to " + MAX_ZONES);
      zoneBuses.computeIfAbsent(zone, number -> new ArrayList<>()).add(i);
      if (isHead(i)) {
        zoneTies.computeIfAbsent(upstreamZone(i), number -> new ArrayList<>()).add(i);
        Integer other = heads.put(zone, i);
        if (other != null) {
          throw new InvalidGridException(
              id(i),
              "zone "
                  + zone
                  + " is not connected: bus "
                  + id(i)
                  + " is cut off from bus "
                  + id(other));
        }
      }
    }
    for (int zone = 1; zone <= heads.lastKey(); zone++) {
      require(
          heads.containsKey(zone),
          "zone " + zone + " has no bus: number the zones from 1 without gaps");
      int loads = loadBusesOf(zone).length;
      requireAt(headOf(zone), loads > 0, "zone " + zone + " has no load bus");
      requireAt(
          headOf(zone),
          loads <= MAX_ZONE_LOAD_BUSES,
          "zone "
              + zone
              + " has "
              + loads
              + " load buses, and the limit is "
              + MAX_ZONE_LOAD_BUSES
              + ": use more zones");
    }
  }

  private static void require(boolean holds, String reason) {
    if (!holds) {
      throw new InvalidGridException(reason);
    }
  }

  private void requireAt(int index, boolean holds, String reason) {
    if (!holds) {
      throw new InvalidGridException(id(index), reason);
    }
  }

  public GridSpec spec() {
    return spec;
  }

  public Taps taps() {
    return taps;
  }

  public RadialNetwork network() {
    return network;
  }

  public int size() {
    return parent.length;
  }

  public BusSpec bus(int index) {
    return spec.getBuses(index);
  }

  public int id(int index) {
    return bus(index).getId();
  }

  /** The index of the bus with this id, or -1. */
  public int indexOf(int id) {
    return indexById.getOrDefault(id, -1);
  }

  /** The parent's index, or -1 at the source. */
  public int parent(int index) {
    return parent[index];
  }

  /** The ratio of the tap on the branch into a bus, or 1. */
  public double ratio(int index) {
    return ratio[index];
  }

  public boolean isLoadBus(int index) {
    return bus(index).getRatingKva() > 0;
  }

  /** The sum of the ratings at and below a bus. */
  public double ratingBelowKva(int index) {
    return ratingBelowKva[index];
  }

  public int zoneCount() {
    return heads.size();
  }

  public int zone(int index) {
    return bus(index).getZone();
  }

  /** The zone of a bus's parent; 0, the utility, at the source. */
  public int upstreamZone(int index) {
    return index == 0 ? 0 : zone(parent[index]);
  }

  /** Whether the branch into this bus is a boundary. */
  public boolean isHead(int index) {
    return index == 0 || zone(index) != upstreamZone(index);
  }

  /** The index of a zone's bus nearest the source. */
  public int headOf(int zone) {
    Integer head = heads.get(zone);
    if (head == null) {
      throw new InvalidGridException("there is no zone " + zone);
    }
    return head;
  }

  /** The indexes of a zone's buses, its head first. */
  public int[] busesOf(int zone) {
    return zoneBuses.getOrDefault(zone, List.of()).stream().mapToInt(Integer::intValue).toArray();
  }

  public int[] loadBusesOf(int zone) {
    return Arrays.stream(busesOf(zone)).filter(this::isLoadBus).toArray();
  }

  /** The indexes of the heads at a zone's boundaries: its own, then those below it by bus id. */
  public int[] boundariesOf(int zone) {
    Stream<Integer> ties =
        zoneTies.getOrDefault(zone, List.of()).stream().sorted(Comparator.comparingInt(this::id));
    return Stream.concat(Stream.of(headOf(zone)), ties).mapToInt(Integer::intValue).toArray();
  }

  /**
   * A zone by itself, with the branch into its head. Its buses are in the order of {@link
   * #busesOf}.
   */
  public RadialNetwork networkOf(int zone) {
    int[] buses = busesOf(zone);
    int[] parents =
        Arrays.stream(buses)
            .map(bus -> Math.max(-1, Arrays.binarySearch(buses, parent[bus])))
            .toArray();
    return new RadialNetwork(
        Arrays.stream(buses).mapToObj(this::bus).toList(),
        parents,
        Arrays.stream(buses).mapToDouble(bus -> ratio[bus]).toArray());
  }

  /** The power flow with every bus at {@code factor} times its stated load. */
  public Optional<PowerFlow> solveAtLoad(double factor) {
    return network.solve(
        spec.getSourceVoltagePu(),
        spec.getBusesList().stream().mapToDouble(bus -> -factor * bus.getLoadKw()).toArray(),
        spec.getBusesList().stream().mapToDouble(bus -> -factor * bus.getLoadKvar()).toArray());
  }

  /**
   * The reactive injection that goes with an active one: loads keep their bus's power factor, and
   * generation has none.
   */
  public double usualKvar(int index, double injectionKw) {
    BusSpec bus = bus(index);
    return injectionKw < 0 && bus.getLoadKw() > 0
        ? injectionKw * Doubles.clip(bus.getLoadKvar() / bus.getLoadKw(), -2, 2)
        : 0;
  }
}
