package eve.formats.meter;

import eve.formats.BadInputException;
import eve.formats.meter.Meaning.Count;
import eve.formats.meter.Meaning.Way;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * Chooses, of one meter's series, those that are its import and its export, so that no energy is
 * lost and none counts twice. It names what it leaves out, and asks where it cannot tell.
 */
final class SeriesChoice {
  private static final int MOST_NAMED = 24;

  private final TableScan scan;
  private final Findings findings;
  private final List<Series> all;
  private final List<Series> left;

  SeriesChoice(TableScan scan, List<Series> all, Findings findings) {
    this.scan = scan;
    this.findings = findings;
    this.all = all;
    left = new ArrayList<>(all);
  }

  /** The series that may count by what they are called, each with the way IMPORT or EXPORT. */
  List<Series> byName(boolean registers) {

    drop(one -> !one.meaning().medium().counts(), one -> one.meaning().medium().reason());
    dropBeside(
        one -> one.meaning().unit().filter(unit -> !unit.isEnergy()).isPresent(),
        "power beside energy");
    dropBeside(
        one -> (one.meaning().count() == Count.UNSTATED) == registers,
        registers ? "no running total" : "a running total beside the energy of each interval");
    boolean gross = has(Way.SHARE) || (has(Way.GENERATION) && has(Way.EXPORT));
    if (has(Way.BOTH) || (gross && !has(Way.IMPORT) && (has(Way.USE) || !has(Way.EXPORT)))) {
      throw ask();
    }
    if (gross) {
      drop(
          one ->
              List.of(Way.SHARE, Way.GENERATION, Way.USE).contains(one.meaning().way())
                  && (has(Way.EXPORT) || !one.meaning().way().isOut()),
          one -> "not what passed the meter");
    }
    if (has(Way.NET) && left.stream().anyMatch(one -> one.meaning().way() != Way.NET)) {
      if (!has(Way.EXPORT) || !(has(Way.IMPORT) || has(Way.USE))) {
        throw ask();
      }
      drop(one -> one.meaning().way() == Way.NET, one -> "import less export");
    }
    return left.stream().map(one -> one.with(wayOf(one))).toList();
  }

  private Way wayOf(Series series) {
    Way way = series.meaning().way();
    if (way == Way.EITHER) {
      boolean in = anywhere(Way::isIn);
      if (in == anywhere(Way::isOut)) {
        throw ask();
      }
      return in ? Way.EXPORT : Way.IMPORT;
    }
    if (way == Way.GENERATION) {
      // A network's rows call the export so. A column of that name is as often an inverter's.
      if (!series.byCell()) {
        throw ask();
      }
      findings.note(scan.head.name() + ": " + series.name() + " count as export.");
    }
    if (way == Way.NONE && !series.meaning().rest().isEmpty()) {
      if (left.stream()
          .anyMatch(
              one ->
                  one.meaning().way() != Way.NONE
                      && !one.meaning().rest().equals(series.meaning().rest()))) {
        throw ask();
      }
      findings.note(
          scan.head.name()
              + ": "
              + series.name()
              + " names no direction, and counts as import. If it is export, name it with --export-column.");
    }
    return way.isOut() ? Way.EXPORT : Way.IMPORT;
  }

  private boolean anywhere(Predicate<Way> way) {
    return scan.kinds.says(one -> way.test(one.way()))
        || scan.shape.values.stream().anyMatch(one -> way.test(one.meaning().way()));
  }

  private boolean has(Way way) {
    return left.stream().anyMatch(one -> one.meaning().way() == way);
  }

  /** Leaves out a lesser series if another, which is not, has values for its direction. */
  private void dropBeside(Predicate<Series> lesser, String reason) {
    drop(
        one ->
            !one.values().named()
                && lesser.test(one)
                && left.stream()
                    .anyMatch(
                        other ->
                            !lesser.test(other)
                                && other.isFilled()
                                && (other.meaning().way() != Way.NONE
                                    || other.meaning().rest().isEmpty()
                                    || one.meaning().way() == Way.NONE)
                                && (one.meaning().way() == Way.NONE
                                    || other.meaning().way().isOut()
                                        == one.meaning().way().isOut())),
        one -> reason);
  }

  private void drop(Predicate<Series> which, Function<Series, String> reason) {
    List<Series> dropped = left.stream().filter(which).toList();
    dropped.forEach(one -> passOver(one, reason.apply(one)));
    left.removeIf(one -> dropped.stream().anyMatch(other -> other.piles().equals(one.piles())));
  }

  private void passOver(Series series, String reason) {
    findings.note(scan.head.name() + ": passed over " + series.name() + " (" + reason + ").");
  }

  /**
   * The readings of one direction. Tariffs and phases add up. What tells of the same energy once
   * more, as their total or by the day, must agree with them.
   */
  List<Reading> combine(List<Series> side, Function<Series, List<Reading>> read) {
    // Two plain columns with the same times may be two meters, even if they have the same values.
    List<List<Object>> plain =
        side.stream()
            .filter(
                one -> one.meaning().part().isWhole() && !one.meaning().total() && one.isFilled())
            .map(
                one ->
                    List.<Object>of(
                        one.timeline(),
                        one.written().stream().filter(value -> !value.isEmpty()).count()))
            .toList();
    if (plain.stream().distinct().count() < plain.size()) {
      throw ask();
    }
    Map<List<Object>, List<Series>> families = new LinkedHashMap<>();
    for (Series one : side) {
      Part part = one.meaning().part();
      boolean named = part.is(Part.Split.COLUMN) || part.is(Part.Split.ROW);
      families
          .computeIfAbsent(
              named
                  ? List.of()
                  : List.of(part.splits(), part.isWhole() ? families.size() : one.meaning().rest()),
              key -> new ArrayList<>())
          .add(one);
    }
    List<Family> sums = families.values().stream().map(own -> sum(own, read)).toList();
    Family best =
        sums.stream()
            .filter(
                one ->
                    sums.stream()
                        .allMatch(
                            other -> other.members().equals(one.members()) || one.standsFor(other)))
            .max(
                Comparator.comparing((Family one) -> one.count())
                    .thenComparing(one -> !one.isParts()))
            .orElseThrow(this::ask);
    for (Series one : side) {
      if (best.members().stream().noneMatch(member -> member.piles().equals(one.piles()))) {
        passOver(one, "the same energy as " + best.members().get(0).name());
      }
    }
    if (best.members().size() > 1) {
      findings.note(scan.head.name() + ": added up " + names(best.members()) + ".");
    }
    return best.readings();
  }

  private Family sum(List<Series> members, Function<Series, List<Reading>> read) {
    if (members.stream().map(one -> one.meaning().part()).distinct().count() < members.size()) {
      throw ask();
    }
    List<List<Reading>> parts = members.stream().map(read).toList();
    return new Family(members, parts.size() == 1 ? parts.get(0) : Parts.sum(parts, findings));
  }

  /** A series, or the sum of several parts. */
  private record Family(List<Series> members, List<Reading> readings) {
    boolean isParts() {
      return !members.get(0).meaning().part().isWhole();
    }

    long count() {
      return readings.stream().filter(reading -> !reading.isEmpty()).count();
    }

    boolean standsFor(Family other) {
      boolean total = members.get(0).meaning().total() && !isParts();
      boolean kin = isParts() || other.isParts() || total || count() >= 2 * other.count();
      return other.count() == 0 || (kin && Parts.agree(readings, other.readings));
    }
  }

  private BadInputException ask() {
    boolean columns =
        all.stream().map(one -> one.values().column()).distinct().count() > 1
            || all.stream().allMatch(one -> one.rows().isEmpty());
    return scan.head.refuse(
        "it does not show which of these hold the meter's import and export: "
            + names(left.isEmpty() ? all : left)
            + (scan.meters.size() > 1 && scan.shape.meter < 0
                ? ", and likewise for the other meters, whose columns may have other names"
                : "")
            + ". "
            + (columns ? TableShape.NAME_COLUMNS : RowKinds.NAME_ROWS));
  }

  private static String names(List<Series> series) {
    return series.stream().limit(MOST_NAMED).map(Series::name).collect(Collectors.joining(", "))
        + (series.size() > MOST_NAMED ? " and more" : "");
  }
}
