package eve.formats.table;

import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.zone.ZoneOffsetTransition;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Turns local times into instants, through the hour that is skipped and the one that repeats. */
record WallClock(ZoneId zone) {
  static final long HOUR = Duration.ofHours(1).toMillis();
  static final long DAY = Duration.ofDays(1).toMillis();
  static final long MONTH = 30 * DAY;

  /** The instants that a time may stand for, in order: none if it is skipped, two if it repeats. */
  List<Long> meanings(Stamp stamp) {
    return stamp
        .offset()
        .map(List::of)
        .orElseGet(() -> zone.getRules().getValidOffsets(stamp.local()))
        .stream()
        .map(offset -> stamp.local().toInstant(offset).toEpochMilli())
        .toList();
  }

  LocalDateTime localOf(Stamp stamp) {
    return stamp
        .offset()
        .map(offset -> LocalDateTime.ofInstant(stamp.local().toInstant(offset), zone))
        .orElse(stamp.local());
  }

  /** Tells whether the old clock shows this time at the moment that it is put back. */
  boolean isChange(Stamp stamp) {
    ZoneOffsetTransition change = zone.getRules().getTransition(stamp.local().minusNanos(1));
    return stamp.offset().isEmpty()
        && change != null
        && change.isOverlap()
        && change.getDateTimeBefore().equals(stamp.local());
  }

  /** A day runs from midnight to midnight, also when it has 23 or 25 hours, and so does a month. */
  long after(long instant, long step) {
    if (Math.abs(step) != DAY && Math.abs(step) != MONTH) {
      return instant + step;
    }
    ZonedDateTime local = Instant.ofEpochMilli(instant).atZone(zone);
    return (Math.abs(step) == DAY ? local.plusDays(step / DAY) : local.plusMonths(step / MONTH))
        .toInstant()
        .toEpochMilli();
  }

  /** The places of packed stamps, oldest first, whether the table runs forwards or backwards. */
  static int[] oldestFirst(long[] times) {
    long rises = 0;
    for (int k = 1; k < times.length; k++) {
      rises += Long.signum((times[k] >> 8) - (times[k - 1] >> 8));
    }
    boolean backwards =
        rises < 0 || (rises == 0 && times.length > 1 && times[0] > times[times.length - 1]);
    return IntStream.range(0, times.length)
        .map(k -> backwards ? times.length - 1 - k : k)
        .toArray();
  }

  /** Where a day runs from 00:15 to 23:45 and then to 00:00 of the same date, that is 24:00. */
  static long[] withLateMidnights(long[] packed) {
    long[] moved = packed.clone();
    long day = Long.MIN_VALUE;
    long latest = 0;
    int count = 0;
    boolean opened = false;
    for (int k : oldestFirst(packed)) {
      long millis = packed[k] >> 8;
      long ofDay = Math.floorMod(millis, DAY);
      if (millis - ofDay != day) {
        day = millis - ofDay;
        opened = ofDay == 0;
        count = 0;
      } else if (ofDay == 0 && !opened && count > 2 && latest >= DAY - HOUR) {
        moved[k] += DAY << 8;
        continue;
      }
      count = ofDay >= latest || count == 0 ? count + 1 : count;
      latest = ofDay;
    }
    return moved;
  }

  /** Each packed stamp's instant, or {@link Timeline#SKIPPED}. They are those of one series. */
  long[] instants(long[] packed, boolean ends) {
    long[] instants = new long[packed.length];
    Map<Instant, List<Integer>> repeated = new TreeMap<>();
    int[] order = oldestFirst(packed);
    long[] sorted = Arrays.stream(packed).sorted().toArray();
    for (int i = 0; i < order.length; i++) {
      int k = order[i];
      Stamp stamp = Stamp.unpack(packed[k]);
      List<Long> meanings = meanings(stamp);
      if (meanings.size() == 1) {
        instants[k] = meanings.get(0);
        continue;
      }
      ZoneOffsetTransition change = zone.getRules().getTransition(stamp.local());
      if (change.isOverlap()) {
        repeated.computeIfAbsent(change.getInstant(), when -> new ArrayList<>()).add(i);
      } else {
        // The very moment of the change, as the old clock shows it.
        long twin = new Stamp(change.getDateTimeAfter(), stamp.offset()).packed();
        boolean moment =
            stamp.local().equals(change.getDateTimeBefore())
                && (ends || Arrays.binarySearch(sorted, twin) < 0);
        instants[k] = moment ? change.getInstant().toEpochMilli() : Timeline.SKIPPED;
      }
    }
    repeated.forEach((change, hour) -> placeRepeatedHour(change, hour, order, packed, instants));
    return instants;
  }

  /** The second pass begins where the clock steps back; in a sorted file, at each time's twin. */
  private void placeRepeatedHour(
      Instant change, List<Integer> hour, int[] order, long[] packed, long[] instants) {
    long[] times = hour.stream().mapToLong(i -> packed[order[i]]).toArray();
    int[] stepsBack =
        IntStream.range(1, times.length).filter(i -> times[i] < times[i - 1]).toArray();
    // Between the passes may stand the moment of the change: 02:45, 03:00, 02:15.
    int between = -1;
    for (int i = Math.max(0, hour.get(0) - 1);
        i < Math.min(order.length - 1, hour.get(hour.size() - 1) + 2);
        i++) {
      boolean again =
          Collections.binarySearch(hour, i + 1) >= 0
              || (hour.size() == 1 && packed[order[i + 1]] == packed[order[i]]);
      if (between < 0
          && again
          && isChange(Stamp.unpack(packed[order[i]]))
          && isInOrder(hour, i, packed, order)) {
        between = i;
        instants[order[i]] = change.toEpochMilli();
      }
    }
    Set<Long> seen = new HashSet<>();
    for (int i = 0; i < times.length; i++) {
      boolean second =
          between >= 0
              ? hour.get(i) > between
              : stepsBack.length == 1 ? i >= stepsBack[0] : !seen.add(times[i]);
      instants[order[hour.get(i)]] = meanings(Stamp.unpack(times[i])).get(second ? 1 : 0);
    }
  }

  /** Tells whether the time of the change comes again after a place, as the second hour's end. */
  private static boolean isInOrder(List<Integer> hour, int place, long[] packed, int[] order) {
    int after = Math.max(place, hour.get(hour.size() - 1)) + 1;
    return after >= order.length || packed[order[after]] == packed[order[place]];
  }
}
