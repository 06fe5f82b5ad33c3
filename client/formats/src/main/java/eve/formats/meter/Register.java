package eve.formats.meter;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** A meter's running total: how to tell one, and the energy between its readings. */
final class Register {
  /** A total may be wrong for so many readings and then come back. Zero may last longer. */
  private static final int LONGEST_SLIP = 3;

  /** So many times the usual power is a jump, and not energy. */
  private static final int JUMP = 20;

  /** No household's usual draw is higher. */
  private static final double HOUSEHOLD_KW = 10;

  /** So many times as much is of another order. */
  private static final int FAR = 10;

  private static final int DAY_OF_HOURS = 24;

  /** Values in no order rise so many times in a row once in 40,000 tries. */
  private static final int UNLIKELY_RISES = 7;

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
    Trend trend = Trend.of(steady);
    int slips = readings.size() - steady.size();
    if (trend.climbs(lenient ? 2 * DAY_OF_HOURS : DAY_OF_HOURS)) {
      return true;
    }
    if (trend.falls() > 0) {
      // As with a new meter.
      return trend.falls() == 1
          && trend.rises() > 2
          && Stream.of(steady.get(0), trend.level())
              .anyMatch(
                  one ->
                      trend.isDwarfedBy(one)
                          && one.meanKw()
                              > (lenient ? 2 * Channel.USUAL_LIMIT_KW : 5 * HOUSEHOLD_KW));
    }
    boolean high = trend.isDwarfedBy(trend.level());
    if (lenient) {
      return high && trend.rises() > 0 && trend.level().meanKw() > Channel.USUAL_LIMIT_KW;
    }
    // A round number that never changes is more likely a flat estimate.
    boolean round = trend.level().value() * 10 == Math.rint(trend.level().value() * 10);
    return (named && steady.get(steady.size() - 1).value() > 0)
        || (high && trend.level().meanKw() > (round ? FAR : 1) * HOUSEHOLD_KW)
        || (high && trend.rises() > 1 && slips == 0)
        || (trend.rises() >= UNLIKELY_RISES && !trend.even() && slips < 2);
  }

  /**
   * How values move from one to the next.
   *
   * @param even all steps are alike, as in a table that was made up
   * @param gain the sum of the rises; without the largest of many, which may be to a new meter
   * @param level the reading with the middle value
   */
  private record Trend(int rises, int falls, boolean even, double gain, Reading level) {
    static Trend of(List<Reading> readings) {
      double[] steps = new double[readings.size() - 1];
      Arrays.setAll(steps, k -> readings.get(k + 1).value() - readings.get(k).value());
      DoubleSummaryStatistics up =
          Arrays.stream(steps).filter(step -> step > 0).summaryStatistics();
      return new Trend(
          (int) up.getCount(),
          (int) Arrays.stream(steps).filter(step -> step < 0).count(),
          Arrays.stream(steps).allMatch(step -> Math.abs(step - steps[0]) < 1e-9),
          up.getSum() - (up.getCount() > 2 ? up.getMax() : 0),
          readings.stream()
              .sorted(Comparator.comparingDouble(Reading::value))
              .toList()
              .get(readings.size() / 2));
    }

    /** It rises far more often than it falls, as even a counter does that starts anew each day. */
    boolean climbs(int leastRises) {
      return rises >= FAR * (falls + 1) && rises >= (even ? leastRises : leastRises - 4);
    }

    boolean isDwarfedBy(Reading reading) {
      return reading.value() > FAR * gain;
    }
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
    double depth = last - low;
    double gain = readings.get(back).value() - last;
    boolean shallow = depth < low;
    boolean sudden = low == 0 || back == from + 1 || depth > FAR * gain;
    return shallow || (sudden && gain < last);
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
    Trend trend = totals.size() < 2 ? null : Trend.of(totals);
    return trend != null && trend.falls() > LONGEST_SLIP && 3 * trend.falls() > trend.rises();
  }
}
