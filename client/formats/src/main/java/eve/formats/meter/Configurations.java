package eve.formats.meter;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * When each meter of a NEM12 file had which channels. A meter that was set up anew owes nothing on
 * a channel that it did not have at the time. Belongs to one thread.
 */
final class Configurations {
  /** The old and the new meter may share the day of the change. */
  private static final long SHARED_MILLIS = Duration.ofDays(1).toMillis();

  /** A time for which a channel has readings under an NMIConfiguration. */
  private static final class Span {
    final String configuration;
    final String suffix;
    final long start;
    long end;

    Span(String configuration, String suffix, Reading first) {
      this.configuration = configuration;
      this.suffix = suffix;
      start = first.start();
      end = first.end();
    }

    /** A configuration that lacks its own channel says nothing of the others. */
    boolean names(String channel) {
      return configuration.contains(channel) || !configuration.contains(suffix);
    }
  }

  private final Map<String, List<Span>> meters = new HashMap<>();

  void saw(String meter, String configuration, String suffix, Reading reading) {
    List<Span> spans = meters.computeIfAbsent(meter, name -> new ArrayList<>());
    Span last = spans.isEmpty() ? null : spans.get(spans.size() - 1);
    if (last != null
        && last.end == reading.start()
        && last.suffix.equals(suffix)
        && last.configuration.equals(configuration)) {
      last.end = reading.end();
    } else {
      spans.add(new Span(configuration, suffix, reading));
    }
  }

  /** The starts and ends of the times in which a meter had other channels, but not this one. */
  Map<Long, Long> without(String meter, String channel) {
    // By time: how the number of spans changes that name the channel, and of those that do not.
    Map<Long, int[]> changes = new TreeMap<>();
    for (Span span : meters.getOrDefault(meter, List.of())) {
      int kind = span.names(channel) ? 0 : 1;
      changes.computeIfAbsent(span.start, time -> new int[2])[kind]++;
      changes.computeIfAbsent(span.end, time -> new int[2])[kind]--;
    }
    Map<Long, Long> idle = new TreeMap<>();
    int naming = 0;
    int others = 0;
    long from = 0;
    long shared = 0;
    long alone = 0;
    for (Map.Entry<Long, int[]> change : changes.entrySet()) {
      long millis = change.getKey() - from;
      if (others > 0 && naming == 0) {
        idle.put(from, change.getKey());
      }
      shared += others > 0 && naming > 0 ? millis : 0;
      alone += others == 0 && naming > 0 ? millis : 0;
      naming += change.getValue()[0];
      others += change.getValue()[1];
      from = change.getKey();
    }
    // Some name only its own channel in each record, and then a missing day is a gap.
    return shared > SHARED_MILLIS && shared > alone ? Map.of() : idle;
  }
}
