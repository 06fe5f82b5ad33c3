package eve.grid;

import eve.wire.BusSpec;
import eve.wire.GridViolations;
import eve.wire.GridViolations.Violation;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/** Puts a window's schedules through the power flow, and says which limits they would break. */
public final class GridCheck {
  private final Feeder feeder;
  private final GridViolations.Builder result = GridViolations.newBuilder();

  /** By bus id, then kind. */
  private final Map<Long, Violation.Builder> worst = new TreeMap<>();

  private GridCheck(Feeder feeder) {
    this.feeder = feeder;
  }

  /**
   * Checks the scheduled injections, in kW per interval by bus id. Schedules state no reactive
   * power, so loads are given their bus's power factor. An unknown bus or an absent value injects
   * nothing.
   */
  public static GridViolations check(
      Feeder feeder, int intervals, SortedMap<Integer, double[]> injectionKw) {
    GridCheck check = new GridCheck(feeder);
    for (int t = 0; t < intervals; t++) {
      double[] kw = new double[feeder.size()];
      double[] kvar = new double[feeder.size()];
      for (int i = 0; i < kw.length; i++) {
        double[] schedule = injectionKw.get(feeder.id(i));
        kw[i] = schedule != null && t < schedule.length ? schedule[t] : 0;
        kvar[i] = feeder.usualKvar(i, kw[i]);
      }
      Optional<PowerFlow> flow =
          feeder.network().solve(feeder.spec().getSourceVoltagePu(), kw, kvar);
      if (flow.isPresent()) {
        check.inspect(t, flow.get());
      } else {
        check.result.addUnsolvedIntervals(t);
      }
    }
    check.worst.values().forEach(check.result::addViolations);
    return check.result.build();
  }

  private void inspect(int interval, PowerFlow flow) {
    for (int i = 0; i < feeder.size(); i++) {
      BusSpec bus = feeder.bus(i);
      double voltagePu = flow.voltagePu(i);
      result.setMinVoltagePu(
          result.getMinVoltagePu() == 0
              ? voltagePu
              : Math.min(result.getMinVoltagePu(), voltagePu));
      result.setMaxVoltagePu(Math.max(result.getMaxVoltagePu(), voltagePu));
      // No schedule moves the source's voltage.
      if (i > 0 && voltagePu < bus.getMinVoltagePu()) {
        note(Violation.Kind.LOW_VOLTAGE, bus, interval, voltagePu, bus.getMinVoltagePu());
      }
      if (i > 0 && bus.getMaxVoltagePu() > 0 && voltagePu > bus.getMaxVoltagePu()) {
        note(Violation.Kind.HIGH_VOLTAGE, bus, interval, voltagePu, bus.getMaxVoltagePu());
      }
      // The same current carries more power at the end with the higher voltage.
      double flowKva =
          Math.sqrt(flow.squaredCurrent(i)) * Math.max(voltagePu, flow.tappedVoltagePu(i));
      if (bus.getBranchLimitKva() > 0 && flowKva > bus.getBranchLimitKva()) {
        note(Violation.Kind.OVERLOAD, bus, interval, flowKva, bus.getBranchLimitKva());
      }
    }
  }

  private void note(Violation.Kind kind, BusSpec bus, int interval, double value, double limit) {
    Violation.Builder violation =
        worst.computeIfAbsent(
            (long) bus.getId() << Byte.SIZE | kind.getNumber(),
            key ->
                Violation.newBuilder()
                    .setKind(kind)
                    .setBus(bus.getId())
                    .setLimit(limit)
                    .setValue(limit));
    violation.setIntervals(violation.getIntervals() + 1);
    if (Math.abs(value - limit) > Math.abs(violation.getValue() - limit)) {
      violation.setInterval(interval).setValue(value);
    }
  }
}
