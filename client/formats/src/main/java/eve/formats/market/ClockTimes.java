package eve.formats.market;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import eve.bids.Horizon;
import eve.bids.InvalidBidException;
import eve.formats.TextFile;
import eve.formats.table.Stamp;
import eve.wire.MarketTerms;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.IntFunction;

/**
 * Turns the times in a bid into its window's intervals.
 *
 * @param start when the bid's first window begins
 * @param zone of the times that name none
 * @param standing whether the bid goes on in later windows
 */
public record ClockTimes(Instant start, ZoneId zone, boolean standing) {
  private static final int MAX_TIMES = 3000;
  private static final int DAY_HOURS = 24;
  private static final String ANY_DATE = "2000-01-01 ";

  /** A time as it was typed, and whether that was a time of day alone. */
  private record Time(ZonedDateTime at, boolean daily) {}

  /** For a bid of one window. */
  public ClockTimes(Instant start, ZoneId zone) {
    this(start, zone, false);
  }

  /** Tells whether a value is a time, and no number of an interval. */
  static boolean isTime(JsonNode value) {
    return value.isTextual() && value.asText().matches(".*\\d[:hH]\\d.*|\\s*\\d{4}-.*");
  }

  /**
   * The last interval that begins no later than a deadline. A time of day is its next occurrence.
   *
   * @param atStartIsNow whether a time of day that is the window's start means today
   */
  int deadline(String field, JsonNode value, MarketTerms terms, boolean atStartIsNow) {
    Instant end = next(time(field, value), atStartIsNow).toInstant();
    if (end.isBefore(start)) {
      throw new InvalidBidException(field, "is before the window, which begins at " + shown(start));
    }
    return (int) Math.floor(steps(end, terms));
  }

  /**
   * The first interval that begins no earlier than a time, or 0 if that has passed. A time of day
   * is its last occurrence before the deadline, so a car that arrives at 18:00 is there at 20:00.
   */
  int opening(String field, JsonNode value, MarketTerms terms, int deadline, boolean mayMeet) {
    Time time = time(field, value);
    ZonedDateTime at = time.at();
    if (time.daily()) {
      Instant limit = stepStart(deadline + 1, terms);
      at = limit.atZone(at.getZone()).with(at.toLocalTime()).plusDays(1);
      while (steps(at.toInstant(), terms) >= deadline + (mayMeet ? 1 : 0)) {
        at = at.minusDays(1).with(time.at().toLocalTime());
      }
    }
    return (int) Math.max(0, Math.ceil(steps(at.toInstant(), terms)));
  }

  /**
   * A series from times and values, each of which holds until the next. Times of day make a daily
   * profile. It has the mean of each interval, for a day or as far as it and the market go.
   */
  List<Double> series(String field, JsonNode json, MarketTerms terms) {
    NavigableMap<Instant, Double> values = new TreeMap<>();
    Optional<Boolean> daily = Optional.empty();
    for (Map.Entry<JsonNode, JsonNode> pair : pairs(field, json)) {
      Time time = time(field, pair.getKey());
      if (daily.orElse(time.daily()) != time.daily()) {
        throw new InvalidBidException(field, "mixes times of day with dates");
      }
      daily = Optional.of(time.daily());
      if (values.put(time.at().toInstant(), BidJson.number(field, pair.getValue())) != null) {
        throw new InvalidBidException(
            field, "has the time " + TextFile.quote(pair.getKey().asText()) + " twice");
      }
    }
    int window = terms.getIntervals();
    int day = (Horizon.stepsIn(DAY_HOURS, terms) + window - 1) / window * window;
    int needed = Horizon.of(terms).steps();
    int steps =
        terms.hasLaterIntervals()
            ? Math.min(
                Horizon.longestSeries(terms),
                Math.max(day, (needed + window - 1) / window * window))
            : window;
    if (daily.orElseThrow()) {
      if (standing && !terms.hasLaterIntervals() && steps < day) {
        throw new InvalidBidException(
            field,
            "is a daily profile, which only a household's bid can repeat on a network without a horizon; bid for each window");
      }
      return means(everyDay(values), steps, step -> stepStart(step, terms));
    }
    Instant last = values.lastKey();
    Instant end =
        last.plus(Duration.between(Optional.ofNullable(values.lowerKey(last)).orElse(last), last));
    int covered = (int) Math.min(steps, Math.floor(steps(end, terms)));
    int whole = Math.max((needed + window - 1) / window, covered / window) * window;
    if (values.firstKey().isAfter(start) || covered < needed) {
      throw new InvalidBidException(
          field,
          "runs from "
              + shown(values.firstKey())
              + " to "
              + shown(end)
              + ", but the market needs it from "
              + shown(start)
              + " to "
              + shown(stepStart(needed, terms)));
    }
    return means(values, whole, step -> stepStart(step, terms));
  }

  /** Takes {"times": [], "values": []}, a list of objects with a time and a value, or a map. */
  private static List<Map.Entry<JsonNode, JsonNode>> pairs(String field, JsonNode json) {
    List<Map.Entry<JsonNode, JsonNode>> pairs = new ArrayList<>();
    JsonNode times = BidJson.field(json, "times");
    JsonNode values = BidJson.field(json, "values");
    if (json.isArray()) {
      for (JsonNode item : json) {
        JsonNode time = BidJson.field(item, "time");
        pairs.add(
            Map.entry(
                time.isMissingNode() ? BidJson.field(item, "start") : time,
                BidJson.field(item, "value")));
      }
    } else if (times.isMissingNode() && values.isMissingNode()) {
      json.properties()
          .forEach(
              entry -> pairs.add(Map.entry(TextNode.valueOf(entry.getKey()), entry.getValue())));
    } else if (times.isArray()
        && values.isArray()
        && times.size() == values.size()
        && json.size() == 2) {
      for (int k = 0; k < times.size(); k++) {
        pairs.add(Map.entry(times.get(k), values.get(k)));
      }
    } else {
      throw new InvalidBidException(
          field, "must have the lists times and values, of one length, and nothing else");
    }
    if (pairs.isEmpty() || pairs.size() > MAX_TIMES) {
      throw new InvalidBidException(field, "must have 1 to " + MAX_TIMES + " times");
    }
    return pairs;
  }

  /** Lays a day's values on the days around the window, by the local clock. */
  private NavigableMap<Instant, Double> everyDay(NavigableMap<Instant, Double> oneDay) {
    NavigableMap<Instant, Double> days = new TreeMap<>();
    for (int day = -1; day <= 2; day++) {
      for (Map.Entry<Instant, Double> value : oneDay.entrySet()) {
        LocalTime clock = value.getKey().atZone(zone).toLocalTime();
        days.put(
            start.atZone(zone).toLocalDate().plusDays(day).atTime(clock).atZone(zone).toInstant(),
            value.getValue());
      }
    }
    return days;
  }

  private static List<Double> means(
      NavigableMap<Instant, Double> values, int steps, IntFunction<Instant> startOf) {
    List<Double> means = new ArrayList<>();
    for (int step = 0; step < steps; step++) {
      Instant from = startOf.apply(step);
      Instant until = startOf.apply(step + 1);
      double value = values.floorEntry(from).getValue();
      double mean = value;
      for (Map.Entry<Instant, Double> change :
          values.subMap(from, false, until, false).entrySet()) {
        mean +=
            (change.getValue() - value)
                * Duration.between(change.getKey(), until).toMillis()
                / Duration.between(from, until).toMillis();
        value = change.getValue();
      }
      means.add(mean);
    }
    return means;
  }

  /** A time of day is put on a day without a change of the clocks. */
  private Time time(String field, JsonNode value) {
    String text = value.asText().strip();
    boolean daily = Stamp.isClock(text);
    Optional<Stamp> stamp = Stamp.parse(daily ? ANY_DATE + text : text, Stamp.DateOrder.DMY);
    if (stamp.isEmpty() || !isTime(value) || !(daily || text.matches("\\d{4}-.*"))) {
      throw BidJson.wrongType(field, "a time such as 07:00 or 2027-03-01 07:00", value);
    }
    if (daily && stamp.get().offset().isPresent()) {
      throw new InvalidBidException(
          field, "is a time of day with an offset; give its date too, or a time_zone");
    }
    return new Time(stamp.get().instant(zone).atZone(zone), daily);
  }

  private ZonedDateTime next(Time time, boolean atStartIsNow) {
    if (!time.daily()) {
      return time.at();
    }
    LocalTime clock = time.at().toLocalTime();
    ZonedDateTime today = start.atZone(zone).with(clock);
    boolean passed =
        atStartIsNow ? today.toInstant().isBefore(start) : !today.toInstant().isAfter(start);
    return passed ? today.plusDays(1).with(clock) : today;
  }

  private double steps(Instant time, MarketTerms terms) {
    return Duration.between(start, time).toSeconds() / (double) stepSeconds(terms);
  }

  private Instant stepStart(int step, MarketTerms terms) {
    return start.plusSeconds(step * stepSeconds(terms));
  }

  private static long stepSeconds(MarketTerms terms) {
    return Math.round(60 * terms.getIntervalMinutes());
  }

  private String shown(Instant time) {
    return time.atZone(zone).toOffsetDateTime().toString();
  }
}
