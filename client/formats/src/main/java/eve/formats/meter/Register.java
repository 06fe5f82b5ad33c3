package eve.formats.meter;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** A meter's running total: how to tell one, and the energy between its readings. */
final class Register {
  /** A total may be wrong for so many readings and then come back. Zero may last longer. */
  private static final int LONGEST_SLIP = 3;

  /** So many times the usual power is a jump, and not energy. */
  private static final int JUMP = 20;

  /** No household's usual draw is higher. */
  private static final double HOUSEHOLD_KW = 10;

  private Register() {}

  /**
   * Tells whether values could be a running total, which it would be far wrong to sum.
   *
   * @param readings in order of time, each with the span that it would have as an interval's own
   * @param named its name speaks of a register
   * @param lenient only plain signs count, since one of many meters will show a faint one by chance
   */
  static boolean resembles(List<Reading> readings, boolean named, boolean lenient) {
    List<Reading> steady = withoutSlips(readings);
    if (steady.size() < 2 || 2 * steady.size() < readings.size()) {
      return false;
    }
    int rises = 0;
    int falls = 0;
    boolean even = true;
    double gain = 0;
    double leap = 0;
    for (int k = 1; k < steady.size(); k++) {
      double step = steady.get(k).value() - steady.get(k - 1).value();
      even &= Math.abs(step - (steady.get(1).value() - steady.get(0).value())) < 1e-9;
      rises += step > 0 ? 1 : 0;
      falls += step < 0 ? 1 : 0;
      gain += Math.max(0, step);
      leap = Math.max(leap, step);
    }
    Reading level =
        steady.stream()
            .sorted(Comparator.comparingDouble(Reading::value))
            .toList()
            .get(steady.size() / 2);
    boolean clean = steady.size() == readings.size();
    // One step may be that to a new meter.
    boolean high = level.value() > 10 * (rises > 2 ? gain - leap : gain);
    if (rises >= Math.max(lenient ? 48 : 20, 10 * (falls + 1)) && (!even || rises >= 24)) {
      return true;
    }
    if (falls > 0) {
      double most = Math.max(steady.get(0).meanKw(), level.meanKw());
      return falls == 1
          && rises >= 3
          && most > (lenient ? 10 : 1) * Channel.USUAL_LIMIT_KW / 5
          && Math.max(steady.get(0).value(), level.value()) > 10 * (gain - leap);
    }
    if (lenient) {
      return high && rises > 0 && level.meanKw() > Channel.USUAL_LIMIT_KW;
    }
    boolean round = level.value() * 10 == Math.rint(level.value() * 10);
    return (named && steady.get(steady.size() - 1).value() > 0)
        || (high && (level.meanKw() > (round ? 10 : 1) * HOUSEHOLD_KW || (rises >= 2 && clean)))
        || (rises >= 7 && !even && readings.size() - steady.size() <= 1);
  }

  /** Leaves out values that fall or leap, where the total then goes on from where it was. */
  private static List<Reading> withoutSlips(List<Reading> readings) {
    List<Reading> kept = new ArrayList<>();
    for (int k = 0; k < readings.size(); k++) {
      double last = kept.isEmpty() ? Double.NaN : kept.get(kept.size() - 1).value();
      double value = readings.get(k).value();
      int back = k;
      while (back < readings.size()
          && readings.get(back).value() < last
          && (back < k + LONGEST_SLIP || (value == 0 && readings.get(back).value() == 0))) {
        back++;
      }
      if (back > k
          && back < readings.size()
          && readings.get(back).value() >= last
          && isDrop(readings, k, back, last)) {
        k = back - 1;
      } else if (!isLeap(readings, k, last)) {
        kept.add(readings.get(k));
      }
    }
    return kept;
  }

  /** A counter that starts again and soon passes its old value has not slipped. */
  private static boolean isDrop(List<Reading> readings, int from, int back, double last) {
    double low = readings.get(back - 1).value();
    return (low == 0
            || low > last - low
            || back == from + 1
            || last - low > 10 * (readings.get(back).value() - last))
        && (readings.get(back).value() - last < last || last - low < low);
  }

  private static boolean isLeap(List<Reading> readings, int at, double last) {
    if (at + 1 == readings.size()) {
      return false;
    }
    double next = readings.get(at + 1).value();
    return last > 0
        && next >= last
        && readings.get(at).value() - next > JUMP * (next - last)
        && readings.get(at).value() > 2 * next;
  }

  /**
   * The energy from each total to the next. A slip is bridged. Where the total starts again or
   * jumps, as with a new meter, that step is a gap.
   *
   * @param totals in kWh and in order of time, each at its end
   */
  static List<Reading> steps(List<Reading> totals, String name, Findings findings) {
    List<Reading> steady = withoutSlips(totals);
    for (int k = 0; k < totals.size() && steady.size() < totals.size(); k++) {
      if (k == steady.size() || !totals.get(k).equals(steady.get(k))) {
        findings.problem(
            totals.get(k).place()
                + ": the total in "
                + name
                + " is out of line, and then goes on. Such values were bridged: "
                + (totals.size() - steady.size())
                + ".");
        break;
      }
    }
    List<Reading> steps = new ArrayList<>();
    List<Boolean> fromZero = new ArrayList<>();
    Reading from = null;
    for (Reading to : steady) {
      if (from != null && to.end() - from.end() < 1000 && to.value() >= from.value()) {
        continue;
      }
      if (from != null) {
        steps.add(
            to.with(from.end(), to.end(), Math.rint(1e9 * (to.value() - from.value())) / 1e9));
        fromZero.add(from.value() == 0);
      }
      from = to;
    }
    double[] powers =
        steps.stream()
            .filter(step -> step.value() > 0)
            .mapToDouble(Reading::meanKw)
            .sorted()
            .toArray();
    double usualKw = powers.length < 2 ? 0 : powers[(powers.length - 2) * 3 / 4];
    List<Reading> kept = new ArrayList<>();
    for (int k = 0; k < steps.size(); k++) {
      Reading step = steps.get(k);
      double limitKw = fromZero.get(k) ? 3 * HOUSEHOLD_KW : Channel.USUAL_LIMIT_KW;
      if (step.value() >= 0 && step.meanKw() <= Math.max(limitKw, JUMP * usualKw)) {
        kept.add(step);
      } else {
        findings.problem(
            String.format(
                Locale.ROOT,
                "%s: the total in %s %s by %.3f kWh, as with a new meter. That step does not count.",
                step.place(),
                name,
                step.value() < 0 ? "falls" : "jumps",
                Math.abs(step.value())));
      }
    }
    return kept;
  }

  /** Tells whether values go up and down too often to be a running total. */
  static boolean wavers(List<Reading> totals) {
    int falls = 0;
    int moves = 0;
    for (int k = 1; k < totals.size(); k++) {
      falls += totals.get(k).value() < totals.get(k - 1).value() ? 1 : 0;
      moves += totals.get(k).value() != totals.get(k - 1).value() ? 1 : 0;
    }
    return falls > LONGEST_SLIP && 4 * falls > moves;
  }
}
