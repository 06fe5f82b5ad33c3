package eve.formats.grid;

import eve.formats.TextFile;
import eve.formats.grid.NetTables.Element;
import java.util.List;
import java.util.function.Consumer;

/** pandapower's lines, transformers and bus switches as branches, by the models of its runpp. */
final class NetBranches {
  /** A closed switch's resistance over its reactance. */
  private static final double SWITCH_R_OVER_X = 2;

  /** Converted cases give a line without a limit a huge one. */
  private static final double UNLIMITED_KVA = 1e8;

  private static final List<String> TAP_TABLES =
      List.of("tap_dependency_table", "tap_dependent_impedance", "tap2_dependency_table");

  private NetBranches() {}

  static Branch line(Element line, double kv, double hertz) {
    double km = line.number("length_km");
    double count = count(line);
    Complex halfShunt =
        new Complex(
                1e-6 * line.number("g_us_per_km", 0),
                2e-9 * Math.PI * hertz * line.number("c_nf_per_km"))
            .times(km * count * baseOhms(kv) / 2);
    return new Branch(
        line.id("from_bus"),
        line.id("to_bus"),
        Branch.Tap.NONE,
        new Complex(line.number("r_ohm_per_km"), line.number("x_ohm_per_km"))
            .times(km / count / baseOhms(kv)),
        halfShunt,
        halfShunt,
        limitKva(line, Math.sqrt(3) * kv * line.number("max_i_ka", 0)),
        line::refuse);
  }

  static Branch busSwitch(Element closed, double kv) {
    Complex direction = new Complex(SWITCH_R_OVER_X, 1);
    return new Branch(
        closed.id("bus"),
        closed.id("element"),
        Branch.Tap.NONE,
        direction.times(Math.max(0, closed.number("z_ohm", 0)) / direction.size() / baseOhms(kv)),
        Complex.ZERO,
        Complex.ZERO,
        0,
        closed::refuse);
  }

  /**
   * A T, with the magnetising admittance y between the windings' impedances a and b. As a pi it has
   * z = a + b + a b y, and the shunts y b / z and y a / z.
   */
  static Branch transformer(Element trafo, double highKv, double lowKv, Consumer<String> notes) {
    Branch.Tap tap = tapOf(trafo, notes);
    boolean tapsLow = trafo.text("tap_side").equals("lv");
    double high = trafo.positive("vn_hv_kv") / highKv * (tapsLow ? 1 : tap.ratio());
    double low = trafo.positive("vn_lv_kv") / lowKv * (tapsLow ? tap.ratio() : 1);
    double kva = 1000 * trafo.positive("sn_mva");
    double referred = low * low / count(trafo);
    double whole = trafo.number("vk_percent");
    double resistive = trafo.number("vkr_percent");
    if (whole == 0 || Math.abs(resistive) > Math.abs(whole)) {
      throw trafo.refuse("vk_percent must be at least vkr_percent, and not 0");
    }
    Complex leakage =
        new Complex(resistive, Math.signum(whole) * otherLeg(whole, resistive))
            .times(referred / (100 * kva));
    double ironKw = trafo.number("pfe_kw");
    Complex magnetising =
        new Complex(ironKw, -otherLeg(trafo.number("i0_percent") / 100 * kva, ironKw))
            .times(1 / referred);
    Complex highSide =
        new Complex(
            leakage.real() * trafo.number("leakage_resistance_ratio_hv", 0.5),
            leakage.imaginary() * trafo.number("leakage_reactance_ratio_hv", 0.5));
    Complex lowSide = leakage.plus(highSide.times(-1));
    Complex series = leakage.plus(highSide.times(lowSide).times(magnetising));
    return new Branch(
        trafo.id("hv_bus"),
        trafo.id("lv_bus"),
        new Branch.Tap(
            high / low, trafo.number("shift_degree", 0) + (tapsLow ? -1 : 1) * tap.shiftDegrees()),
        series,
        magnetising.times(lowSide).over(series),
        magnetising.times(highSide).over(series),
        limitKva(trafo, kva / 1000),
        trafo::refuse);
  }

  /** What the tap changer does to the voltage of its winding. */
  private static Branch.Tap tapOf(Element trafo, Consumer<String> notes) {
    for (String column : TAP_TABLES) {
      if (trafo.isSet(column)) {
        throw trafo.refuse("EVE does not model values that a table gives by tap (" + column + ")");
      }
    }
    if (steps(trafo, "tap2") != 0) {
      throw trafo.refuse("EVE does not model a second tap changer (tap2_pos)");
    }
    double steps = steps(trafo, "tap");
    if (steps == 0) {
      return Branch.Tap.NONE;
    }
    double share = steps * trafo.number("tap_step_percent", 0) / 100;
    double degrees = trafo.number("tap_step_degree", 0);
    String type =
        trafo.columns().containsKey("tap_changer_type")
            ? trafo.text("tap_changer_type")
            : trafo.isSet("tap_phase_shifter") ? "Ideal" : "Ratio";
    if (type.isEmpty() || !List.of("hv", "lv").contains(trafo.text("tap_side"))) {
      notes.accept(
          trafo.label()
              + " lacks a tap_changer_type or a tap_side, so its tap_pos does not count, as in pandapower.");
      return Branch.Tap.NONE;
    }
    return switch (type) {
      case "Ideal" ->
          new Branch.Tap(
              1, degrees != 0 ? steps * degrees : 2 * Math.toDegrees(StrictMath.asin(share / 2)));
      case "Ratio", "Symmetrical" -> {
        double angle = Math.toRadians(degrees);
        Complex voltage =
            new Complex(1 + share * StrictMath.cos(angle), share * StrictMath.sin(angle));
        yield new Branch.Tap(
            voltage.size(), Math.toDegrees(StrictMath.atan2(voltage.imaginary(), voltage.real())));
      }
      default ->
          throw trafo.refuse("EVE does not model the tap_changer_type " + TextFile.quote(type));
    };
  }

  private static double steps(Element trafo, String changer) {
    return trafo.has(changer + "_pos") && trafo.has(changer + "_neutral")
        ? trafo.number(changer + "_pos") - trafo.number(changer + "_neutral")
        : 0;
  }

  private static double otherLeg(double hypotenuse, double leg) {
    return Math.sqrt(Math.max(0, hypotenuse * hypotenuse - leg * leg));
  }

  private static double count(Element branch) {
    return branch.has("parallel") ? branch.positive("parallel") : 1;
  }

  private static double limitKva(Element branch, double eachMva) {
    double kva = 1000 * eachMva * count(branch) * branch.number("df", 1);
    return kva > 0 && kva < UNLIMITED_KVA ? kva : 0;
  }

  /** The impedance that draws 1 kVA at this voltage. */
  private static double baseOhms(double kv) {
    return 1000 * kv * kv;
  }
}
