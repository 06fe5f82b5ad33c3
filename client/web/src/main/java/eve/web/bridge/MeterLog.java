package eve.web.bridge;

import eve.billing.Sharing;
import eve.formats.meter.IntervalEnergy;
import eve.genesis.Calendar;
import eve.network.community.ImportReport.Fate;
import eve.web.server.Denial;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A meter's readings, cut into the market's intervals: those that the ledger lacks, and the latest
 * that it has dealt with. Times are Unix milliseconds. It belongs to one thread at a time.
 */
final class MeterLog {
  static final int MAX_WAITING_PIECES = 20_000;
  static final int MAX_NEW_PIECES = 5000;
  static final int SENT_KEPT = 200;
  static final int NOT_TAKEN_KEPT = 1000;
  static final List<Fate> ON_LEDGER = List.of(Fate.NEW, Fate.SAME, Fate.NOT_COMPARED);

  /** What became of a reading that was not refused. */
  enum Outcome {
    STORED,
    KNOWN,
    LEFT_OUT
  }

  /**
   * A reading's share of one interval.
   *
   * @param netKwh import less export
   * @param spreadMillis the length of the reading, if it reaches beyond the interval; or 0
   */
  record Piece(long from, long to, double netKwh, long spreadMillis) {
    Piece plus(Piece next) {
      return new Piece(
          from, next.to, netKwh + next.netKwh, Math.max(spreadMillis, next.spreadMillis));
    }
  }

  /**
   * What is known of one interval.
   *
   * @param pieces in order, and none overlaps another
   * @param fate empty until it is dealt with
   */
  record Interval(List<Piece> pieces, Optional<Fate> fate) {
    long coveredMillis(long from, long to) {
      return pieces.stream()
          .mapToLong(piece -> Math.max(0, Math.min(to, piece.to()) - Math.max(from, piece.from())))
          .sum();
    }

    Piece sum() {
      return pieces.stream().reduce(Piece::plus).orElseThrow();
    }

    IntervalEnergy energy() {
      return new IntervalEnergy(sum().netKwh(), Duration.ofMillis(sum().spreadMillis()), false);
    }

    boolean isOnLedger() {
      return fate.filter(ON_LEDGER::contains).isPresent();
    }

    boolean isNotTaken() {
      return fate.isPresent() && !isOnLedger();
    }
  }

  private final Calendar calendar;
  private final NavigableMap<Long, Interval> intervals;
  private final double limitKw;
  private @Nullable Counting counting;
  private int waitingPieces;
  private int newPieces;

  MeterLog(
      Calendar calendar,
      Map<Long, Interval> intervals,
      Optional<Counting> counting,
      double limitKw) {
    this.calendar = calendar;
    this.limitKw = limitKw;
    this.intervals = new TreeMap<>(intervals);
    this.counting = counting.orElse(null);
    waitingPieces = countWaiting();
  }

  MeterLog copy() {
    return with(counting(), limitKw);
  }

  MeterLog with(Optional<Counting> otherCounting, double otherLimitKw) {
    return new MeterLog(calendar, intervals, otherCounting, otherLimitKw);
  }

  /** By their starts. */
  NavigableMap<Long, Interval> intervals() {
    return intervals;
  }

  Optional<Counting> counting() {
    return Optional.ofNullable(counting);
  }

  /** Returns what the connection can carry, as the ledger last said. */
  double limitKw() {
    return limitKw;
  }

  boolean isHalfFull() {
    return waitingPieces > MAX_WAITING_PIECES / 2;
  }

  long stepMillis() {
    return 1000L * calendar.rules().getIntervalSeconds();
  }

  boolean isWhole(long start, Interval interval) {
    return interval.coveredMillis(start, start + stepMillis()) == stepMillis();
  }

  /**
   * Adds a reading. After a refusal this log is to be dropped, but for its {@link #counting}.
   *
   * @param notes gets a sentence if some time is left without a reading
   */
  Outcome add(Reading reading, Set<String> notes) {
    if (reading instanceof Reading.Span span) {
      requireBegun(span.source(), "start", span.from());
      if (!span.fits(limitKw)) {
        throw span.source().refuse(span.field(), Reading.beyond(limitKw));
      }
      return spread(span, false) ? Outcome.STORED : Outcome.KNOWN;
    }
    return count((Reading.Totals) reading, notes);
  }

  private Outcome count(Reading.Totals totals, Set<String> notes) {
    requireBegun(totals.source(), "time", totals.to());
    Counting before = counting;
    if (before != null && totals.to() <= before.last().time()) {
      return recount(totals, before.last(), notes);
    }
    if (before == null || before.endsAt(totals)) {
      notes.add(
          "Counting starts at "
              + Instant.ofEpochMilli(totals.to())
              + (before == null
                  ? "."
                  : ", and the time since "
                      + Instant.ofEpochMilli(before.last().time())
                      + " has no reading."));
    } else {
      spread(since(before, totals), true);
    }
    counting = new Counting(totals.counters());
    return Outcome.STORED;
  }

  private Reading.Span since(Counting before, Reading.Totals totals) {
    try {
      return before.upTo(totals, limitKw);
    } catch (Denial refusal) {
      counting = before.refusing(totals, limitKw);
      throw refusal;
    }
  }

  /** Totals are not kept, so of an earlier one only its time can be checked. */
  private Outcome recount(Reading.Totals totals, Reading.Counters last, Set<String> notes) {
    long time = totals.to();
    if (time == last.time() && !totals.counters().equals(last)) {
      throw totals
          .source()
          .refuse(
              Denial.CONFLICT, "time", "already has other totals. A reading is never replaced.");
    }
    if (time == last.time()
        || intervals.subMap(time - stepMillis(), true, time, true).values().stream()
            .anyMatch(interval -> interval.coveredMillis(time - 1, time + 1) > 0)) {
      return Outcome.KNOWN;
    }
    notes.add(
        "Totals from before "
            + Instant.ofEpochMilli(last.time())
            + " were left out, since later ones came first. Send their energy with start and end.");
    return Outcome.LEFT_OUT;
  }

  private void requireBegun(Fields source, String key, long time) {
    if (time < calendar.startMillis()) {
      throw source.refuse(
          key,
          "is before the network began, at " + Instant.ofEpochMilli(calendar.startMillis()) + ".");
    }
  }

  /** What comes from counters joins the piece before it, and gives way to any other reading. */
  private boolean spread(Reading.Span span, boolean counted) {
    long length = span.to() - span.from();
    long first = span.from() - Math.floorMod(span.from() - calendar.startMillis(), stepMillis());
    boolean crosses = span.to() > first + stepMillis();
    boolean added = false;
    for (long start = first; start < span.to(); start += stepMillis()) {
      long from = Math.max(start, span.from());
      long to = Math.min(start + stepMillis(), span.to());
      Piece piece =
          new Piece(
              from,
              to,
              span.netKwh() * ((double) (to - from) / (double) length),
              crosses ? length : 0);
      Interval known = intervals.getOrDefault(start, new Interval(List.of(), Optional.empty()));
      if (known.coveredMillis(from, to) == 0) {
        insert(start, known, piece, counted);
        added = true;
      } else if (!counted) {
        requireRepeat(span, known, piece);
      }
    }
    return added;
  }

  private void insert(long start, Interval known, Piece piece, boolean joins) {
    List<Piece> pieces = new ArrayList<>(known.pieces());
    int last = pieces.size() - 1;
    if (joins && last >= 0 && pieces.get(last).to() == piece.from()) {
      pieces.set(last, pieces.get(last).plus(piece));
    } else if (++newPieces > MAX_NEW_PIECES) {
      throw new Denial(
          Denial.TOO_LARGE,
          "body",
          "The readings of one request touch at most " + MAX_NEW_PIECES + " intervals.");
    } else if (++waitingPieces > MAX_WAITING_PIECES) {
      throw new Denial(
          Denial.NO_ROOM,
          MAX_WAITING_PIECES + " readings wait for the ledger, and there is no room for more.");
    } else {
      pieces.add(piece);
      pieces.sort(Comparator.comparingLong(Piece::from));
    }
    intervals.put(start, new Interval(List.copyOf(pieces), Optional.empty()));
  }

  private static void requireRepeat(Reading.Span span, Interval known, Piece piece) {
    if (known.coveredMillis(piece.from(), piece.to()) < piece.to() - piece.from()) {
      throw span.source()
          .refuse(
              Denial.CONFLICT,
              "start",
              "and end overlap an earlier reading in part. Begin each where the last one ended.");
    }
    for (Piece old : known.pieces()) {
      if (old.from() == piece.from()
          && old.to() == piece.to()
          && Sharing.mwh(old.netKwh() - piece.netKwh()) != 0) {
        throw span.source()
            .refuse(
                Denial.CONFLICT,
                span.field(),
                "differs from the earlier reading from "
                    + Instant.ofEpochMilli(old.from())
                    + ". A reading is never replaced.");
      }
    }
  }

  /** Notes what became of some intervals, and forgets the oldest that were dealt with. */
  void close(Map<Long, Fate> fates) {
    fates.forEach(
        (start, fate) ->
            intervals.computeIfPresent(
                start,
                (same, old) ->
                    new Interval(
                        isWhole(start, old) ? List.of(old.sum()) : old.pieces(),
                        Optional.of(fate))));
    keepLatest(Interval::isOnLedger, SENT_KEPT);
    keepLatest(Interval::isNotTaken, NOT_TAKEN_KEPT);
    waitingPieces = countWaiting();
  }

  private int countWaiting() {
    return intervals.values().stream()
        .filter(interval -> interval.fate().isEmpty())
        .mapToInt(interval -> interval.pieces().size())
        .sum();
  }

  private void keepLatest(Predicate<Interval> kind, int pieces) {
    int left = pieces;
    for (Iterator<Interval> all = intervals.descendingMap().values().iterator(); all.hasNext(); ) {
      Interval interval = all.next();
      if (kind.test(interval)) {
        if (left <= 0) {
          all.remove();
        }
        left -= interval.pieces().size();
      }
    }
  }
}
