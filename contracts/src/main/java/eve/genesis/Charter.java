package eve.genesis;

import eve.crypto.Attributes;
import eve.crypto.Certificate;
import eve.grid.Feeder;
import eve.grid.InvalidGridException;
import eve.grid.Sensors;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.pricing.PricedGrid;
import eve.verification.Metering;
import eve.verification.Overlap;
import eve.wire.BusSpec;
import eve.wire.ClockKind;
import eve.wire.Edition;
import eve.wire.Genesis;
import eve.wire.GridPricing;
import eve.wire.GridSpec;
import eve.wire.Organisation;
import eve.wire.SensorSpec;
import eve.wire.Taps;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A network's organisations, zones and fixed sensors, in one edition. Immutable. */
public final class Charter {
  /**
   * The organisation that supplies the grid's energy and owns the sealed meters. It has no zone.
   */
  public static final String UTILITY = "agg0";

  private final Network network;
  private final Network amended;
  private final long firstWindow;
  private final List<String> organisations;
  private final List<String> aggregators;
  private final Metering fixed;
  private final Overlap overlap;
  private final SortedMap<Integer, BusSpec> buses = new TreeMap<>();
  private final SortedMap<String, SensorSpec> sensors = new TreeMap<>();

  /** Checks a genesis; throws {@link IllegalArgumentException} naming the field that is wrong. */
  public Charter(Network network) {
    this(network, network, 1);
  }

  /** Checks an edition of the grid in the same way. */
  public Charter(Network network, Edition edition) {
    this(
        network,
        new Network(
            withGrid(
                    network.genesis().toBuilder(),
                    edition.getGrid(),
                    tapsOn(edition.getGrid(), network.genesis().getTaps()))
                .clearSensors()
                .addAllSensors(edition.getSensorsList())
                .addAllOrganisations(edition.getJoinedList())
                .build()),
        edition.getFromWindow());
  }

  private Charter(Network network, Network amended, long firstWindow) {
    this.network = network;
    this.amended = amended;
    this.firstWindow = firstWindow;
    Genesis genesis = amended.genesis();
    MarketRules.check(genesis.getRules());
    require(genesis.getClock() != ClockKind.UNRECOGNIZED, "clock: must be wall or stepped");
    require(
        genesis.getStartMillis() >= 0 && genesis.getStartMillis() < 1L << 46,
        "start_millis: must be a time in milliseconds since 1970");
    organisations = genesis.getOrganisationsList().stream().map(Organisation::getName).toList();
    require(
        organisations.size() >= 2 && organisations.size() <= Limits.MAX_ZONES + 1,
        "organisations: there must be the utility and 1 to " + Limits.MAX_ZONES + " aggregators");
    aggregators =
        organisations.subList(
            0, 1 + Math.max(1, Math.min(zonesOf(genesis.getGrid()), organisations.size() - 1)));
    for (int zone = 0; zone < organisations.size(); zone++) {
      require(
          organisations.get(zone).equals(nameOf(zone)),
          "organisations[" + zone + "].name: must be " + nameOf(zone));
    }
    for (BusSpec bus : genesis.getGrid().getBusesList()) {
      require(
          bus.getZone() >= 1 && bus.getZone() <= zones(),
          "grid: bus " + bus.getId() + " is in no aggregator's zone");
      buses.put(bus.getId(), bus);
    }
    for (int zone = 1; zone <= zones(); zone++) {
      require(!loadBuses(nameOf(zone)).isEmpty(), "grid: zone " + zone + " has no load bus");
    }
    for (SensorSpec sensor : genesis.getSensorsList()) {
      require(
          sensor.getKind() == SensorSpec.Kind.FLOW && Attributes.isName(sensor.getId()),
          "sensors: each must be a flow sensor with an id");
      require(
          sensors.put(sensor.getId(), sensor) == null,
          "sensors: " + sensor.getId() + " is listed twice");
    }
    try {
      fixed = metering(Feeder.of(genesis.getGrid(), genesis.getTaps()), List.of());
    } catch (InvalidGridException e) {
      throw new IllegalArgumentException("grid: " + e.getMessage(), e);
    }
    overlap = new Overlap(fixed);
    for (SensorSpec sensor : sensors.values()) {
      Optional<String> flaw = Sensors.flawOf(feeder(), sensor);
      require(flaw.isEmpty(), "sensors: " + sensor.getId() + ": " + flaw.orElse(""));
    }
  }

  /** Puts a feeder into a genesis. */
  public static Genesis.Builder withFeeder(Genesis.Builder genesis, Feeder feeder) {
    return withGrid(genesis, feeder.spec(), feeder.taps());
  }

  private static Genesis.Builder withGrid(Genesis.Builder genesis, GridSpec grid, Taps taps) {
    genesis.setGrid(grid);
    return taps.getTapsCount() == 0 ? genesis.clearTaps() : genesis.setTaps(taps);
  }

  /** An edition has no taps of its own, and keeps those of genesis on the branches that it has. */
  private static Taps tapsOn(GridSpec grid, Taps founding) {
    SortedSet<Integer> fed = new TreeSet<>();
    grid.getBusesList().stream().skip(1).forEach(bus -> fed.add(bus.getId()));
    return Taps.newBuilder()
        .addAllTaps(
            founding.getTapsList().stream().filter(tap -> fed.contains(tap.getBus())).toList())
        .build();
  }

  public Feeder feeder() {
    return fixed.feeder();
  }

  /** Returns the feeder as a market with grid prices sees it. */
  public PricedGrid pricedGrid(GridPricing limits) {
    return PricedGrid.ofZones(feeder(), limits, aggregators);
  }

  /** Returns the layout of a window with the flow sensors and these prosumers' meters. */
  public Metering metering(List<SensorSpec> meters) {
    return metering(feeder(), meters);
  }

  private Metering metering(Feeder feeder, List<SensorSpec> meters) {
    return new Metering(
        feeder,
        Stream.concat(sensors.values().stream(), meters.stream()).toList(),
        intervals(),
        genesis().getRules().getIntervalSeconds() / 60.0);
  }

  /** Returns the layout of the flow sensors alone. */
  public Metering metering() {
    return fixed;
  }

  public Overlap overlap() {
    return overlap;
  }

  /** Tells whether the grid is a model of the feeder, against which the zones are verified. */
  public boolean hasFeederModel() {
    return CommunityRules.hasFeederModel(genesis().getRules());
  }

  public boolean runsAdmm() {
    return genesis().getRules().getVerificationMethod().equals("admm");
  }

  /**
   * Returns the zones that hold the boundary above a bus: its two sides, the utility for its sealed
   * meter, and under admm a third zone. None, if the bus is no zone's head.
   */
  public List<Integer> holdersOf(int bus) {
    int head = buses.containsKey(bus) ? feeder().indexOf(bus) : -1;
    if (head < 0 || !feeder().isHead(head)) {
      return List.of();
    }
    return IntStream.rangeClosed(0, zones())
        .filter(
            zone ->
                zone == 0
                    || zone == feeder().zone(head)
                    || zone == feeder().upstreamZone(head)
                    || (runsAdmm() && overlap.boundariesOf(zone).contains(head)))
        .boxed()
        .toList();
  }

  public static String nameOf(int zone) {
    return "agg" + zone;
  }

  /** Returns the name under which the meter operator posts the sum of a zone's non-members. */
  public static String nonMembersOf(int zone) {
    return "non-members-" + nameOf(zone);
  }

  /** Returns those names for all zones, but for any that a sensor has. */
  public List<String> nonMemberSums() {
    return IntStream.rangeClosed(1, zones())
        .mapToObj(Charter::nonMembersOf)
        .filter(name -> !sensors.containsKey(name))
        .toList();
  }

  /** Returns the zone that goes with an organisation's name, or -1 if no zone could. */
  public static int zoneNamed(String name) {
    return name.matches("agg(0|[1-9][0-9]{0,3})") ? Integer.parseInt(name.substring(3)) : -1;
  }

  /** Returns the organisation that holds a sensor. */
  public static String holderOf(SensorSpec sensor) {
    return nameOf(Math.max(0, sensor.getHolder()));
  }

  public Network network() {
    return network;
  }

  /** Returns the genesis with this edition's grid, sensors and organisations in it. */
  public Genesis genesis() {
    return amended.genesis();
  }

  /** Returns the window from which this edition holds. */
  public long firstWindow() {
    return firstWindow;
  }

  /** Tells whether the certificate is from the authority of one of the organisations. */
  public boolean vouchesFor(Certificate certificate) {
    return amended.vouchesFor(certificate);
  }

  public Calendar calendar() {
    return new Calendar(genesis().getStartMillis(), genesis().getRules());
  }

  public boolean isStepped() {
    return genesis().getClock() == ClockKind.STEPPED;
  }

  public int intervals() {
    return genesis().getRules().getIntervals();
  }

  public int zones() {
    return aggregators.size() - 1;
  }

  public static int zonesOf(GridSpec grid) {
    return grid.getBusesList().stream().mapToInt(BusSpec::getZone).max().orElse(0);
  }

  /** Returns all that vote: the aggregators, and then any partners without a zone. */
  public List<String> organisations() {
    return organisations;
  }

  /** Returns the utility, and then each zone's organisation. Its place in the list is its zone. */
  public List<String> aggregators() {
    return aggregators;
  }

  /** Returns the organisations that have a zone. */
  public List<String> zoneAggregators() {
    return aggregators.subList(1, aggregators.size());
  }

  /** Returns an organisation's zone: 0 for the utility, and -1 if it has none. */
  public int zoneOf(String aggregator) {
    return aggregators.indexOf(aggregator);
  }

  public boolean isLoadBus(String aggregator, int bus) {
    BusSpec spec = buses.get(bus);
    return spec != null && spec.getRatingKva() > 0 && spec.getZone() == zoneOf(aggregator);
  }

  public List<Integer> loadBuses(String aggregator) {
    return buses.keySet().stream().filter(bus -> isLoadBus(aggregator, bus)).toList();
  }

  /** Returns the boundary meter or section sensor of this name. */
  public Optional<SensorSpec> sensor(String id) {
    return Optional.ofNullable(sensors.get(id));
  }

  /** Returns the flow sensors that an organisation holds. */
  public List<SensorSpec> sensorsOf(String aggregator) {
    return sensors.values().stream().filter(sensor -> holderOf(sensor).equals(aggregator)).toList();
  }

  private static void require(boolean holds, String problem) {
    if (!holds) {
      throw new IllegalArgumentException(problem);
    }
  }
}
