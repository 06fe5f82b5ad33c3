package eve.formats.meter;

import eve.formats.BadInputException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Set;

/**
 * Leaves a series with one reading for each moment. A duplicate counts once, readings that
 * contradict each other do not count, and both are reported. Like problems that follow each other
 * are joined, so that a repeated day is one sentence.
 */
final class Overlaps {
  /** So many can be the hour that the clocks repeat. */
  private static final int FEW = 8;

  private final String label;
  private final Findings findings;
  private final List<Reading> kept = new ArrayList<>();
  private final List<Reading> contradicting = new ArrayList<>();
  private String opening = "";
  private String closing = "";
  private String place = "";
  private long start;
  private long end;

  private Overlaps(String label, Findings findings) {
    this.label = label;
    this.findings = findings;
  }

  /** The readings that count, in order of time. */
  static List<Reading> settle(List<Reading> found, String label, Findings findings) {
    List<Reading> ordered = new ArrayList<>(found);
    ordered.sort(Comparator.comparingLong(Reading::start).thenComparingLong(Reading::end));
    Overlaps overlaps = new Overlaps(label, findings);
    for (int from = 0, to; from < ordered.size(); from = to) {
      long until = ordered.get(from).end();
      for (to = from + 1; to < ordered.size() && ordered.get(to).start() < until; to++) {
        until = Math.max(until, ordered.get(to).end());
      }
      if (to == from + 1) {
        overlaps.kept.add(ordered.get(from));
      } else {
        overlaps.take(ordered.subList(from, to), until);
      }
    }
    overlaps.flush();
    overlaps.refuseSeveralSeries(found.size());
    return overlaps.kept;
  }

  /** Takes readings that are tied together by overlaps. */
  private void take(List<Reading> group, long until) {
    Reading best = Collections.max(group, Comparator.comparingLong(one -> one.origin().revision()));
    boolean sameSpan =
        group.stream().allMatch(one -> one.start() == best.start() && one.end() == best.end());
    if (!sameSpan && takeWithoutTotal(group)) {
      return;
    }
    List<Reading> differing = group.stream().filter(one -> one.value() != best.value()).toList();
    if (!sameSpan
        || differing.stream()
            .anyMatch(one -> one.origin().revision() == best.origin().revision())) {
      contradicting.addAll(group);
      report(
          "Overlap",
          "has readings that contradict each other",
          "None of them counts.",
          group,
          until);
      return;
    }
    kept.add(best);
    if (differing.isEmpty()) {
      report(
          "Duplicate", "has the same readings more than once", "Each counts once.", group, until);
    } else {
      report("Overlap", "has readings that were revised", "The latest count.", group, until);
    }
  }

  /** Another sheet or file may have each day's total. */
  private boolean takeWithoutTotal(List<Reading> group) {
    Reading total = Collections.max(group, Comparator.comparingLong(Reading::millis));
    List<Reading> rest =
        group.stream().filter(one -> !one.origin().file().equals(total.origin().file())).toList();
    long reached = total.start();
    for (Reading one : rest) {
      reached = one.start() == reached ? one.end() : Long.MIN_VALUE;
    }
    if (rest.size() != group.size() - 1
        || reached != total.end()
        || !Parts.agree(rest, List.of(total))) {
      return false;
    }
    findings.note(
        total.origin().file() + " was passed over where shorter readings tell of the same energy.");
    kept.addAll(rest);
    return true;
  }

  private void refuseSeveralSeries(int count) {
    if (contradicting.size() > FEW
        && 2 * contradicting.size() > count
        && Set.of(Findings.CSV, Findings.EXCEL).containsAll(findings.formats)) {
      throw new BadInputException(
          contradicting.get(0).place()
              + ": most times have several values, as on "
              + contradicting.get(1).place()
              + ", and nothing shows which is what. If a column names the meter, give it with --meter-column; if one holds the time of day, with --time-column. Otherwise save each series as a file of its own.");
    }
  }

  private void report(String kind, String what, String outcome, List<Reading> group, long until) {
    String lead = kind + ": " + label + " " + what;
    Reading one = group.get(0);
    Reading other = group.get(1);
    if (!lead.equals(opening) || one.start() != end) {
      flush();
      opening = lead;
      closing = outcome;
      start = one.start();
      place =
          one.origin().file().equals(other.origin().file())
              ? "lines " + one.line() + " and " + other.line()
              : one.place() + " and " + other.place();
    }
    end = until;
  }

  private void flush() {
    if (!opening.isEmpty()) {
      findings.problem(
          opening
              + " from "
              + Instant.ofEpochMilli(start)
              + " to "
              + Instant.ofEpochMilli(end)
              + " (first on "
              + place
              + "). "
              + closing);
    }
  }
}
