package eve.formats.meter;

import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/** One series of one meter, in order of time, with no two readings for the same moment. */
public final class Channel {
  private final String meter;
  private final String name;
  private final NavigableMap<Instant, Reading> readings = new TreeMap<>();

  /** Counts a duplicate once, leaves out readings that contradict each other, and reports both. */
  Channel(String meter, String name, List<Reading> found, Findings findings) {
    this.meter = meter;
    this.name = name;
    List<Reading> ordered =
        found.stream()
            .sorted(Comparator.comparing(Reading::start).thenComparing(Reading::end))
            .toList();
    Runs runs = new Runs(findings);
    int from = 0;
    while (from < ordered.size()) {
      Instant end = ordered.get(from).end();
      int to = from + 1;
      for (; to < ordered.size() && ordered.get(to).start().isBefore(end); to++) {
        end = Collections.max(List.of(end, ordered.get(to).end()));
      }
      settle(ordered.subList(from, to), end, runs);
      from = to;
    }
    runs.flush();
  }

  /** Takes readings that are tied together by overlaps, or one that stands alone. */
  private void settle(List<Reading> group, Instant end, Runs runs) {
    Reading best = Collections.max(group, Comparator.comparingLong(Reading::revision));
    if (group.size() == 1) {
      readings.put(best.start(), best);
      return;
    }
    boolean sameSpan =
        group.stream()
            .allMatch(
                other -> other.start().equals(best.start()) && other.end().equals(best.end()));
    List<Reading> differing = group.stream().filter(other -> other.kwh() != best.kwh()).toList();
    if (!sameSpan || differing.stream().anyMatch(other -> other.revision() == best.revision())) {
      runs.add(
          "Overlap", "has readings that contradict each other", "None of them counts.", group, end);
      return;
    }
    readings.put(best.start(), best);
    if (differing.isEmpty()) {
      runs.add(
          "Duplicate", "has the same readings more than once", "Each counts once.", group, end);
    } else {
      runs.add("Overlap", "has readings that were revised", "The latest count.", group, end);
    }
  }

  /** Joins like problems that follow each other, so that a repeated day is one sentence. */
  private final class Runs {
    private final Findings findings;
    private String opening = "";
    private String closing = "";
    private String place = "";
    private Instant start = Instant.MIN;
    private Instant end = Instant.MIN;

    Runs(Findings findings) {
      this.findings = findings;
    }

    void add(String kind, String what, String outcome, List<Reading> group, Instant until) {
      String lead = kind + ": " + label() + " " + what;
      Reading one = group.get(0);
      Reading other = group.get(1);
      if (!lead.equals(opening) || !one.start().equals(end)) {
        flush();
        opening = lead;
        closing = outcome;
        start = one.start();
        place =
            one.file().equals(other.file())
                ? "lines " + one.line() + " and " + other.line()
                : one.file()
                    + " line "
                    + one.line()
                    + " and "
                    + other.file()
                    + " line "
                    + other.line();
      }
      end = until;
    }

    void flush() {
      if (!opening.isEmpty()) {
        findings.problem(
            opening + " from " + start + " to " + end + " (first on " + place + "). " + closing);
      }
    }
  }

  /** Reports every part of the meter's time for which this channel has nothing. */
  void reportGaps(Instant first, Instant last, Findings findings) {
    Instant reached = first;
    for (Reading reading : readings.values()) {
      reportGap(reached, reading.start(), findings);
      reached = reading.end();
    }
    reportGap(reached, last, findings);
  }

  private void reportGap(Instant from, Instant to, Findings findings) {
    if (from.isBefore(to)) {
      findings.problem(
          "Gap: " + label() + " has no usable reading from " + from + " to " + to + ".");
    }
  }

  /** Shares each reading out evenly over its time. Empty unless readings cover all of the span. */
  Optional<IntervalEnergy> over(Instant from, Instant to) {
    double kwh = 0;
    Duration spreadFrom = Duration.ZERO;
    boolean estimated = false;
    for (Instant at = from; at.isBefore(to); ) {
      Map.Entry<Instant, Reading> entry = readings.floorEntry(at);
      if (entry == null || !entry.getValue().end().isAfter(at)) {
        return Optional.empty();
      }
      Reading reading = entry.getValue();
      Instant until = Collections.min(List.of(to, reading.end()));
      kwh +=
          reading.kwh()
              * ((double) Duration.between(at, until).toNanos()
                  / (double) reading.length().toNanos());
      if (!reading.start().equals(from) || !reading.end().equals(to)) {
        spreadFrom = Collections.max(List.of(spreadFrom, reading.length()));
      }
      estimated |= reading.estimated();
      at = until;
    }
    return Optional.of(new IntervalEnergy(kwh, spreadFrom, estimated));
  }

  private String label() {
    return "channel " + name + (meter.isEmpty() ? "" : " of meter " + meter);
  }

  /** Empty if the file does not name its meter. */
  public String meter() {
    return meter;
  }

  public String name() {
    return name;
  }

  public int count() {
    return readings.size();
  }

  public long estimatedCount() {
    return readings.values().stream().filter(Reading::estimated).count();
  }

  /** The lengths that its readings have, shortest first. */
  public List<Duration> lengths() {
    return readings.values().stream().map(Reading::length).distinct().sorted().toList();
  }

  public double importKwh() {
    return readings.values().stream().mapToDouble(reading -> Math.max(0, reading.kwh())).sum();
  }

  public double exportKwh() {
    return readings.values().stream().mapToDouble(reading -> Math.max(0, -reading.kwh())).sum();
  }
}
