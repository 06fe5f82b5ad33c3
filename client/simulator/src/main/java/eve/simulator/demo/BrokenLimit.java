package eve.simulator.demo;

import static eve.formats.Labels.label;

import eve.wire.GridViolations;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A limit of the feeder that a window's schedules break. What has no value is null.
 *
 * @param kind of the violation, or {@code no_power_flow} if the feeder cannot carry them at all
 * @param interval the worst one
 * @param value a voltage in per unit, or a flow in kVA
 * @param intervals in how many it is broken
 */
public record BrokenLimit(
    String kind,
    @Nullable Integer bus,
    int interval,
    @Nullable Double value,
    @Nullable Double limit,
    int intervals) {
  static List<BrokenLimit> of(GridViolations found) {
    List<BrokenLimit> all = new ArrayList<>();
    for (GridViolations.Violation one : found.getViolationsList()) {
      all.add(
          new BrokenLimit(
              label(one.getKind()),
              one.getBus(),
              one.getInterval(),
              one.getValue(),
              one.getLimit(),
              one.getIntervals()));
    }
    int unsolved = found.getUnsolvedIntervalsCount();
    if (unsolved > 0) {
      all.add(
          new BrokenLimit(
              "no_power_flow", null, found.getUnsolvedIntervals(0), null, null, unsolved));
    }
    return all;
  }
}
