package eve.formats.meter;

import eve.formats.BadInputException;
import java.time.Duration;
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
  private static final int MAX_READINGS = 2_000_000;
  private static final int MAX_CHANNELS = 10_000;
  private static final int MOST_LISTED = 100;
  private static final double MAX_KWH = 1e9;
  private static final Duration LONGEST = Duration.ofDays(366);

  /** A column p_kw was read. */
  boolean signedPower;

  final Set<String> formats = new TreeSet<>();

  /** By meter, and then by channel. */
  final SortedMap<String, SortedMap<String, List<Reading>>> meters = new TreeMap<>();

  /** What was passed over on purpose, such as a channel of reactive energy. */
  final Set<String> notes = new LinkedHashSet<>();

  private final List<String> problems = new ArrayList<>();
  private int unlisted;
  private int readings;
  private int channels;

  void add(String meter, String channel, Reading reading) {
    meters
        .computeIfAbsent(meter, name -> new TreeMap<>())
        .computeIfAbsent(
            channel,
            name -> {
              channels++;
              return new ArrayList<>();
            })
        .add(reading);
    readings++;
    String flaw = "";
    if (readings > MAX_READINGS || channels > MAX_CHANNELS) {
      flaw = "a meter file may have at most 2,000,000 readings and 10,000 channels. Split it.";
    } else if (!(Math.abs(reading.kwh()) <= MAX_KWH)) {
      flaw = "this reading is beyond the limit of 1e9 kWh";
    } else if (reading.length().toSeconds() < 1 || reading.length().compareTo(LONGEST) > 0) {
      flaw =
          "this reading runs from "
              + reading.start()
              + " to "
              + reading.end()
              + ", but must last from a second to 366 days";
    }
    if (!flaw.isEmpty()) {
      throw new BadInputException(reading.file() + " line " + reading.line() + ": " + flaw);
    }
  }

  void note(String sentence) {
    if (notes.size() < MOST_LISTED) {
      notes.add(sentence);
    }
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
