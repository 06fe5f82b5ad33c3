package eve.formats.community;

import eve.genesis.CommunityRules;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.Map;
import java.util.OptionalLong;
import java.util.TreeMap;

/**
 * What the times of one point's rows show of how long its readings are.
 *
 * @param usual the most common step between them in seconds; 0 if there is only one time
 * @param steady there are enough of those steps to go by
 * @param grain the longest step that divides a day and that every time keeps to
 * @param oddSecond a time that breaks a steady rhythm
 */
record Rhythm(long usual, boolean steady, long grain, OptionalLong oddSecond) {
  private static final int HOUR_SECONDS = 3600;
  private static final int STEADY_STEPS = 3;

  /** So many longer steps in a row are readings of another length, and not gaps. */
  private static final int OTHER_LENGTH_STEPS = 12;

  /** Takes distinct times in rising order, as milliseconds since 1970. */
  static Rhythm of(long[] millis, ZoneId zone) {
    long[] seconds = Arrays.stream(millis).map(time -> time / 1000).distinct().toArray();
    int[] secondsOfDay =
        Arrays.stream(seconds)
            .mapToInt(
                second -> LocalTime.ofInstant(Instant.ofEpochSecond(second), zone).toSecondOfDay())
            .toArray();
    Map<Long, Integer> counts = new TreeMap<>();
    long grain = gcd(CommunityRules.DAY_SECONDS, secondsOfDay[0]);
    for (int k = 1; k < seconds.length; k++) {
      counts.merge(seconds[k] - seconds[k - 1], 1, Integer::sum);
      grain = gcd(grain, secondsOfDay[k]);
    }
    Map.Entry<Long, Integer> usual =
        counts.entrySet().stream().max(Map.Entry.comparingByValue()).orElse(Map.entry(0L, 0));
    boolean steady = usual.getValue() >= STEADY_STEPS && 2 * usual.getValue() >= seconds.length - 1;
    return new Rhythm(
        usual.getKey(),
        steady,
        grain,
        steady ? oddSecond(seconds, usual.getKey()) : OptionalLong.empty());
  }

  private static OptionalLong oddSecond(long[] seconds, long usual) {
    int run = 0;
    for (int k = 1; k < seconds.length; k++) {
      long step = seconds[k] - seconds[k - 1];
      run = k > 1 && step == seconds[k - 1] - seconds[k - 2] ? run + 1 : 1;
      if (step % usual != 0) {
        return OptionalLong.of(seconds[k]);
      }
      if (run == OTHER_LENGTH_STEPS && step != usual && step <= HOUR_SECONDS) {
        return OptionalLong.of(seconds[k - run]);
      }
    }
    return OptionalLong.empty();
  }

  static long gcd(long one, long other) {
    return other == 0 ? Math.abs(one) : gcd(other, one % other);
  }

  /**
   * Tells whether the steps alone give the length. Longer ones may be between single corrections.
   */
  boolean isTelling() {
    return steady && usual <= HOUR_SECONDS;
  }

  /**
   * The length in seconds, or empty if it is in doubt.
   *
   * @param known the length that this point had before, or that the file's other points have
   */
  OptionalLong length(OptionalLong known, long intervalSeconds) {
    if (isTelling()) {
      return oddSecond.isPresent() ? OptionalLong.empty() : OptionalLong.of(usual);
    }
    long expected = known.orElse(intervalSeconds);
    boolean couldBeLonger = usual > expected && grain % usual == 0 && (steady || known.isEmpty());
    return couldBeLonger
        ? OptionalLong.empty()
        : OptionalLong.of(usual == expected ? expected : gcd(expected, grain));
  }
}
