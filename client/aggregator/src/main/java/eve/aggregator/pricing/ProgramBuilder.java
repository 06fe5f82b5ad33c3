package eve.aggregator.pricing;

import eve.numeric.Doubles;
import java.util.ArrayList;
import java.util.List;

/** Collects the variables and rows of a {@link Program}. */
final class ProgramBuilder {
  /** A variable with less room than this is left out. */
  private static final double LEAST_ROOM_KWH = 1e-9;

  /** An asset that can move less than this stands still. */
  static final double EMPTY_KWH = 1e-6;

  /** A bound that a row implies is this much wider, so that the two never bind together. */
  static final double SPARE = 2;

  final int intervals;

  /** The most that a kWh counts as worth. Beyond it, rounding would drown the prices. */
  final double mostPerKwh;

  final List<Double> targets = new ArrayList<>();
  final List<Double> decays = new ArrayList<>();
  double constant;
  boolean inflexible;

  /** The bid's typical energy in one interval, which caps the weights. */
  double sizeKwh = Double.POSITIVE_INFINITY;

  private final List<Variable> variables = new ArrayList<>();

  ProgramBuilder(int intervals, double mostPerKwh) {
    this.intervals = intervals;
    this.mostPerKwh = mostPerKwh;
  }

  double capped(double perKwh) {
    return Doubles.clip(perKwh, -mostPerKwh, mostPerKwh);
  }

  /** One variable, described by chained calls. */
  final class Variable {
    double upper;
    double linear;
    double quadratic;
    double fee;
    int row;
    double inRow;
    boolean isState;
    int firstInterval;
    double[] shares = {};
    int tag = -1;

    Variable curved(double value) {
      quadratic = value;
      return this;
    }

    /** Puts it in the latest row. */
    Variable inRow(double coefficient) {
      row = targets.size() - 1;
      inRow = coefficient;
      return this;
    }

    /** Puts it in the latest row, and carries it into the next. */
    Variable state(double coefficient) {
      isState = true;
      return inRow(coefficient);
    }

    /** Each unit of it injects these energies, from the given interval on. */
    Variable injects(int interval, double... energies) {
      firstInterval = interval;
      shares = energies;
      return this;
    }

    void tagged(int value) {
      tag = value;
    }
  }

  Variable variable(double upperKwh, double costPerKwh) {
    Variable variable = new Variable();
    variable.upper = upperKwh;
    variable.linear = costPerKwh;
    variables.add(variable);
    return variable;
  }

  /** Opens a row, whose states pass into the next one multiplied by {@code decay}. */
  void row(double target, double decay) {
    targets.add(target);
    decays.add(decay);
  }

  /** Puts a fee on each kWh that a variable takes from the grid, and on each that it gives. */
  void levy(double takingPerKwh, double givingPerKwh) {
    for (Variable variable : variables) {
      double givenKwh = Doubles.sum(variable.shares);
      variable.fee = Math.abs(givenKwh) * (givenKwh < 0 ? takingPerKwh : givingPerKwh);
    }
  }

  /** Shrinks the variables that buy, so that all together they buy at most this much. */
  void limitPurchases(double mostKwh) {
    double fullKwh = 0;
    for (Variable variable : variables) {
      fullKwh += variable.upper * Math.max(0, -Doubles.sum(variable.shares));
    }
    for (Variable variable : variables) {
      if (fullKwh > mostKwh && Doubles.sum(variable.shares) < 0) {
        variable.upper *= mostKwh / fullKwh;
      }
    }
  }

  List<Variable> variables() {
    return variables.stream().filter(variable -> variable.upper > LEAST_ROOM_KWH).toList();
  }
}
