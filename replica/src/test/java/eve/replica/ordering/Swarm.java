package eve.replica.ordering;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;

/**
 * One schedule's dice, and the story of what they brought. Each schedule leaves out some kinds of
 * event and has others in excess (swarm testing), since in an even mix one undoes another's work.
 */
final class Swarm {
  /** The kinds under which faults are counted. */
  enum Fault {
    PARTITION,
    AIMED,
    LIE,
    CRASH,
    TORN_WRITE,
    LOST_STORE,
    CHANGE_OF_RELEASE,
    CHANGE_OF_REPLICAS
  }

  private static final List<Double> RATES = List.of(0.2, 0.5, 0.8, 1.0);
  private static final List<Double> HABITS = List.of(0.0, 0.5, 0.8, 0.8, 1.0, 1.0);

  final SplittableRandom random;
  final List<String> story = new ArrayList<>();
  final Map<Fault, Long> faults = new EnumMap<>(Fault.class);

  private final Map<Object, Double> rates = new HashMap<>();

  /** The share of all kinds of fault that this schedule has. */
  private final double breadth;

  Swarm(long seed) {
    random = new SplittableRandom(seed);
    breadth = any(List.of(0.1, 0.2, 0.4, 0.7));
  }

  /** Tells whether this schedule has a kind of fault at all. */
  boolean has(Object kind) {
    return rate(kind) > 0;
  }

  /** Tells whether a fault happens this time, at the rate that this schedule has for its kind. */
  boolean happens(Object kind) {
    return random.nextDouble() < rate(kind);
  }

  private double rate(Object kind) {
    return rates.computeIfAbsent(kind, first -> random.nextDouble() < breadth ? any(RATES) : 0.0);
  }

  /** The same for a tactic. Tactics seldom stop a cluster, so most schedules have most of them. */
  boolean uses(Object tactic) {
    return random.nextDouble() < rates.computeIfAbsent(tactic, first -> any(HABITS));
  }

  boolean oneIn(int times) {
    return random.nextInt(times) == 0;
  }

  <T> T any(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  void fault(Fault kind, String what) {
    faults.merge(kind, 1L, Long::sum);
    story.add(what);
  }
}
