package eve.grid;

import eve.numeric.Doubles;
import eve.wire.PriceRow.Kind;
import java.util.Arrays;
import java.util.Optional;

/**
 * One interval's AC power flow, with how far it is from the balance and from each limit, and how
 * that changes with each bus's injection. Immutable.
 */
public final class Margins {
  private static final double LEAST_VOLTAGE_PU = 0.6;
  private static final double SHRINK = 0.8;
  private static final double LEAST_SCALE = 1e-40;

  /**
   * Where reactive power all but fills a branch, its slope is taken at this share of the rating.
   */
  private static final double LEAST_ROOM = 0.1;

  private final PlannedLimits limits;
  private final PowerFlow flow;
  private final double scale;

  private Margins(PlannedLimits limits, PowerFlow flow, double scale) {
    this.limits = limits;
    this.flow = flow;
    this.scale = scale;
  }

  /** Solves the flow; or, if the feeder cannot carry it, that of the largest share that it can. */
  public static Margins of(PlannedLimits limits, double[] injectionKw, double[] injectionKvar) {
    Feeder feeder = limits.feeder();
    for (double scale = 1; scale > LEAST_SCALE; scale *= SHRINK) {
      Optional<PowerFlow> flow =
          carried(feeder, Doubles.times(scale, injectionKw), Doubles.times(scale, injectionKvar));
      if (flow.isPresent()) {
        return new Margins(limits, flow.get(), scale);
      }
    }
    return new Margins(limits, feeder.solveAtLoad(0).orElseThrow(), 0);
  }

  /** The flow of these injections, if the feeder can carry them. */
  public static Optional<PowerFlow> carried(
      Feeder feeder, double[] injectionKw, double[] injectionKvar) {
    return feeder
        .network()
        .solve(feeder.spec().getSourceVoltagePu(), injectionKw, injectionKvar)
        .filter(
            solved ->
                Arrays.stream(solved.squaredVoltage())
                    .allMatch(squared -> squared >= Doubles.square(LEAST_VOLTAGE_PU)));
  }

  public PowerFlow flow() {
    return flow;
  }

  /** The share of the injections that the flow is of. */
  public double scale() {
    return scale;
  }

  /** What is left over of the balance or below a limit; infinite where there is no limit. */
  public double marginKw(Kind kind, int bus) {
    if (kind == Kind.BALANCE) {
      return -flow.flowKw()[0];
    }
    double limit = limits.limit(kind, bus);
    if (limit == 0) {
      return Double.POSITIVE_INFINITY;
    }
    return PlannedLimits.isRating(kind)
        ? roomKw(kind, bus) - sign(kind) * rise(bus) * flow.flowKw()[bus]
        : sign(kind) * (flow.voltagePu(bus) - limit) / limits.pathImpedance(bus);
  }

  /** The derivative of a margin in each bus's injection. */
  public double[] slopes(Kind kind, int bus) {
    RadialNetwork network = limits.feeder().network();
    if (kind == Kind.BALANCE) {
      return network.gradient(flow, 0, -1, 0, 0);
    }
    if (!PlannedLimits.isRating(kind)) {
      return network.gradient(
          flow, bus, 0, 0, sign(kind) / (2 * flow.voltagePu(bus) * limits.pathImpedance(bus)));
    }
    double roomKw = roomKw(kind, bus);
    double lean =
        roomKw == 0
            ? 0
            : rise(bus)
                * flow.flowKvar()[bus]
                / Math.max(roomKw, LEAST_ROOM * limits.limit(kind, bus));
    return network.gradient(flow, bus, -sign(kind) * rise(bus), -lean * rise(bus), 0);
  }

  private static int sign(Kind kind) {
    return PlannedLimits.isByFeeding(kind) ? -1 : 1;
  }

  /** The active power that a rating leaves beside the reactive. */
  private double roomKw(Kind kind, int bus) {
    return Math.sqrt(
        Math.max(
            0,
            Doubles.square(limits.limit(kind, bus))
                - Doubles.square(rise(bus) * flow.flowKvar()[bus])));
  }

  /** A rating holds at the end with the higher voltage: that voltage over the upstream one. */
  private double rise(int bus) {
    return Math.max(1, flow.voltagePu(bus) / flow.tappedVoltagePu(bus));
  }
}
