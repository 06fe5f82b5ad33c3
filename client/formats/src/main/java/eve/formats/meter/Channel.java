package eve.formats.meter;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/**
 * One series of one meter, in order of time, with no two readings for the same moment. Belongs to
 * one thread.
 */
public final class Channel {
  /** A mean power above this is beyond a usual connection, and is remarked on. */
  public static final double USUAL_LIMIT_KW = 250;

  /** Of the zero that stands for a time in which the meter did not have the channel. */
  private static final Reading.Origin IDLE = new Reading.Origin("", "", false, 0);

  private final String meter;
  private final String name;
  private final Readings packed;
  private final int count;
  private final long estimatedCount;
  private final List<Duration> lengths;
  private final double importKwh;
  private final double exportKwh;

  /** Filled when first asked for, since that is done for one meter of many. */
  private final NavigableMap<Long, Reading> byStart = new TreeMap<>();

  /** Reports what is amiss between the meter's first and last moment. */
  Channel(
      String meter, String name, List<Reading> found, long first, long last, Findings findings) {
    this.meter = meter;
    this.name = name;
    List<Reading> readings = new ArrayList<>(Overlaps.settle(found, label(), findings));
    count = readings.size();
    estimatedCount = readings.stream().filter(one -> one.origin().estimated()).count();
    lengths =
        readings.stream()
            .mapToLong(Reading::millis)
            .sorted()
            .distinct()
            .mapToObj(Duration::ofMillis)
            .toList();
    importKwh = readings.stream().mapToDouble(one -> Math.max(0, one.value())).sum();
    exportKwh = readings.stream().mapToDouble(one -> Math.max(0, -one.value())).sum();
    reportExcess(readings, findings);
    findings
        .configurations
        .without(meter, name)
        .forEach((from, to) -> readings.add(new Reading(from, to, 0, IDLE, 0)));
    readings.sort(Comparator.comparingLong(Reading::start));
    long reached = first;
    for (Reading reading : readings) {
      reportGap(reached, reading.start(), findings);
      reached = reading.end();
    }
    reportGap(reached, last, findings);
    packed = Readings.of(readings);
  }

  private void reportExcess(List<Reading> readings, Findings findings) {
    List<Reading> high = readings.stream().filter(one -> one.meanKw() > USUAL_LIMIT_KW).toList();
    high.stream()
        .max(Comparator.comparingDouble(Reading::meanKw))
        .ifPresent(
            most ->
                findings.problem(
                    String.format(
                        Locale.ROOT,
                        "Excess: %s is above 250 kW, more than a usual connection carries, in %d of its readings, and reaches %.0f kW (%s). They count: check their unit, and that they are no running totals.",
                        label(),
                        high.size(),
                        most.meanKw(),
                        most.place())));
  }

  private void reportGap(long from, long to, Findings findings) {
    if (from < to) {
      findings.problem(
          "Gap: "
              + label()
              + " has no usable reading from "
              + Instant.ofEpochMilli(from)
              + " to "
              + Instant.ofEpochMilli(to)
              + ".");
    }
  }

  /** Shares each reading out evenly over its time. Empty unless readings cover all of the span. */
  Optional<IntervalEnergy> over(long from, long to) {
    if (byStart.isEmpty()) {
      packed.unpack().forEach(reading -> byStart.put(reading.start(), reading));
    }
    double kwh = 0;
    long spreadFrom = 0;
    boolean estimated = false;
    for (long at = from; at < to; ) {
      Map.Entry<Long, Reading> entry = byStart.floorEntry(at);
      if (entry == null || entry.getValue().end() <= at) {
        return Optional.empty();
      }
      Reading reading = entry.getValue();
      long until = Math.min(to, reading.end());
      kwh += reading.value() * ((double) (until - at) / (double) reading.millis());
      if ((reading.start() != from || reading.end() != to) && !reading.origin().equals(IDLE)) {
        spreadFrom = Math.max(spreadFrom, reading.millis());
      }
      estimated |= reading.origin().estimated();
      at = until;
    }
    return Optional.of(new IntervalEnergy(kwh, Duration.ofMillis(spreadFrom), estimated));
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
    return count;
  }

  public long estimatedCount() {
    return estimatedCount;
  }

  /** The lengths that its readings have, shortest first. */
  public List<Duration> lengths() {
    return lengths;
  }

  public double importKwh() {
    return importKwh;
  }

  public double exportKwh() {
    return exportKwh;
  }
}
