package eve.formats.table;

import eve.sdk.internal.Spelling;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Which columns of a table tell the time, and how. A column that the table lacks has the place -1.
 */
public final class TimeShape {
  /** What a row says of the time that it stands for. */
  enum Form {
    /** One time: its start or its end. */
    POINT,
    /** Its start and its end, in two cells. */
    ENDS,
    /** Its start and its end, in one cell. */
    PERIOD,
    /** One time, and a length. */
    LENGTH,
    /** A day, and the number of an hour or a shorter interval in it. */
    NUMBER
  }

  private static final int SAMPLED_CELLS = 60;
  private static final Pattern END =
      Words.pattern(
          "end(?!esa|elig)*|*end(e|time|date)|to|until|till?|bis|fin|fine|fim|tot|eind*|hasta|slut*|loppu*|paattym*|koniec|konec|he|^(au?|al|alle)(?= (dat[ae]|heure|ora))");
  private static final Pattern START =
      Words.pattern(
          "*start*|*beginn?*|from|von|ab|van|debut|inicio|inizio|desde|fran?|alku*|od|poczatek|^(d[eu]|dal|dalle)(?= (dat[ae]|heure|ora))");
  private static final Pattern TIME =
      Words.pattern(
          "*time*|*date*|*datum*|*zeit*|*tijd*|*tid|*aika|day|tag|dag|dato|dat[ae]|fecha|giorno|jour|horodate|period*|interval*|mtu");

  /** When a row was written, and not when its energy flowed. */
  private static final Pattern WRITTEN_AT =
      Words.pattern(
          "revis*|updat*|creat*|modif*|publi*|receiv*|export*|download*|*aender*|erstell*|bill*");

  private static final Pattern HOUR =
      Words.pattern("hours?|hr|he|hora|ora|heure|stunde|uur|godzina|hodina|timme|time|tunti|ura");
  private static final Pattern INTERVAL =
      Words.pattern("period*|interval*|slot|quart*|viertel*|kwartier|cuarto|sp");
  private static final Pattern LENGTH =
      Words.pattern("duration|dauer|duree|duur|length|resolu*|auflosung|pas|granularity|minutes");
  private static final Pattern ISO_LENGTH = Pattern.compile("(?i)PT\\d{1,4}[HMS]|P1D");
  private static final Pattern DIGITS = Pattern.compile("\\d+");
  private static final Pattern NOT_TIME =
      Words.pattern("id|no|nr|number|nummer|meter|account|serial|nmi|mpan|mprn|ean|[km]?wh?");

  int date = -1;
  int start = -1;
  int end = -1;
  int endDate = -1;
  int length = -1;
  Form form = Form.POINT;

  /** A name or an option says whether the times are starts or ends. */
  boolean told;

  /** The numbers are those of hours, by their column's name. */
  boolean hourly;

  private final CsvTable table;
  private final List<CsvTable.Row> sample;
  private final List<Integer> columns;
  private final TimeHints hints;
  private final List<DayColumns.Slot> slots;

  /** Looks at some of a table's columns, or at all. */
  TimeShape(CsvTable table, List<Integer> columns, TimeHints hints) {
    this.table = table;
    this.hints = hints;
    sample = table.sample();
    slots = DayColumns.among(table, columns);
    Set<Integer> taken = slots.stream().map(DayColumns.Slot::column).collect(Collectors.toSet());
    this.columns = columns.stream().filter(column -> !taken.contains(column)).toList();
    List<Integer> dates = dates();
    if (slots.isEmpty()) {
      findInRows(dates);
    } else {
      date = hints.dateColumn() == null ? best(dates, "the date") : named(hints.dateColumn());
      String first = slots.get(0).time();
      form = Stamp.isClock(first) ? Form.POINT : Form.NUMBER;
      form = Stamp.period(first).isEmpty() ? form : Form.PERIOD;
      told = hints.startColumn() != null || hints.endColumn() != null;
      end = hints.startColumn() == null && hints.endColumn() != null ? date : -1;
      start = end < 0 ? date : -1;
    }
    if (Math.max(start, end) < 0) {
      throw unclear("the time", this.columns);
    }
  }

  static boolean namesTime(String title) {
    String words = Words.of(title);
    return Stream.of(TIME, START, END).anyMatch(kind -> kind.matcher(words).find());
  }

  /** Tells whether a cell has a date. A count of days is one only under a name for times. */
  static boolean isDate(String title, String cell) {
    if (Stamp.isSerial(cell)) {
      return namesTime(title) && !NOT_TIME.matcher(Words.of(title)).find();
    }
    return Stamp.looksLikeOne(cell) || isPeriod(cell, Stamp::looksLikeOne);
  }

  private static boolean isPeriod(String cell, Predicate<String> start) {
    return cell.length() > 2 && Stamp.period(cell).stream().limit(1).anyMatch(start);
  }

  /** The columns of tables that stand side by side, each with the same name for its time. */
  public static List<List<Integer>> blocks(CsvTable table) {
    List<String> names = table.columns();
    List<Integer> all = IntStream.range(0, names.size()).boxed().toList();
    CsvTable.Row row = table.rows().get(0);
    int first = all.stream().filter(k -> isDate(names.get(k), row.text(k))).findFirst().orElse(0);
    List<Integer> starts = all.stream().filter(k -> names.get(k).equals(names.get(first))).toList();
    List<List<Integer>> blocks = new ArrayList<>();
    for (int k = 0; k < starts.size(); k++) {
      List<Integer> own =
          all.subList(starts.get(k), k + 1 < starts.size() ? starts.get(k + 1) : all.size());
      if (names.get(first).isEmpty()
          || own.stream()
              .skip(1)
              .map(row::text)
              .noneMatch(cell -> cell.isEmpty() || CsvNumbers.looksLikeOne(cell))) {
        return List.of(all);
      }
      blocks.add(Stream.concat(all.subList(0, first).stream(), own.stream()).toList());
    }
    return blocks;
  }

  /** Digits alone may be an id, so they count only where nothing else has a date. */
  private List<Integer> dates() {
    List<Integer> all = where(columns, k -> holds(k, cell -> isDate(table.titles().get(k), cell)));
    List<Integer> sure =
        where(
            all, k -> !holds(k, CsvNumbers::looksLikeOne) || (says(k, TIME) && !says(k, NOT_TIME)));
    List<Integer> likely = sure.isEmpty() ? where(all, k -> !says(k, NOT_TIME)) : sure;
    List<Integer> ofReadings = where(likely, k -> !says(k, WRITTEN_AT));
    return ofReadings.isEmpty() ? likely : ofReadings;
  }

  private void findInRows(List<Integer> dates) {
    List<Integer> withClock = where(dates, k -> !holdsOnly(k, TimeShape::isMidnight));
    // A reading of a day starts at midnight, and may end at 23:59.
    List<Integer> timed =
        withClock.stream().anyMatch(this::saysEnd)
            ? where(dates, k -> withClock.contains(k) || says(k, START))
            : withClock;
    List<Integer> clocks =
        where(
            columns,
            k ->
                !says(k, LENGTH)
                    && !says(k, WRITTEN_AT)
                    && holds(k, cell -> Stamp.isClock(cell) || isPeriod(cell, Stamp::isClock)));
    if (hints.startColumn() != null || hints.endColumn() != null) {
      start = named(hints.startColumn());
      end = named(hints.endColumn());
      told = true;
    } else {
      List<Integer> times = timed.isEmpty() ? clocks : timed;
      times = times.isEmpty() ? where(columns, this::countsIntervals) : times;
      times = times.isEmpty() ? dates : times;
      List<Integer> ends = where(times, this::saysEnd);
      start = best(where(times, k -> !ends.contains(k)), "the start of a reading");
      end =
          best(
              ends.isEmpty() && start >= 0 ? where(clocks, this::saysEnd) : ends,
              "the end of a reading");
      told = end >= 0 || (start >= 0 && says(start, START));
    }
    int time = time();
    if (time < 0) {
      return;
    }
    boolean numbered = holds(time, DayColumns.NUMBER.asMatchPredicate());
    if (numbered || clocks.contains(time) || hints.dateColumn() != null) {
      List<Integer> days = where(dates, k -> k != start && k != end);
      endDate = days.size() > 1 ? best(where(days, this::saysEnd), "the date") : -1;
      date =
          hints.dateColumn() != null
              ? named(hints.dateColumn())
              : best(where(days, k -> k != endDate), "the date");
      endDate = endDate == date ? -1 : endDate;
    }
    if (numbered && date >= 0) {
      form = Form.NUMBER;
      hourly = says(time, HOUR) && !says(time, INTERVAL);
    } else if (isPeriods(time)) {
      form = Form.PERIOD;
      start = time;
      end = -1;
    } else if (start >= 0 && end >= 0) {
      form = Form.ENDS;
    } else if (hints.minutes() == null) {
      length = columns.stream().filter(this::holdsLengths).findFirst().orElse(-1);
      form = length < 0 ? Form.POINT : Form.LENGTH;
    }
  }

  private static boolean isMidnight(String cell) {
    return Stream.of(Stamp.DateOrder.values())
        .flatMap(order -> Stamp.parse(cell, order).stream())
        .anyMatch(stamp -> stamp.local().toLocalTime().equals(LocalTime.MIDNIGHT));
  }

  /** In 2025-06-02 12:00-05:00 the last part is an offset, unless it moves on with the time. */
  private boolean isPeriods(int column) {
    if (!holds(column, cell -> !Stamp.period(cell).isEmpty())) {
      return false;
    }
    long ends =
        cells(column).flatMap(cell -> Stamp.period(cell).stream().skip(1)).distinct().count();
    return !holdsOnly(column, cell -> Stamp.looksLikeOne(cell) || Stamp.isClock(cell))
        || ends > 2
        || (ends == cells(column).count() && (ends > 1 || holds(column, Stamp::isClock)));
  }

  private boolean countsIntervals(int column) {
    if (!holds(column, DayColumns.NUMBER.asMatchPredicate())
        || says(column, LENGTH)
        || Words.of(table.titles().get(column)).matches(".*\\b[km]?wh?\\b.*")) {
      return false;
    }
    if (says(column, HOUR) || says(column, INTERVAL)) {
      return !holdsLengths(column);
    }
    // Under any other name, the numbers must run from 1 to 23 within the first day.
    List<String> hours = IntStream.rangeClosed(1, 23).mapToObj(String::valueOf).toList();
    return cells(column).limit(hours.size()).toList().equals(hours)
        && dates().stream()
            .allMatch(
                day -> sample.get(0).text(day).equals(sample.get(hours.size() - 1).text(day)));
  }

  private boolean holdsLengths(int column) {
    return holds(column, ISO_LENGTH.asMatchPredicate())
        || (says(column, LENGTH) && holdsOnly(column, cell -> TimeColumns.seconds(cell) > 0));
  }

  private boolean saysEnd(int column) {
    return says(column, END) && !says(column, START);
  }

  /** The only candidate, or the only one that a name or an offset speaks for; -1 if none. */
  private int best(List<Integer> candidates, String what) {
    List<Integer> left = candidates;
    for (IntPredicate better :
        List.<IntPredicate>of(
            k -> says(k, START),
            k ->
                Zones.offsetIn(table.titles().get(k)).isPresent() || holds(k, TimeShape::hasOffset),
            k -> !holds(k, DIGITS.asMatchPredicate()))) {
      left = where(left, better).isEmpty() ? left : where(left, better);
    }
    if (left.size() > 1) {
      throw unclear(what, candidates);
    }
    return left.isEmpty() ? -1 : left.get(0);
  }

  private static boolean hasOffset(String cell) {
    return Stamp.parse(cell, Stamp.DateOrder.DMY).flatMap(Stamp::offset).isPresent();
  }

  private RuntimeException unclear(String what, List<Integer> candidates) {
    return table.refuse(
        "its header does not show which column holds "
            + what
            + ". "
            + hints.advice().columns()
            + " "
            + Spelling.choices(candidates.stream().map(table::nameOf).toList()));
  }

  private int named(@Nullable String typed) {
    if (typed == null) {
      return -1;
    }
    List<Integer> places = where(table.places(typed), columns::contains);
    if (places.size() != 1) {
      throw unclear("the time", places.isEmpty() ? columns : places);
    }
    return places.get(0);
  }

  private boolean says(int column, Pattern words) {
    return words.matcher(Words.of(table.titles().get(column))).find();
  }

  /** Some different cells of a column, in the table's order. */
  private Stream<String> cells(int column) {
    return sample.stream()
        .filter(row -> !row.lacks(column))
        .map(row -> row.text(column))
        .distinct()
        .limit(SAMPLED_CELLS);
  }

  /** Tells whether half or more of a column's first cells are of a kind. */
  private boolean holds(int column, Predicate<String> kind) {
    List<String> first =
        sample.stream()
            .filter(row -> !row.lacks(column))
            .limit(8)
            .map(row -> row.text(column))
            .toList();
    return !first.isEmpty() && 2 * first.stream().filter(kind).count() >= first.size();
  }

  private boolean holdsOnly(int column, Predicate<String> kind) {
    return holds(column, kind)
        && cells(column)
            .filter(
                cell ->
                    Character.isDigit(cell.charAt(cell.length() - 1))
                        || kind.test(cell)
                        || isDate("", cell))
            .allMatch(kind);
  }

  private static List<Integer> where(List<Integer> columns, IntPredicate test) {
    return columns.stream().filter(test::test).toList();
  }

  /** The column of a reading's start, or else of its end. */
  int time() {
    return start >= 0 ? start : end;
  }

  List<DayColumns.Slot> slots() {
    return slots;
  }

  /** The columns that tell the time. */
  List<Integer> used() {
    return Stream.of(date, start, end, endDate, length).filter(k -> k >= 0).distinct().toList();
  }
}
