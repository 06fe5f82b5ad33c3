package eve.simulator.grid;

import eve.numeric.Doubles;
import eve.simulator.population.Draws;
import java.util.stream.IntStream;

/**
 * Loads that follow the day and the season, with solar panels behind a fifth of them.
 *
 * @param seed with the name and the time, it decides every value
 */
public record HouseLoads(long seed, int intervals, double intervalSeconds) {
  private static final double DAY_MILLIS = 86_400_000;

  /** One appliance; the more of them a load has, the smoother it is. */
  private static final double APPLIANCE_KW = 2;

  /** The injections of a load that peaks at about this power, in the window that begins then. */
  public double[] injectionKw(String name, double peakKw, long beginMillis) {
    long key = SensorNoise.keyOf(name);
    Draws habits = new Draws(seed, key, 2);
    double size = peakKw * habits.between(0.7, 1);
    double solarKw = habits.chance(0.2) ? habits.between(0.2, 0.8) * peakKw : 0;
    double sunshine = new Draws(seed, (long) (beginMillis / DAY_MILLIS), 3).between(0.2, 1);
    double winter = StrictMath.cos(2 * Math.PI * beginMillis / (365.25 * DAY_MILLIS));
    double spread = Math.min(0.5, 0.05 + 0.3 * Math.sqrt(APPLIANCE_KW / peakKw));
    Draws now = new Draws(seed, key, beginMillis);
    double mood = spread * now.normal();
    return IntStream.range(0, intervals)
        .mapToDouble(
            t -> {
              double hour = hourOf(beginMillis, t);
              double use =
                  (0.2 + 0.2 * bump(hour, 7.5, 2) + 0.45 * bump(hour, 19, 3)) * (1 + 0.2 * winter);
              double sun = sunshine * bump(hour, 12, 3) * (1 - 0.3 * winter) * now.between(0.8, 1);
              return solarKw * sun
                  - size * Doubles.clip(use * (1 + mood + spread * now.normal()), 0.02, 1);
            })
        .toArray();
  }

  /** The same for street lights, which dusk and dawn switch. */
  double[] lightsKw(double kw, long beginMillis) {
    double dusk = new Draws(seed, (long) (beginMillis / DAY_MILLIS), 4).between(19.75, 20.25);
    return IntStream.range(0, intervals)
        .mapToDouble(t -> Math.abs(hourOf(beginMillis, t) - 13) > dusk - 13 ? -kw : 0)
        .toArray();
  }

  /** Parts each interval into steps between which appliances switch. Its mean stays as it is. */
  double[] switching(String name, double[] injectionKw, int steps, long beginMillis) {
    Draws draws = new Draws(seed, SensorNoise.keyOf(name), beginMillis, 5);
    double[] stepsKw = new double[injectionKw.length * steps];
    for (int t = 0; t < injectionKw.length; t++) {
      double swingKw =
          Math.min(Math.abs(injectionKw[t]), Math.sqrt(APPLIANCE_KW * Math.abs(injectionKw[t])));
      double[] swings =
          IntStream.range(0, steps).mapToDouble(step -> draws.between(-1, 1)).toArray();
      double mean = Doubles.mean(swings);
      for (int step = 0; step < steps; step++) {
        stepsKw[t * steps + step] = injectionKw[t] + swingKw * (swings[step] - mean);
      }
    }
    return stepsKw;
  }

  private double hourOf(long beginMillis, int interval) {
    return (beginMillis % DAY_MILLIS / 1000 + (interval + 0.5) * intervalSeconds) / 3600 % 24;
  }

  private static double bump(double hour, double peak, double width) {
    return StrictMath.exp(-Doubles.square((hour - peak) / width));
  }
}
