package eve.grid;

import eve.numeric.Doubles;
import eve.wire.BusSpec;
import java.util.List;
import java.util.Optional;

/**
 * A tree of branches and its DistFlow equations, with v the squared voltage and c the squared
 * current. v_up is the parent's v over the square of the branch's tap. Nothing divides by an
 * impedance, so a branch may have none. Immutable.
 *
 * <pre>
 * P = -p + g v + r c + the children's P      v = v_up - 2 (r P + x Q) + (r^2 + x^2) c
 * Q = -q - b v + x c + the children's Q      c = (P^2 + Q^2) / v_up
 * </pre>
 */
public final class RadialNetwork {
  private static final int MOST_SWEEPS = 200;
  private static final double VOLTAGE_TOLERANCE = 1e-12;
  private static final double POWER_TOLERANCE_KW = 1e-7;
  private static final double SLOPE_TOLERANCE = 1e-6;
  private static final double GRADIENT_TOLERANCE = 1e-7;
  private static final double COLLAPSED_SQUARED_VOLTAGE = 0.04;

  private final int size;
  private final int[] parent;
  private final double[] ratio;
  private final double[] resistance;
  private final double[] reactance;
  private final double[] shuntKw;
  private final double[] shuntKvar;

  /** The change of each branch's flows and each bus's squared voltage, to first order. */
  public record Change(double[] flowKw, double[] flowKvar, double[] squaredVoltage) {}

  /** Takes the head first and every bus after its parent; the head's parent is -1. */
  RadialNetwork(List<BusSpec> buses, int[] parent, double[] ratio) {
    this.size = buses.size();
    this.parent = parent;
    this.ratio = ratio;
    resistance = buses.stream().mapToDouble(BusSpec::getR).toArray();
    reactance = buses.stream().mapToDouble(BusSpec::getX).toArray();
    shuntKw = buses.stream().mapToDouble(BusSpec::getShuntKw).toArray();
    shuntKvar = buses.stream().mapToDouble(BusSpec::getShuntKvar).toArray();
  }

  public int size() {
    return size;
  }

  /**
   * Solves by backward and forward sweeps, for injections by bus. Empty if the network cannot carry
   * them.
   */
  public Optional<PowerFlow> solve(
      double headVoltagePu, double[] injectionKw, double[] injectionKvar) {
    double head = headVoltagePu * headVoltagePu;
    double[] voltage = Doubles.filled(size, head);
    double[] upstream = new double[size];
    double[] current = new double[size];
    double[] flowKw = new double[size];
    double[] flowKvar = new double[size];
    double[] lastKw = new double[size];
    for (int sweep = 0; sweep < MOST_SWEEPS && head >= COLLAPSED_SQUARED_VOLTAGE; sweep++) {
      sumFlows(injectionKw, injectionKvar, voltage, current, flowKw, flowKvar);
      boolean settled = sweep > 0;
      for (int i = 0; i < size; i++) {
        upstream[i] = behindTap(i, head, voltage);
        double next = upstream[i] - drop(i, flowKw, flowKvar, current);
        if (!(next >= COLLAPSED_SQUARED_VOLTAGE && next <= Doubles.LARGEST)) {
          return Optional.empty();
        }
        settled &=
            Math.abs(next - voltage[i]) < VOLTAGE_TOLERANCE
                && Math.abs(flowKw[i] - lastKw[i]) < POWER_TOLERANCE_KW;
        voltage[i] = next;
        lastKw[i] = flowKw[i];
        current[i] = (flowKw[i] * flowKw[i] + flowKvar[i] * flowKvar[i]) / upstream[i];
      }
      if (settled) {
        return Optional.of(
            new PowerFlow(
                flowKw,
                flowKvar,
                voltage,
                upstream,
                ratio,
                Doubles.dot(resistance, current),
                Doubles.dot(shuntKw, voltage)));
      }
    }
    return Optional.empty();
  }

  /**
   * The derivative of a solution along a change of the head's squared voltage and of the
   * injections.
   */
  public Change differentiate(
      PowerFlow at, double headChange, double[] kwChange, double[] kvarChange) {
    double[] voltage = Doubles.filled(size, headChange);
    double[] current = new double[size];
    double[] flowKw = new double[size];
    double[] flowKvar = new double[size];
    double[] lastKw = new double[size];
    boolean settled = false;
    for (int sweep = 0; sweep < MOST_SWEEPS && !settled; sweep++) {
      sumFlows(kwChange, kvarChange, voltage, current, flowKw, flowKvar);
      settled = sweep > 0;
      for (int i = 0; i < size; i++) {
        double upstream = behindTap(i, headChange, voltage);
        voltage[i] = upstream - drop(i, flowKw, flowKvar, current);
        settled &= Math.abs(flowKw[i] - lastKw[i]) < SLOPE_TOLERANCE;
        lastKw[i] = flowKw[i];
        current[i] =
            (2 * (at.flowKw()[i] * flowKw[i] + at.flowKvar()[i] * flowKvar[i])
                    - at.squaredCurrent(i) * upstream)
                / at.tappedSquaredVoltage()[i];
      }
    }
    return new Change(flowKw, flowKvar, voltage);
  }

  /**
   * The derivative of one figure of a solution in each bus's active injection, by the sweeps
   * transposed. The figure is a weighted sum of one branch's flows and its bus's squared voltage.
   */
  double[] gradient(PowerFlow at, int bus, double perKw, double perKvar, double perSquaredVoltage) {
    double[] byKw = new double[size];
    double[] byKvar = new double[size];
    double[] byCurrent = new double[size];
    double[] byVoltage = new double[size];
    double moved = 1;
    for (int sweep = 0; sweep < MOST_SWEEPS && moved >= GRADIENT_TOLERANCE; sweep++) {
      for (int i = 0; i < size; i++) {
        byVoltage[i] = shuntKw[i] * byKw[i] - shuntKvar[i] * byKvar[i];
      }
      byVoltage[bus] += perSquaredVoltage;
      for (int i = size - 1; i > 0; i--) {
        double throughCurrent = byCurrent[i] * at.squaredCurrent(i) / at.tappedSquaredVoltage()[i];
        byVoltage[parent[i]] += (byVoltage[i] - throughCurrent) / (ratio[i] * ratio[i]);
      }
      moved = sweep == 0 ? 1 : 0;
      for (int i = 0; i < size; i++) {
        double r = resistance[i];
        double x = reactance[i];
        double perFlow = 2 * byCurrent[i] / at.tappedSquaredVoltage()[i];
        double kw =
            (i == 0 ? 0 : byKw[parent[i]])
                + (i == bus ? perKw : 0)
                - 2 * r * byVoltage[i]
                + perFlow * at.flowKw()[i];
        byKvar[i] =
            (i == 0 ? 0 : byKvar[parent[i]])
                + (i == bus ? perKvar : 0)
                - 2 * x * byVoltage[i]
                + perFlow * at.flowKvar()[i];
        moved = Math.max(moved, Math.abs(kw - byKw[i]));
        byKw[i] = kw;
        byCurrent[i] = r * kw + x * byKvar[i] + (r * r + x * x) * byVoltage[i];
      }
    }
    return Doubles.times(-1, byKw);
  }

  /** What a branch turns into heat, with what its bus's shunt draws. */
  public double lossKw(PowerFlow at, int branch) {
    return resistance[branch] * at.squaredCurrent(branch)
        + shuntKw[branch] * at.squaredVoltage()[branch];
  }

  /** For each bus, the sum of the values on the way from the head to it. */
  double[] sumsAlong(double[] values) {
    double[] sums = values.clone();
    for (int i = 1; i < size; i++) {
      sums[i] += sums[parent[i]];
    }
    return sums;
  }

  /**
   * The most that the branches can lose beyond a solution's loss, if each may carry so many kVA
   * more.
   */
  public double furtherLossKw(PowerFlow at, double[] furtherKva) {
    double lossKw = 0;
    for (int i = 0; i < size; i++) {
      double further = furtherKva[i] / at.tappedVoltagePu(i);
      lossKw += Math.abs(resistance[i]) * further * (further + 2 * Math.sqrt(at.squaredCurrent(i)));
    }
    return lossKw;
  }

  /** For each bus, the sum of the values at and below it. */
  public double[] sumsBelow(double[] values) {
    double[] sums = values.clone();
    for (int i = size - 1; i > 0; i--) {
      sums[parent[i]] += sums[i];
    }
    return sums;
  }

  private double behindTap(int i, double head, double[] voltage) {
    return (i == 0 ? head : voltage[parent[i]]) / (ratio[i] * ratio[i]);
  }

  /** Linear in all its inputs, so it serves the derivative too; as does {@link #drop}. */
  private void sumFlows(
      double[] kw,
      double[] kvar,
      double[] voltage,
      double[] current,
      double[] flowKw,
      double[] flowKvar) {
    for (int i = 0; i < size; i++) {
      flowKw[i] = resistance[i] * current[i] + shuntKw[i] * voltage[i] - kw[i];
      flowKvar[i] = reactance[i] * current[i] - shuntKvar[i] * voltage[i] - kvar[i];
    }
    for (int i = size - 1; i > 0; i--) {
      flowKw[parent[i]] += flowKw[i];
      flowKvar[parent[i]] += flowKvar[i];
    }
  }

  private double drop(int i, double[] flowKw, double[] flowKvar, double[] current) {
    double r = resistance[i];
    double x = reactance[i];
    return 2 * (r * flowKw[i] + x * flowKvar[i]) - (r * r + x * x) * current[i];
  }
}
