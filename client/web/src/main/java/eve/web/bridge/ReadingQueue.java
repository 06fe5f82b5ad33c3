package eve.web.bridge;

import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.formats.meter.IntervalEnergy;
import eve.genesis.Calendar;
import eve.network.community.ImportReport.Fate;
import eve.network.device.SetPoint;
import eve.web.server.Denial;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One meter's readings on their way to the ledger. A change is made on a copy of the log, which
 * counts once it is on disk. Any thread may call it.
 */
final class ReadingQueue {
  /** An interval that is still not read in full after this long is given up. */
  static final Duration PATIENCE = Duration.ofDays(7);

  private static final Logger LOG = LoggerFactory.getLogger(ReadingQueue.class);
  private static final Duration SHORT_PATIENCE = Duration.ofHours(1);
  private static final int WINDOWS_AT_ONCE = 20;

  /** Puts a window's intervals on the ledger, and tells what became of each. */
  interface Sender {
    Map<Integer, Fate> send(long window, List<Optional<IntervalEnergy>> intervals);
  }

  private final MeterLogFile file;
  private final Calendar calendar;
  private volatile MeterLog log;

  ReadingQueue(MeterLogFile file) {
    this.file = file;
    calendar = file.calendar();
    log = file.read();
  }

  /** Keeps all of the readings or none, and returns once they are on disk. */
  synchronized ObjectNode add(List<Reading> readings) {
    MeterLog next = log.copy();
    Set<String> notes = new LinkedHashSet<>();
    List<MeterLog.Outcome> outcomes = new ArrayList<>();
    try {
      readings.forEach(reading -> outcomes.add(next.add(reading, notes)));
    } catch (Denial refusal) {
      Optional<Reading.Counters> stray = next.counting().flatMap(Counting::stray);
      Optional<Counting> warned = log.counting().map(kept -> new Counting(kept.last(), stray));
      if (stray.isPresent() && !warned.equals(log.counting())) {
        save(log.with(warned, log.limitKw()));
      }
      throw refusal;
    }
    if (outcomes.contains(MeterLog.Outcome.STORED)) {
      save(next);
    }
    ObjectNode answer = JsonNodeFactory.instance.objectNode();
    for (MeterLog.Outcome outcome : MeterLog.Outcome.values()) {
      answer.put(label(outcome), Collections.frequency(outcomes, outcome));
    }
    notes.forEach(answer.putArray("notes")::add);
    return answer;
  }

  /** Keeps what the connection can carry, so that it holds from the next start too. */
  synchronized void limit(double kw) {
    if (kw != log.limitKw()) {
      save(log.with(log.counting(), kw));
    }
  }

  /** Tells whether an interval is over and read in full, and the ledger lacks it. */
  boolean hasDue(Instant now) {
    return !due(log, now).isEmpty();
  }

  /**
   * Sends the oldest windows that are due, so that a long queue does not hold up set points. Tells
   * whether it left any. One thread calls this.
   */
  boolean send(Sender sender, long currentWindow, Instant now) {
    MeterLog seen = log;
    SortedMap<Long, List<Optional<IntervalEnergy>>> windows =
        due(seen, now).headMap(currentWindow + 1);
    for (Map.Entry<Long, List<Optional<IntervalEnergy>>> window :
        windows.entrySet().stream().limit(WINDOWS_AT_ONCE).toList()) {
      Map<Long, Fate> fates = new TreeMap<>();
      send(sender, window.getKey(), window.getValue())
          .forEach((t, fate) -> fates.put(calendar.intervalStart(window.getKey(), t), fate));
      fates.values().removeIf(Fate.NOT_OVER::equals);
      close(fates);
    }
    if (windows.size() <= WINDOWS_AT_ONCE) {
      // A device that leaves gaps must not fill the queue against the day that it is mended.
      giveUp(now.minus(log.isHalfFull() ? SHORT_PATIENCE : PATIENCE));
    }
    return windows.size() > WINDOWS_AT_ONCE;
  }

  private static Map<Integer, Fate> send(
      Sender sender, long window, List<Optional<IntervalEnergy>> intervals) {
    if (window > 0) {
      return sender.send(window, intervals);
    }
    Map<Integer, Fate> fates = new TreeMap<>();
    for (int t = 0; t < intervals.size(); t++) {
      if (intervals.get(t).isPresent()) {
        fates.put(t, Fate.NO_MEMBER);
      }
    }
    return fates;
  }

  private synchronized void giveUp(Instant before) {
    Map<Long, Fate> fates = new TreeMap<>();
    log.intervals()
        .headMap(before.toEpochMilli() - log.stepMillis())
        .forEach(
            (start, interval) -> {
              if (interval.fate().isEmpty() && !log.isWhole(start, interval)) {
                fates.put(start, Fate.INCOMPLETE);
              }
            });
    close(fates);
  }

  private SortedMap<Long, List<Optional<IntervalEnergy>>> due(MeterLog seen, Instant now) {
    SortedMap<Long, List<Optional<IntervalEnergy>>> windows = new TreeMap<>();
    seen.intervals()
        .headMap(now.toEpochMilli() - seen.stepMillis(), true)
        .forEach(
            (start, interval) -> {
              if (interval.fate().isEmpty() && seen.isWhole(start, interval)) {
                long window = calendar.windowAt(start);
                windows
                    .computeIfAbsent(
                        window,
                        none ->
                            new ArrayList<>(
                                Collections.nCopies(
                                    calendar.rules().getIntervals(), Optional.empty())))
                    .set(
                        (int) ((start - calendar.begin(window)) / seen.stepMillis()),
                        Optional.of(interval.energy()));
              }
            });
    return windows;
  }

  private synchronized void close(Map<Long, Fate> fates) {
    if (fates.isEmpty()) {
      return;
    }
    MeterLog next = log.copy();
    next.close(fates);
    save(next);
    fates.forEach(
        (start, fate) -> {
          if (!MeterLog.ON_LEDGER.contains(fate)) {
            LOG.warn(
                "{}: the reading from {} is not on the ledger: {}",
                file.path(),
                Instant.ofEpochMilli(start),
                label(fate));
          }
        });
  }

  private void save(MeterLog next) {
    try {
      file.write(next);
    } catch (IOException e) {
      LOG.error("{}", e.getMessage());
      throw new Denial(
          Denial.UNAVAILABLE, "The bridge cannot write to its disk. Its log says why.");
    }
    log = next;
  }

  /** Counts the intervals in each state. */
  ObjectNode summary(Instant now) {
    MeterLog seen = log;
    return JsonNodeFactory.instance
        .objectNode()
        .put("waiting", count(seen, entry -> state(seen, entry, now).equals("waiting")))
        .put("incomplete", count(seen, entry -> state(seen, entry, now).equals("incomplete")))
        .put("not_taken", count(seen, entry -> entry.getValue().isNotTaken()))
        .put(
            "sent_until",
            seen.intervals().descendingMap().entrySet().stream()
                .filter(entry -> entry.getValue().isOnLedger())
                .findFirst()
                .map(entry -> Instant.ofEpochMilli(entry.getKey() + seen.stepMillis()).toString())
                .orElse(null));
  }

  private static long count(MeterLog seen, Predicate<Map.Entry<Long, MeterLog.Interval>> test) {
    return seen.intervals().entrySet().stream().filter(test).count();
  }

  /** Lists the intervals that are kept. */
  ObjectNode list(Instant now) {
    MeterLog seen = log;
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    ArrayNode intervals = json.putArray("intervals");
    for (Map.Entry<Long, MeterLog.Interval> entry : seen.intervals().entrySet()) {
      intervals
          .addObject()
          .put("start", Instant.ofEpochMilli(entry.getKey()).toString())
          .put("end", Instant.ofEpochMilli(entry.getKey() + seen.stepMillis()).toString())
          .put("energy_kwh", SetPoint.rounded(-entry.getValue().sum().netKwh()))
          .put("state", state(seen, entry, now));
    }
    return json;
  }

  private static String state(
      MeterLog seen, Map.Entry<Long, MeterLog.Interval> entry, Instant now) {
    MeterLog.Interval interval = entry.getValue();
    if (interval.fate().isPresent()) {
      return switch (interval.fate().get()) {
        case NEW, SAME, NOT_COMPARED -> "sent";
        case INCOMPLETE -> "given_up";
        default -> label(interval.fate().get());
      };
    }
    if (entry.getKey() + seen.stepMillis() > now.toEpochMilli()) {
      return "open";
    }
    return seen.isWhole(entry.getKey(), interval) ? "waiting" : "incomplete";
  }
}
