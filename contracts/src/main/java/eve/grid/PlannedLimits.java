package eve.grid;

import eve.wire.GridViolations.Violation;
import eve.wire.PriceRow.Kind;
import java.util.Arrays;
import java.util.List;

/**
 * A feeder's limits less their headroom, on one scale: the kW of <i>relief</i> at a limit's bus
 * that would just mend it. Relief is imaginary power, which a market buys at a penalty where it
 * cannot keep a limit. Immutable.
 */
public final class PlannedLimits {
  public static final List<Kind> KINDS =
      List.of(Kind.FORWARD, Kind.REVERSE, Kind.LOW_VOLTAGE, Kind.HIGH_VOLTAGE);

  private final Feeder feeder;
  private final double headroom;

  /** Of the branch into each bus, and of the whole way from the source. */
  private final double[] impedance;

  private final double[] pathImpedance;

  public PlannedLimits(Feeder feeder, double headroom) {
    this.feeder = feeder;
    this.headroom = headroom;
    impedance =
        feeder.spec().getBusesList().stream()
            .mapToDouble(bus -> Math.sqrt(bus.getR() * bus.getR() + bus.getX() * bus.getX()))
            .toArray();
    pathImpedance = feeder.network().sumsAlong(impedance);
  }

  public static boolean isRating(Kind kind) {
    return kind == Kind.FORWARD || kind == Kind.REVERSE;
  }

  /** Whether feeding in strains it, not drawing. Limits of one side share their relief. */
  public static boolean isByFeeding(Kind kind) {
    return kind == Kind.REVERSE || kind == Kind.HIGH_VOLTAGE;
  }

  public static Violation.Kind violationOf(Kind kind) {
    if (isRating(kind)) {
      return Violation.Kind.OVERLOAD;
    }
    return isByFeeding(kind) ? Violation.Kind.HIGH_VOLTAGE : Violation.Kind.LOW_VOLTAGE;
  }

  /** With the limits as they are stated. */
  public Feeder feeder() {
    return feeder;
  }

  /** In kVA or per unit; 0 if there is none, or no injection could move it. */
  double limit(Kind kind, int bus) {
    double stated = GridLimits.limit(feeder, violationOf(kind), bus);
    if (isRating(kind)) {
      return (1 - headroom) * stated;
    }
    double towardsOne = headroom * Math.abs(1 - stated);
    return stated == 0 || pathImpedance[bus] == 0
        ? 0
        : stated + (isByFeeding(kind) ? -towardsOne : towardsOne);
  }

  double pathImpedance(int bus) {
    return pathImpedance[bus];
  }

  /** A share of a rating, or a difference of voltage, on the scale of this limit's margin. */
  public double inKw(Kind kind, int bus, double ratingShare, double voltagePu) {
    return isRating(kind) ? ratingShare * limit(kind, bus) : voltagePu / pathImpedance[bus];
  }

  /** What relief at the buses adds to the margins of the limits of one kind. */
  public double[] relievedKw(Kind kind, double[] reliefKw) {
    double[] flowKw = feeder.network().sumsBelow(reliefKw);
    if (isRating(kind)) {
      return flowKw;
    }
    Arrays.setAll(flowKw, bus -> impedance[bus] * flowKw[bus]);
    double[] risePu = feeder.network().sumsAlong(flowKw);
    Arrays.setAll(risePu, bus -> pathImpedance[bus] == 0 ? 0 : risePu[bus] / pathImpedance[bus]);
    return risePu;
  }

  /** The same for one kW at one bus. */
  public double[] relievedKw(Kind kind, int bus) {
    double[] reliefKw = new double[feeder.size()];
    reliefKw[bus] = 1;
    return relievedKw(kind, reliefKw);
  }
}
