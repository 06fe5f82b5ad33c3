package eve.formats.grid;

import eve.formats.TextFile;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.SortedSet;
import java.util.stream.Collectors;

/** Which buses hang together. */
final class Islands {
  private static final int MOST_NAMED = 20;

  /** For a bus, another one that is nearer to its island's first. */
  private final Map<Integer, Integer> nearer = new HashMap<>();

  /** Joins two buses, and tells whether they were apart. */
  boolean join(int one, int other) {
    int first = firstOf(one);
    int second = firstOf(other);
    if (first != second) {
      nearer.put(Math.max(first, second), Math.min(first, second));
    }
    return first != second;
  }

  /** The lowest bus of this one's island. */
  int firstOf(int bus) {
    int at = bus;
    for (Integer next = nearer.get(at); next != null; next = nearer.get(at)) {
      int further = nearer.getOrDefault(next, next);
      nearer.put(at, further);
      at = further;
    }
    return at;
  }

  boolean areJoined(int one, int other) {
    return firstOf(one) == firstOf(other);
  }

  /** The source whose island is the feeder: the only one, or the one that the user chose. */
  int source(TextFile file, SortedSet<Integer> sources, OptionalInt chosen) {
    if (chosen.isPresent() && !sources.contains(chosen.getAsInt())) {
      throw file.refuse(
          "bus "
              + chosen.getAsInt()
              + " is no source. --source can be "
              + named(List.copyOf(sources)));
    }
    if (chosen.isEmpty() && sources.stream().anyMatch(bus -> !areJoined(bus, sources.first()))) {
      throw file.refuse(
          "the grid has "
              + sources.size()
              + " source buses: "
              + named(List.copyOf(sources))
              + ". Choose one's feeder with --source BUS, or in a file of settings with the key source.");
    }
    int source = chosen.orElse(sources.first());
    List<Integer> joined = sources.stream().filter(bus -> areJoined(bus, source)).toList();
    if (joined.size() > 1) {
      throw file.refuse(
          "the grid is not radial: "
              + joined.size()
              + " source buses are connected ("
              + named(joined)
              + "), and a feeder has one");
    }
    return source;
  }

  /** The first of these buses, for a message. */
  static String named(List<Integer> buses) {
    return buses.stream().limit(MOST_NAMED).map(String::valueOf).collect(Collectors.joining(", "))
        + (buses.size() > MOST_NAMED ? " and " + (buses.size() - MOST_NAMED) + " more" : "");
  }
}
