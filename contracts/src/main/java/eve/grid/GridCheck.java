package eve.grid;

import eve.wire.BusSpec;
import eve.wire.GridViolations;
import eve.wire.GridViolations.Violation;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/** Puts a window's schedules through the power flow, and says which limits they would break. */
public final class GridCheck {
  /** Every kind of limit. */
  public static final List<Violation.Kind> KINDS =
      List.of(Violation.Kind.OVERLOAD, Violation.Kind.LOW_VOLTAGE, Violation.Kind.HIGH_VOLTAGE);

  private final Feeder feeder;
  private final boolean tolerant;
  private final GridViolations.Builder result = GridViolations.newBuilder();

  /** By bus id, then kind. */
  private final Map<Long, Violation.Builder> worst = new TreeMap<>();

  private GridCheck(Feeder feeder, boolean tolerant) {
    this.feeder = feeder;
    this.tolerant = tolerant;
  }

  /**
   * Checks the scheduled injections, in kW per interval by bus id. Schedules state no reactive
   * power, so loads are given their bus's power factor. An unknown bus or an absent value injects
   * nothing.
   */
  public static GridViolations check(
      Feeder feeder, int intervals, SortedMap<Integer, double[]> injectionKw) {
    return new GridCheck(feeder, false).run(intervals, injectionKw, injectionKw);
  }

  /**
   * The same where the market kept the limits. Reactive power then goes with the loads alone, which
   * are negative injections, and a limit that is just reached is not broken.
   */
  public static GridViolations check(
      Feeder feeder,
      int intervals,
      SortedMap<Integer, double[]> injectionKw,
      SortedMap<Integer, double[]> loadKw) {
    return new GridCheck(feeder, true).run(intervals, injectionKw, loadKw);
  }

  private GridViolations run(
      int intervals,
      SortedMap<Integer, double[]> injectionKw,
      SortedMap<Integer, double[]> loadKw) {
    for (int t = 0; t < intervals; t++) {
      double[] kw = new double[feeder.size()];
      double[] kvar = new double[feeder.size()];
      for (int i = 0; i < kw.length; i++) {
        kw[i] = at(injectionKw, i, t);
        kvar[i] = feeder.usualKvar(i, at(loadKw, i, t));
      }
      Optional<PowerFlow> flow =
          feeder.network().solve(feeder.spec().getSourceVoltagePu(), kw, kvar);
      if (flow.isPresent()) {
        inspect(t, flow.get());
      } else {
        result.addUnsolvedIntervals(t);
      }
    }
    worst.values().forEach(result::addViolations);
    return result.build();
  }

  private double at(SortedMap<Integer, double[]> byBus, int index, int interval) {
    double[] series = byBus.get(feeder.id(index));
    return series != null && interval < series.length ? series[interval] : 0;
  }

  private void inspect(int interval, PowerFlow flow) {
    for (int i = 0; i < feeder.size(); i++) {
      double voltagePu = flow.voltagePu(i);
      result.setMinVoltagePu(
          result.getMinVoltagePu() == 0
              ? voltagePu
              : Math.min(result.getMinVoltagePu(), voltagePu));
      result.setMaxVoltagePu(Math.max(result.getMaxVoltagePu(), voltagePu));
      for (Violation.Kind kind : KINDS) {
        double limit = GridLimits.limit(feeder, kind, i);
        double value = GridLimits.value(flow, kind, i);
        if (GridLimits.excess(kind, value, limit)
            > (tolerant ? GridLimits.tolerance(kind, limit) : 0)) {
          note(kind, feeder.bus(i), interval, value, limit);
        }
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
