package eve.grid;

import eve.wire.BusSpec;
import eve.wire.GridPricing;
import eve.wire.GridSpec;
import eve.wire.GridViolations.Violation;

/** The limits that a market with grid prices keeps: what may be stated, and what then holds. */
public final class GridLimits {
  /** That of a network, whose members stray from their schedules. */
  public static final double DEFAULT_HEADROOM = 0.05;

  private static final double MOST_HEADROOM = 0.5;

  /** How a refusal ends that a client may add the figure to. A block must not quote a fraction. */
  public static final String SOURCE_VOLTAGE = "the source's voltage";

  private static final double MOST_VOLTAGE_PU = 2;
  private static final double MOST_KVA = 1e9;
  private static final double MOST_PENALTY_PER_KWH = 1e5;
  private static final double PENALTY_OVER_SHED = 0.6;

  /** A limit is broken beyond this share of a rating, or this voltage. */
  private static final double RATING_TOLERANCE = 1e-3;

  private static final double VOLTAGE_TOLERANCE_PU = 1e-4;

  private GridLimits() {}

  /**
   * Checks limits against the feeder that they are meant for.
   *
   * @throws InvalidGridException naming the field at fault
   */
  public static void check(GridPricing limits, Feeder feeder) {
    int last = 0;
    for (GridPricing.Rating rating : limits.getRatingsList()) {
      String field = "ratings_kva: bus " + rating.getBus();
      int index = feeder.indexOf(rating.getBus());
      require(index >= 0, field + " is not in the grid");
      require(index > 0, field + " is the source; name a branch by the bus that it feeds");
      require(rating.getBus() > last, field + " is there twice, or out of order");
      require(isWithin(rating.getKva(), MOST_KVA), field + " must have a rating from 0 to 1e9");
      last = rating.getBus();
    }
    require(
        isWithin(limits.getMinVoltagePu(), MOST_VOLTAGE_PU), "min_voltage_pu must be from 0 to 2");
    require(
        isWithin(limits.getMaxVoltagePu(), MOST_VOLTAGE_PU), "max_voltage_pu must be from 0 to 2");
    require(
        limits.getMaxVoltagePu() == 0 || limits.getMinVoltagePu() <= limits.getMaxVoltagePu(),
        "min_voltage_pu is above max_voltage_pu");
    double sourcePu = feeder.spec().getSourceVoltagePu();
    require(sourcePu >= limits.getMinVoltagePu(), "min_voltage_pu is above " + SOURCE_VOLTAGE);
    require(
        limits.getMaxVoltagePu() == 0 || sourcePu <= limits.getMaxVoltagePu(),
        "max_voltage_pu is below " + SOURCE_VOLTAGE);
    require(
        isWithin(limits.getHeadroom(), MOST_HEADROOM), "headroom must be a share from 0 to 0.5");
    require(
        isWithin(limits.getPenaltyPerKwh(), MOST_PENALTY_PER_KWH),
        "penalty_per_kwh must be from 0 to 100000");
    require(feeder.solveAtLoad(0).isPresent(), "the grid has no power flow even without load");
  }

  /** The feeder with these limits in place of its own. A rating of a bus that it lacks is void. */
  public static Feeder apply(Feeder feeder, GridPricing limits) {
    GridSpec.Builder grid = feeder.spec().toBuilder();
    for (BusSpec.Builder bus : grid.getBusesBuilderList()) {
      if (limits.hasMinVoltagePu()) {
        bus.setMinVoltagePu(limits.getMinVoltagePu());
      }
      if (limits.hasMaxVoltagePu()) {
        bus.setMaxVoltagePu(limits.getMaxVoltagePu());
      }
    }
    for (GridPricing.Rating rating : limits.getRatingsList()) {
      int index = feeder.indexOf(rating.getBus());
      if (index > 0) {
        grid.getBusesBuilder(index).setBranchLimitKva(rating.getKva());
      }
    }
    return feeder.with(grid.build());
  }

  public static double penaltyPerKwh(GridPricing limits, double shedPricePerKwh) {
    return limits.hasPenaltyPerKwh()
        ? limits.getPenaltyPerKwh()
        : PENALTY_OVER_SHED * shedPricePerKwh;
  }

  /** A bus's limit of one kind, in kVA or per unit; 0 if it has none. */
  public static double limit(Feeder feeder, Violation.Kind kind, int index) {
    BusSpec bus = feeder.bus(index);
    if (kind == Violation.Kind.OVERLOAD) {
      return Math.max(0, bus.getBranchLimitKva());
    }
    // No schedule moves the source's voltage.
    return index == 0
        ? 0
        : Math.max(
            0, kind == Violation.Kind.LOW_VOLTAGE ? bus.getMinVoltagePu() : bus.getMaxVoltagePu());
  }

  /** The figure that such a limit bounds. */
  public static double value(PowerFlow flow, Violation.Kind kind, int index) {
    return kind == Violation.Kind.OVERLOAD ? flow.flowKva(index) : flow.voltagePu(index);
  }

  /** How far a figure is beyond its limit; 0 if it is within it, or there is none. */
  public static double excess(Violation.Kind kind, double value, double limit) {
    return limit == 0
        ? 0
        : Math.max(0, kind == Violation.Kind.LOW_VOLTAGE ? limit - value : value - limit);
  }

  /** The excess that still counts as keeping a limit. */
  public static double tolerance(Violation.Kind kind, double limit) {
    return kind == Violation.Kind.OVERLOAD ? RATING_TOLERANCE * limit : VOLTAGE_TOLERANCE_PU;
  }

  private static boolean isWithin(double value, double most) {
    return value >= 0 && value <= most;
  }

  private static void require(boolean holds, String reason) {
    if (!holds) {
      throw new InvalidGridException(reason);
    }
  }
}
