package eve.sdk;

import java.time.Instant;
import java.util.List;
import java.util.Map;

/**
 * A window's dispatch by the clock, and what the market expects of the prosumer after it.
 *
 * @param steps from the window's start to the horizon's end; none if the bid was refused
 */
public record Plan(long window, List<Step> steps) {
  /**
   * One interval. Power is in kW and positive into the grid.
   *
   * @param binding false after the window, where all of it is advice
   * @param powerKw at the meter
   * @param assetsKw by name, for a household; they add up to {@code powerKw}
   */
  public record Step(
      Instant start,
      Instant end,
      boolean binding,
      double pricePerKwh,
      double powerKw,
      Map<String, Double> assetsKw) {}
}
