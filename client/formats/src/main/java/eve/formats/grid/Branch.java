package eve.formats.grid;

import eve.formats.BadInputException;
import java.util.function.Function;

/**
 * A line, transformer or closed switch, in per unit on 1 kVA. An admittance is thus the kW that it
 * draws and the kvar that it gives at 1 per unit.
 *
 * <pre>
 * from ── tap ──┬── impedance ──┬── to
 *           fromShunt        toShunt
 * </pre>
 *
 * @param limitKva 0 if it has none
 * @param refusal makes an error that names its place in the file
 */
record Branch(
    int from,
    int to,
    Tap tap,
    Complex impedance,
    Complex fromShunt,
    Complex toShunt,
    double limitKva,
    Function<String, BadInputException> refusal) {

  /** An ideal transformer. On a radial feeder its shift changes no magnitude and no flow. */
  record Tap(double ratio, double shiftDegrees) {
    static final Tap NONE = new Tap(1, 0);

    private static final double TOLERANCE = 1e-10;

    boolean scales() {
      return !(Math.abs(ratio - 1) < TOLERANCE);
    }

    boolean matches(Tap other) {
      return Math.abs(ratio - other.ratio) < TOLERANCE
          && Math.abs(Math.IEEEremainder(shiftDegrees - other.shiftDegrees, 360)) < TOLERANCE;
    }
  }

  /** The same branch, written from this one of its ends. */
  Branch leaving(int bus) {
    if (bus == from) {
      return this;
    }
    double squared = tap.ratio * tap.ratio;
    return new Branch(
        to,
        from,
        new Tap(1 / tap.ratio, -tap.shiftDegrees),
        impedance.times(squared),
        toShunt.times(1 / squared),
        fromShunt.times(1 / squared),
        limitKva,
        refusal);
  }

  /** Its shunt at one end, as the bus there sees it. */
  Complex shuntAt(int bus) {
    return bus == from ? fromShunt.times(1 / (tap.ratio * tap.ratio)) : toShunt;
  }

  /** All that it is to the bus at one end, if the other end is open. */
  Complex openEndedAt(int bus) {
    Branch open = leaving(bus);
    Complex far = open.toShunt.over(Complex.ONE.plus(open.impedance.times(open.toShunt)));
    return open.fromShunt.plus(far).times(1 / (open.tap.ratio * open.tap.ratio));
  }

  /** Whether it makes one node of its two buses. */
  boolean isCoupler() {
    return impedance.isZero() && tap.matches(Tap.NONE);
  }

  /** This and another between the same buses, as one. It is full when either of them is. */
  Branch beside(Branch other) {
    if (!tap.matches(other.tap)) {
      throw other.refusal.apply(
          "the grid is not radial: the parallel branches between buses "
              + from
              + " and "
              + to
              + " differ in ratio or phase shift, so a current circles through them");
    }
    Complex both =
        impedance.isZero()
            ? impedance
            : impedance.times(other.impedance).over(impedance.plus(other.impedance));
    double limit = Math.min(limitAmong(both), other.limitAmong(both));
    return new Branch(
        from,
        to,
        tap,
        both,
        fromShunt.plus(other.fromShunt),
        toShunt.plus(other.toShunt),
        Double.isFinite(limit) ? limit : 0,
        refusal);
  }

  private double limitAmong(Complex all) {
    return limitKva > 0 && !all.isZero()
        ? limitKva * impedance.size() / all.size()
        : Double.POSITIVE_INFINITY;
  }
}
