package eve.aggregator.pricing;

import eve.bids.Horizon;
import eve.bids.Levies;
import eve.numeric.Doubles;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/** Collects the variables and rows of a {@link Program}. */
final class ProgramBuilder {
  /** A variable with less room than this is left out. */
  private static final double LEAST_ROOM_KWH = 1e-9;

  /** An asset that can move less than this stands still. */
  static final double EMPTY_KWH = 1e-6;

  /** A bound that a row implies is this much wider, so that the two never bind together. */
  static final double SPARE = 2;

  /** A connection always passes this much, or its assets would leave the solver no interior. */
  private static final double TRICKLE_KW = 1e-5;

  final Horizon horizon;
  final int intervals;

  /** The most that a kWh counts as worth. Beyond it, rounding would drown the prices. */
  final double mostPerKwh;

  final List<Double> targets = new ArrayList<>();
  final List<Double> decays = new ArrayList<>();

  /** A household's row for each interval in which any asset can trade. */
  final SortedMap<Integer, Integer> links = new TreeMap<>();

  /** How many assets are finished. */
  int assets;

  double constant;
  boolean inflexible;

  /** The asset's typical energy in one interval, which caps the weights of the next variables. */
  double sizeKwh = Double.POSITIVE_INFINITY;

  private final List<Variable> variables = new ArrayList<>();

  ProgramBuilder(Horizon horizon, double mostPerKwh) {
    this.horizon = horizon;
    intervals = horizon.intervals();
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
    double laterFee;
    double sizeKwh;
    int asset;

    /** Its energy goes into a household's links, and not to the market. */
    boolean behindMeter;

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

    /** What a unit of it gives to the market in the first so many intervals. */
    private double givenKwh(int before) {
      double kwh = 0;
      for (int k = 0; !behindMeter && k < Math.min(shares.length, before - firstInterval); k++) {
        kwh += shares[k];
      }
      return kwh;
    }
  }

  Variable variable(double upperKwh, double costPerKwh) {
    Variable variable = new Variable();
    variable.upper = upperKwh;
    variable.linear = costPerKwh;
    variable.sizeKwh = sizeKwh;
    variable.asset = assets;
    variables.add(variable);
    return variable;
  }

  /** Opens a row, whose states pass into the next one multiplied by {@code decay}. */
  void row(double target, double decay) {
    targets.add(target);
    decays.add(decay);
  }

  void endAsset() {
    assets++;
    sizeKwh = Double.POSITIVE_INFINITY;
  }

  /** Puts all the assets behind one meter, which alone trades, up to these powers. */
  void connect(double importLimitKw, double exportLimitKw) {
    double[][] mostKwh = new double[2][intervals];
    double[][] usualKwh = new double[2][intervals];
    for (Variable variable : variables()) {
      variable.behindMeter = true;
      for (int k = 0; k < variable.shares.length; k++) {
        int side = variable.shares[k] < 0 ? 0 : 1;
        double share = Math.abs(variable.shares[k]);
        mostKwh[side][variable.firstInterval + k] += share * variable.upper;
        usualKwh[side][variable.firstInterval + k] +=
            share * Math.min(variable.upper, variable.sizeKwh);
      }
    }
    inflexible = false;
    for (int t = 0; t < intervals; t++) {
      if (mostKwh[0][t] + mostKwh[1][t] == 0) {
        continue;
      }
      links.put(t, targets.size());
      row(0, 0);
      for (int side = 0; side < 2; side++) {
        int sign = 2 * side - 1;
        double limitKw = Math.max(TRICKLE_KW, side == 0 ? importLimitKw : exportLimitKw);
        double kwh = Math.min(limitKw * horizon.hours(t), SPARE * mostKwh[side][t]);
        sizeKwh = Math.max(usualKwh[side][t], LEAST_ROOM_KWH);
        variable(mostKwh[side][t] == 0 ? 0 : Math.max(kwh, 2 * LEAST_ROOM_KWH), 0)
            .inRow(-sign)
            .injects(t, sign);
      }
    }
  }

  /** Puts a fee on each kWh that a variable takes from the grid, and on each that it gives. */
  void levy(Levies levies) {
    for (Variable variable : variables) {
      for (int k = 0; !variable.behindMeter && k < variable.shares.length; k++) {
        int t = variable.firstInterval + k;
        if (t < horizon.window()) {
          variable.fee += levies.on(t, variable.shares[k]);
        } else {
          variable.laterFee += levies.on(t, variable.shares[k]);
        }
      }
    }
  }

  /** Shrinks the variables that buy in the first so many intervals, to this much there in all. */
  void limitPurchases(int before, double mostKwh) {
    double fullKwh = 0;
    for (Variable variable : variables) {
      fullKwh += variable.upper * Math.max(0, -variable.givenKwh(before));
    }
    for (Variable variable : variables) {
      if (fullKwh > mostKwh && variable.givenKwh(before) < 0) {
        double leastKwh =
            links.isEmpty() ? 0 : Math.min(variable.upper, TRICKLE_KW * horizon.stepHours());
        variable.upper = Math.max(leastKwh, variable.upper * (mostKwh / fullKwh));
      }
    }
  }

  List<Variable> variables() {
    return variables.stream().filter(variable -> variable.upper > LEAST_ROOM_KWH).toList();
  }
}
