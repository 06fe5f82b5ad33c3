package eve.verification;

import eve.grid.Feeder;
import eve.grid.PowerFlow;
import eve.grid.RadialNetwork;
import eve.numeric.Doubles;
import eve.wire.BusSpec;
import eve.wire.SensorSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;

/**
 * The physics of one zone by itself: what its sensors should read in a given state. Immutable.
 *
 * <p>The state is the voltage at its head boundary, then p and q of each load bus, then P and Q of
 * each outgoing tie. The rows are p, q and V of each load bus, then P and Q of each section sensor
 * (these are the interior), then P, Q and V at each boundary.
 */
public final class ZoneModel {
  private final Feeder feeder;
  private final int number;
  private final RadialNetwork network;
  private final int[] loadBuses;
  private final int[] boundaries;
  private final List<List<SensorSpec>> meters = new ArrayList<>();
  private final List<SensorSpec> sections = new ArrayList<>();
  private final List<SensorSpec> interior;

  /**
   * Within the zone's own network: where each pair of the state is injected, and each section
   * starts.
   */
  private final int[] pairAt;

  private final int[] sectionAt;

  /**
   * What the sensors should read in one state.
   *
   * @param jacobian the change of each row with each part of the state
   */
  public record Prediction(double[] rows, DMatrixRMaj jacobian, double lossKw) {}

  ZoneModel(Feeder feeder, int number, List<SensorSpec> interior) {
    this.feeder = feeder;
    this.number = number;
    this.interior = List.copyOf(interior);
    network = feeder.networkOf(number);
    loadBuses = feeder.loadBusesOf(number);
    boundaries = feeder.boundariesOf(number);
    Arrays.stream(loadBuses).forEach(bus -> meters.add(new ArrayList<>()));
    for (SensorSpec sensor : interior) {
      boolean meter = sensor.getKind() == SensorSpec.Kind.METER;
      (meter
              ? meters.get(Arrays.binarySearch(loadBuses, feeder.indexOf(sensor.getBus())))
              : sections)
          .add(sensor);
    }
    int[] buses = feeder.busesOf(number);
    pairAt =
        IntStream.concat(
                Arrays.stream(loadBuses), Arrays.stream(boundaries).skip(1).map(feeder::parent))
            .map(bus -> Arrays.binarySearch(buses, bus))
            .toArray();
    sectionAt =
        sections.stream()
            .mapToInt(sensor -> Arrays.binarySearch(buses, feeder.indexOf(sensor.getBus())))
            .toArray();
  }

  public int number() {
    return number;
  }

  public int loadCount() {
    return loadBuses.length;
  }

  public BusSpec loadBus(int load) {
    return feeder.bus(loadBuses[load]);
  }

  /** The meters on a load bus, by id. */
  public List<SensorSpec> metersOn(int load) {
    return Collections.unmodifiableList(meters.get(load));
  }

  /** The section sensors, by id. */
  public List<SensorSpec> sections() {
    return Collections.unmodifiableList(sections);
  }

  /** What its shunts, such as a transformer's iron, take at 1 per unit. */
  public double ironKw() {
    return Doubles.sum(
        Arrays.stream(feeder.busesOf(number))
            .mapToDouble(bus -> Math.max(0, feeder.bus(bus).getShuntKw()))
            .toArray());
  }

  public double ratingKva() {
    return Doubles.sum(
        Arrays.stream(loadBuses).mapToDouble(bus -> feeder.bus(bus).getRatingKva()).toArray());
  }

  /** Its meters and section sensors, by id. */
  public List<SensorSpec> interiorSensors() {
    return interior;
  }

  /** The feeder's indexes of its head and of the heads below its ties. */
  public int[] boundaries() {
    return boundaries.clone();
  }

  public int stateSize() {
    return 1 + 2 * pairAt.length;
  }

  /** Where the state holds p or q of a load bus. */
  public static int stateOf(int load, int quantity) {
    return 1 + 2 * load + quantity;
  }

  public static int loadRow(int load, int quantity) {
    return Samples.QUANTITIES * load + quantity;
  }

  public int sectionRow(int section, int quantity) {
    return Samples.QUANTITIES * loadBuses.length + 2 * section + quantity;
  }

  public int interiorRows() {
    return sectionRow(sections.size(), 0);
  }

  public int boundaryRows() {
    return Samples.QUANTITIES * boundaries.length;
  }

  public int rowCount() {
    return interiorRows() + boundaryRows();
  }

  /** The sigma of an interior row that is missing or set aside. */
  double wideSigma(int row) {
    if (row >= sectionRow(0, 0)) {
      return Metering.wideSigma(feeder, Samples.P);
    }
    return row % Samples.QUANTITIES == Samples.V
        ? Metering.wideSigma(feeder, Samples.V)
        : loadBus(row / Samples.QUANTITIES).getRatingKva();
  }

  /** The state that these rows read directly. */
  public double[] stateFrom(double[] rows) {
    double[] state = new double[stateSize()];
    state[0] = rows[interiorRows() + Samples.V];
    for (int pair = 0; pair < pairAt.length; pair++) {
      int row = pair < loadCount() ? loadRow(pair, Samples.P) : tieRow(pair);
      state[stateOf(pair, Samples.P)] = rows[row];
      state[stateOf(pair, Samples.Q)] = rows[row + 1];
    }
    return state;
  }

  /** Empty if the zone cannot be in this state. */
  public Optional<Prediction> predict(double[] state) {
    return solve(state)
        .map(
            flow -> {
              double[] voltagePu =
                  IntStream.range(0, network.size()).mapToDouble(flow::voltagePu).toArray();
              return new Prediction(
                  rowsOf(state, flow.flowKw(), flow.flowKvar(), voltagePu),
                  jacobian(state, flow, voltagePu),
                  flow.lossKw() + flow.shuntKw());
            });
  }

  /** The prediction at 1 per unit and no load, which needs no reading. */
  public Optional<Prediction> predictIdle() {
    double[] state = new double[stateSize()];
    state[0] = 1;
    return predict(state);
  }

  /**
   * The loss if the net inflow at these boundary values were spread over the load buses by rating;
   * 0 if it cannot be.
   */
  public double typicalLossKw(double[] boundary) {
    return typicalFlow(boundary).map(flow -> flow.lossKw() + flow.shuntKw()).orElse(0.0);
  }

  /**
   * The most by which the load buses can raise the typical loss by supplying each other, within
   * their ratings. With R the zone's rating, B that below a branch and u the share of R that the
   * net inflow takes, the branch carries at most min(B (1 - u), (R - B) (1 + u)) more.
   */
  double mostTradeLossKw(double[] boundary) {
    double[] belowKva =
        network.sumsBelow(
            Arrays.stream(feeder.busesOf(number))
                .mapToDouble(bus -> feeder.bus(bus).getRatingKva())
                .toArray());
    double ratingKva = belowKva[0];
    double used =
        Math.sqrt(
                Doubles.square(netInflow(boundary, Samples.P))
                    + Doubles.square(netInflow(boundary, Samples.Q)))
            / ratingKva;
    double[] tradeKva =
        Arrays.stream(belowKva)
            .map(
                below ->
                    Math.max(0, Math.min(below * (1 - used), (ratingKva - below) * (1 + used))))
            .toArray();
    return typicalFlow(boundary).map(flow -> network.furtherLossKw(flow, tradeKva)).orElse(0.0);
  }

  private Optional<PowerFlow> typicalFlow(double[] boundary) {
    double[] rows = new double[rowCount()];
    System.arraycopy(boundary, 0, rows, interiorRows(), boundary.length);
    double ratingKva = ratingKva();
    for (int load = 0; load < loadCount(); load++) {
      double share = loadBus(load).getRatingKva() / ratingKva;
      rows[loadRow(load, Samples.P)] = -share * netInflow(boundary, Samples.P);
      rows[loadRow(load, Samples.Q)] = -share * netInflow(boundary, Samples.Q);
    }
    return solve(stateFrom(rows));
  }

  /** P or Q into the head, less that out of the ties. */
  static double netInflow(double[] boundary, int quantity) {
    double net = boundary[quantity];
    for (int row = Samples.QUANTITIES + quantity;
        row < boundary.length;
        row += Samples.QUANTITIES) {
      net -= boundary[row];
    }
    return net;
  }

  private int tieRow(int pair) {
    return interiorRows() + Samples.QUANTITIES * (pair - loadCount() + 1);
  }

  private Optional<PowerFlow> solve(double[] state) {
    return state[0] > 0
        ? network.solve(state[0], injections(state, Samples.P), injections(state, Samples.Q))
        : Optional.empty();
  }

  /** A tie is a load on the bus that it leaves from. */
  private double[] injections(double[] state, int quantity) {
    double[] injections = new double[network.size()];
    for (int pair = 0; pair < pairAt.length; pair++) {
      injections[pairAt[pair]] += (pair < loadCount() ? 1 : -1) * state[stateOf(pair, quantity)];
    }
    return injections;
  }

  /** Picks the rows out of a state and its power flow, or out of their derivatives. */
  private double[] rowsOf(double[] state, double[] flowKw, double[] flowKvar, double[] voltagePu) {
    double[] rows = new double[rowCount()];
    for (int pair = 0; pair < pairAt.length; pair++) {
      int row = pair < loadCount() ? loadRow(pair, Samples.P) : tieRow(pair);
      rows[row] = state[stateOf(pair, Samples.P)];
      rows[row + Samples.Q] = state[stateOf(pair, Samples.Q)];
      rows[row + Samples.V] = voltagePu[pairAt[pair]];
    }
    for (int section = 0; section < sectionAt.length; section++) {
      rows[sectionRow(section, Samples.P)] = flowKw[sectionAt[section]];
      rows[sectionRow(section, Samples.Q)] = flowKvar[sectionAt[section]];
    }
    rows[interiorRows()] = flowKw[0];
    rows[interiorRows() + Samples.Q] = flowKvar[0];
    rows[interiorRows() + Samples.V] = state[0];
    return rows;
  }

  private DMatrixRMaj jacobian(double[] state, PowerFlow flow, double[] voltagePu) {
    DMatrixRMaj jacobian = new DMatrixRMaj(rowCount(), state.length);
    for (int column = 0; column < state.length; column++) {
      double[] unit = new double[state.length];
      unit[column] = 1;
      RadialNetwork.Change change =
          network.differentiate(
              flow,
              2 * state[0] * unit[0],
              injections(unit, Samples.P),
              injections(unit, Samples.Q));
      double[] voltageChange = change.squaredVoltage();
      for (int bus = 0; bus < voltageChange.length; bus++) {
        voltageChange[bus] /= 2 * voltagePu[bus];
      }
      double[] rows = rowsOf(unit, change.flowKw(), change.flowKvar(), voltageChange);
      for (int row = 0; row < rows.length; row++) {
        jacobian.set(row, column, rows[row]);
      }
    }
    return jacobian;
  }
}
