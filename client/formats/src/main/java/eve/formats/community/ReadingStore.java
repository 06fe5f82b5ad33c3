package eve.formats.community;

import eve.billing.Sharing;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.meter.Channel;
import eve.formats.meter.PointTables;
import eve.wire.BoundaryPoint;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The readings of known points over a span of intervals. A later file corrects an earlier one.
 * Belongs to one thread, and is of no more use once it has refused a file.
 */
public final class ReadingStore {
  /** Each takes eight bytes. This is a month of quarter-hours for 10,000 points. */
  public static final long MAX_VALUES = 30_000_000;

  private static final int MOST_LISTED = 20;
  private static final List<RowAccount.Fate> FATES = List.of(RowAccount.Fate.values());

  /** Who has a metering point when. */
  public interface Points {
    boolean knows(String point);

    /** Tells whether a known point's readings count at any time from start to just before end. */
    boolean isHeld(String point, Instant start, Instant end);

    /** The mean power above which a reading is remarked on. */
    default double limitKw(String point) {
      return PointTables.MAX_POWER_KW;
    }
  }

  private final IntervalSpan span;
  private final Instant end;
  private final Points points;
  private final Map<String, PointSeries> series = new HashMap<>();
  private final Map<String, Duration> lengths = new HashMap<>();
  private long values;

  public ReadingStore(IntervalSpan span, Points points) {
    this.span = span;
    this.points = points;
    end = span.end();
  }

  /** Returns a store for a community's members and its transformer. */
  public static ReadingStore of(CommunityFile community, IntervalSpan span) {
    return new ReadingStore(span, new MemberPoints(community));
  }

  private static final class MemberPoints implements Points {
    private final Map<String, List<Member>> holders;
    private final Map<String, Double> limitsKw = new HashMap<>();
    private final String transformer;

    MemberPoints(CommunityFile community) {
      holders = community.members().stream().collect(Collectors.groupingBy(Member::meteringPoint));
      community
          .members()
          .forEach(
              member ->
                  limitsKw.merge(
                      member.meteringPoint(),
                      member.limitKw().orElse(Channel.USUAL_LIMIT_KW),
                      Math::max));
      transformer = community.transformer().map(BoundaryPoint::getMeteringPoint).orElse("");
    }

    @Override
    public boolean knows(String point) {
      return holders.containsKey(point) || point.equals(transformer);
    }

    @Override
    public boolean isHeld(String point, Instant start, Instant end) {
      for (Member member : holders.getOrDefault(point, List.of())) {
        if (member.isMemberDuring(start, end)) {
          return true;
        }
      }
      return point.equals(transformer);
    }

    @Override
    public double limitKw(String point) {
      return limitsKw.getOrDefault(point, PointTables.MAX_POWER_KW);
    }
  }

  public IntervalSpan span() {
    return span;
  }

  /** Export less import in one of the span's intervals; empty unless readings cover all of it. */
  public OptionalLong energyMwh(String point, int interval) {
    PointSeries own = series.get(point);
    long seconds = span.interval().toSeconds();
    return own == null ? OptionalLong.empty() : own.sum(seconds * interval, seconds);
  }

  /** Enters a file's readings. Two values for one point and time within the file are refused. */
  public RowAccount add(OperatorFile file) {
    series.values().forEach(PointSeries::beginFile);
    long[] counts = new long[RowAccount.Fate.values().length];
    Set<String> unknown = new LinkedHashSet<>();
    Map<String, String> excesses = new LinkedHashMap<>();
    OperatorFile.Summary summary =
        file.read(
            lengths,
            row -> {
              RowAccount.Fate fate = enter(file.name(), row);
              counts[FATES.indexOf(fate)]++;
              if (fate == RowAccount.Fate.UNKNOWN_POINT && unknown.size() < MOST_LISTED) {
                unknown.add(row.point());
              } else if ((fate == RowAccount.Fate.NEW || fate == RowAccount.Fate.DIFFERENT)
                  && excesses.size() < MOST_LISTED
                  && meanKw(row) > points.limitKw(row.point())) {
                excesses.computeIfAbsent(row.point(), point -> excess(file.name(), row));
              }
            });
    lengths.putAll(summary.lengths());
    Map<RowAccount.Fate, Long> byFate = new EnumMap<>(RowAccount.Fate.class);
    FATES.forEach(fate -> byFate.put(fate, counts[FATES.indexOf(fate)]));
    byFate.put(RowAccount.Fate.EMPTY, summary.emptyRows());
    List<String> notes = new ArrayList<>(file.notes());
    if (summary.emptyRows() > 0) {
      notes.add(
          file.name()
              + " line "
              + summary.firstEmptyLine()
              + " is the first row that lacks a value. Such a row is not read as zero.");
    }
    notes.addAll(excesses.values());
    return new RowAccount(
        file.name(), Collections.unmodifiableMap(byFate), List.copyOf(unknown), List.copyOf(notes));
  }

  private static double meanKw(OperatorFile.Row row) {
    return Math.abs(Sharing.kwh(row.energyMwh())) * 60 / (double) row.length().toMinutes();
  }

  private String excess(String file, OperatorFile.Row row) {
    return String.format(
        Locale.ROOT,
        "%s line %d: %s has a mean of %.1f kW, above the %.1f kW expected of it. It counts; check it, or set limit_kw in the members table.",
        file,
        row.line(),
        TextFile.quote(row.point()),
        meanKw(row),
        points.limitKw(row.point()));
  }

  private RowAccount.Fate enter(String file, OperatorFile.Row row) {
    Instant until = row.start().plus(row.length());
    if (!points.knows(row.point())) {
      return RowAccount.Fate.UNKNOWN_POINT;
    }
    if (!until.isAfter(span.start()) || !row.start().isBefore(end)) {
      return RowAccount.Fate.OUTSIDE;
    }
    // An interval is its first moment's member's, so a reading late in it counts for that member.
    long from = row.start().getEpochSecond() - span.start().getEpochSecond();
    long length = row.length().toSeconds();
    if (!points.isHeld(
        row.point(),
        row.start().minusSeconds(Math.floorMod(from, span.interval().toSeconds())),
        until)) {
      return RowAccount.Fate.NO_MEMBER;
    }
    PointSeries own = series.get(row.point());
    if (own == null) {
      reserve(span.count(), file, row);
      own = new PointSeries(span);
      series.put(row.point(), own);
    }
    reserve(own.growthFor(from, length), file, row);
    return own.put(from, length, row.energyMwh())
        .orElseThrow(
            () ->
                new BadInputException(
                    file
                        + " line "
                        + row.line()
                        + ": an earlier row has another value for "
                        + TextFile.quote(row.point())
                        + " at this time. Keep one of them, or put the correction in a file of its own."));
  }

  private void reserve(long more, String file, OperatorFile.Row row) {
    values += more;
    if (values > MAX_VALUES) {
      throw new BadInputException(
          file
              + " line "
              + row.line()
              + ": at most 30,000,000 values can be held, which is a month of quarter-hours for 10,000 points");
    }
  }
}
