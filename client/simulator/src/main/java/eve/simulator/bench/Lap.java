package eve.simulator.bench;

/** What some work took on the wall, and summed over the cores. */
public record Lap(double seconds, double cpuSeconds) {
  Lap times(double factor) {
    return new Lap(factor * seconds, factor * cpuSeconds);
  }
}
