package eve.formats.meter;

import eve.formats.BadInputException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/** What the readers find in a file or an archive, before it is checked. Belongs to one thread. */
final class Findings {
  static final String CSV = "CSV";
  static final String EXCEL = "Excel";
  static final int MAX_METERS = 25_000;

  /** A month of quarter-hours for 10,000 meters, both ways, is 60 million. */
  private static final long MAX_READINGS = 100_000_000;

  private static final int MAX_CHANNELS = 100_000;
  private static final int MOST_LISTED = 100;
  private static final double MAX_KWH = 1e9;
  private static final long LONGEST_MILLIS = Duration.ofDays(366).toMillis();

  /** A column p_kw was read. */
  boolean signedPower;

  final Set<String> formats = new TreeSet<>();

  /** By meter, and then by channel. */
  final SortedMap<String, SortedMap<String, Readings>> meters = new TreeMap<>();

  final Configurations configurations = new Configurations();

  /** What was passed over on purpose, such as a channel of reactive energy. */
  private final Set<String> notes = new LinkedHashSet<>();

  private final List<String> problems = new ArrayList<>();
  private int unlisted;
  private boolean moreNotes;
  private long readings;
  private int channels;

  /** Keeps a value as a file has it, within the limits. */
  void count(Readings into, Reading reading) {
    if (++readings > MAX_READINGS || into.count() == Readings.MAX_COUNT) {
      throw new BadInputException(
          reading.place()
              + ": a meter file may have at most 100,000,000 values, and 2,000,000 in one series. Split it.");
    }
    into.add(reading);
  }

  /** Enters readings that were counted as they were read, but for the empty ones. */
  void addAll(String meter, String channel, List<Reading> found) {
    List<Reading> filled = found.stream().filter(reading -> !reading.isEmpty()).toList();
    if (!filled.isEmpty()) {
      Readings into = channel(meter, channel, filled.get(0));
      readings -= filled.size();
      filled.forEach(reading -> add(into, reading));
    }
  }

  /** Opens a channel for its first reading, or finds it. */
  Readings channel(String meter, String channel, Reading first) {
    return meters
        .computeIfAbsent(meter, name -> new TreeMap<>())
        .computeIfAbsent(
            channel,
            name -> {
              if (++channels > MAX_CHANNELS || meters.size() > MAX_METERS) {
                throw new BadInputException(
                    first.place()
                        + ": a meter file may have at most 25,000 meters and 100,000 channels. Split it.");
              }
              return new Readings();
            });
  }

  void add(Readings channel, Reading reading) {
    if (!(Math.abs(reading.value()) <= MAX_KWH)) {
      throw new BadInputException(
          reading.place() + ": this reading is beyond the limit of 1e9 kWh");
    }
    if (reading.millis() < 1 || reading.millis() > LONGEST_MILLIS) {
      throw new BadInputException(
          reading.place()
              + ": this reading runs from "
              + Instant.ofEpochMilli(reading.start())
              + " to "
              + Instant.ofEpochMilli(reading.end())
              + ", but must last from a millisecond to 366 days");
    }
    count(channel, reading);
  }

  void note(String sentence) {
    if (notes.size() < MOST_LISTED) {
      notes.add(sentence);
    } else {
      moreNotes |= !notes.contains(sentence);
    }
  }

  List<String> notes() {
    return Stream.concat(
            notes.stream(), Stream.of("There are more notes.").filter(more -> moreNotes))
        .toList();
  }

  void problem(String sentence) {
    if (problems.size() < MOST_LISTED) {
      problems.add(sentence);
    } else {
      unlisted++;
    }
  }

  List<String> problems() {
    return unlisted == 0
        ? List.copyOf(problems)
        : Stream.concat(problems.stream(), Stream.of("There are " + unlisted + " more problems."))
            .toList();
  }
}
