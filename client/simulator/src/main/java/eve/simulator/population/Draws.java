package eve.simulator.population;

import java.util.Random;

/** A stream of random numbers that depends only on its keys, on any JVM. Belongs to one thread. */
public final class Draws {
  private final Random random;

  /** The stream for these keys, such as a seed, a prosumer and a time. */
  public Draws(long... keys) {
    // Random's first values follow its seed closely, so neighbouring keys must be scattered.
    long mixed = 0;
    for (long key : keys) {
      mixed = (mixed + key + 1) * 0x9e3779b97f4a7c15L;
      mixed = (mixed ^ (mixed >>> 31)) * 0xbf58476d1ce4e5b9L;
      mixed ^= mixed >>> 29;
    }
    random = new Random(mixed);
  }

  public double between(double low, double high) {
    return low + (high - low) * random.nextDouble();
  }

  /** A whole number from 0 up to, but without, the bound. */
  public int below(int bound) {
    return random.nextInt(bound);
  }

  public boolean chance(double probability) {
    return random.nextDouble() < probability;
  }

  /** A standard normal value. */
  public double normal() {
    return random.nextGaussian();
  }
}
