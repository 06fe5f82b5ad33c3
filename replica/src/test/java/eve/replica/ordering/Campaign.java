package eve.replica.ordering;

import eve.replica.ordering.Swarm.Fault;
import eve.replica.ordering.core.Remedy;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.LongPredicate;
import java.util.stream.Collectors;

/** Plays the schedules of consecutive seeds. scripts/campaign.sh runs it. */
public final class Campaign {
  private Campaign() {}

  /** Takes "simulate" or "hunt", the first seed, and the most seconds and schedules. */
  public static void main(String[] arguments) {
    long seed = Long.parseLong(arguments[1]);
    long start = System.nanoTime();
    long seconds = Long.parseLong(arguments[2]);
    long schedules = Long.parseLong(arguments[3]);
    LongPredicate goesOn =
        played ->
            played < schedules && Duration.ofNanos(System.nanoTime() - start).toSeconds() < seconds;
    if (arguments[0].equals("simulate")) {
      simulate(seed, goesOn);
    } else if (!huntAll(seed, goesOn)) {
      System.exit(1);
    }
  }

  /** Returns the faults that it struck, or throws the story of the first schedule that fails. */
  static Map<Fault, Long> simulate(long firstSeed, LongPredicate goesOn) {
    Map<Fault, Long> faults = new EnumMap<>(Fault.class);
    long blocks = 0;
    long epochs = 0;
    long played = 0;
    List<String> story = List.of();
    for (; goesOn.test(played); played++) {
      Schedule schedule = playClean(firstSeed + played);
      schedule.swarm.faults.forEach((kind, count) -> faults.merge(kind, count, Long::sum));
      blocks += schedule.cluster.height();
      epochs += schedule.cluster.seating().roster().epoch();
      story = schedule.swarm.story;
    }
    if (played == 1) {
      story.forEach(System.out::println);
    }
    System.out.printf(
        "%d schedules from seed %d: %d faults (%s), %d blocks, %d new epochs, no violation%n",
        played,
        firstSeed,
        faults.values().stream().mapToLong(count -> count).sum(),
        faults.entrySet().stream()
            .map(each -> each.getKey() + " " + each.getValue())
            .collect(Collectors.joining(", "))
            .toLowerCase(Locale.ROOT)
            .replace('_', ' '),
        blocks,
        epochs);
    return faults;
  }

  private static Schedule playClean(long seed) {
    Schedule schedule = new Schedule(seed);
    try {
      if (!schedule.play().isEmpty()) {
        throw new AssertionError(schedule.cluster.violations);
      }
      return schedule;
    } catch (RuntimeException | Error e) {
      throw new AssertionError(
          "%s%nTo repeat it: scripts/campaign.sh --seed %d --schedules 1"
              .formatted(String.join("\n", schedule.swarm.story), seed),
          e);
    }
  }

  private static boolean huntAll(long firstSeed, LongPredicate goesOn) {
    int found = 0;
    for (Remedy remedy : Remedy.values()) {
      found += hunt(remedy, firstSeed, goesOn).isPresent() ? 1 : 0;
    }
    System.out.printf("Found %d of the %d forks.%n", found, Remedy.values().length);
    return found == Remedy.values().length;
  }

  /** Returns the first seed that forks with a remedy out. With it in, that seed must pass. */
  static OptionalLong hunt(Remedy without, long firstSeed, LongPredicate goesOn) {
    long start = System.nanoTime();
    Duration cpuBefore = cpuTime();
    long played = 0;
    for (; goesOn.test(played); played++) {
      Schedule schedule = new Schedule(firstSeed + played, without);
      if (schedule.forks()) {
        playClean(firstSeed + played);
        System.out.printf(
            "Without %s, seed %d forks: schedule %d, after %d s (%d s of CPU)%n",
            without,
            firstSeed + played,
            played + 1,
            Duration.ofNanos(System.nanoTime() - start).toSeconds(),
            cpuTime().minus(cpuBefore).toSeconds());
        return OptionalLong.of(firstSeed + played);
      }
    }
    System.out.printf("Without %s, none of %d schedules forks%n", without, played);
    return OptionalLong.empty();
  }

  private static Duration cpuTime() {
    return ProcessHandle.current().info().totalCpuDuration().orElse(Duration.ZERO);
  }
}
