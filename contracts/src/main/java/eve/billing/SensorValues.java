package eve.billing;

import eve.crypto.CryptoException;
import eve.ledger.Limits;
import eve.wire.ReadingBody;
import eve.wire.Readings;
import eve.wire.Rules;
import eve.wire.SealedReading;
import eve.wire.SensorSpec;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * One sensor's window, put together from the sealed parts that it submitted.
 *
 * @param values NaN where no part gave a usable value
 * @param judgedOver for each interval, how many intervals its reading must be judged over: 1, or
 *     more if it was spread from a reading of another length
 * @param setAside why submitted values were not used; empty if all were
 * @param posted the intervals whose power is the meter operator's
 */
public record SensorValues(Readings values, int[] judgedOver, String setAside, BitSet posted) {
  public static final double MAX_VOLTAGE_PU = 10;

  public static Readings missing(int intervals) {
    List<Double> none = Collections.nCopies(intervals, Double.NaN);
    return Readings.newBuilder().addAllPKw(none).addAllQKvar(none).addAllVPu(none).build();
  }

  /**
   * Joins the parts. One that cannot be opened, or lies above the connection limit, is missing.
   * Those of the meter operator come last, and replace the power where they have one.
   *
   * @param opener throws {@link CryptoException} for a part that it cannot open
   */
  public static SensorValues of(
      Rules rules,
      SensorSpec sensor,
      List<SealedReading> parts,
      Function<SealedReading, ReadingBody> opener) {
    Readings.Builder values = missing(rules.getIntervals()).toBuilder();
    int[] judgedOver = new int[rules.getIntervals()];
    Arrays.fill(judgedOver, 1);
    double limitKw = sensor.getLimitKw() > 0 ? sensor.getLimitKw() : Limits.MAX_POWER_KW;
    String setAside = "";
    BitSet posted = new BitSet();
    for (SealedReading part : parts) {
      Optional<ReadingBody> body = open(part, opener);
      if (body.isEmpty()) {
        setAside = "a reading could not be opened";
        continue;
      }
      Readings given = body.get().getValues();
      for (int i = 0; i < part.getIntervals(); i++) {
        int t = part.getFirstInterval() + i;
        if (!part.getPostedFor().isEmpty()) {
          if (Math.abs(given.getPKw(i)) <= Limits.MAX_POWER_KW) {
            values.setPKw(t, given.getPKw(i));
            posted.set(t);
            judgedOver[t] = span(body.get().getSourceSeconds(), rules.getIntervalSeconds());
          }
          continue;
        }
        if (Math.abs(given.getPKw(i)) > limitKw) {
          setAside = "a reading is above the connection limit";
          continue;
        }
        values
            .setPKw(t, given.getPKw(i))
            .setQKvar(t, within(given.getQKvar(i), Limits.MAX_POWER_KW))
            .setVPu(t, within(given.getVPu(i), MAX_VOLTAGE_PU));
        // The register must agree, or any meter could put itself beyond judgement.
        judgedOver[t] =
            span(
                body.get().getSourceSeconds() == sensor.getReadingSeconds()
                    ? sensor.getReadingSeconds()
                    : 0,
                rules.getIntervalSeconds());
      }
    }
    return new SensorValues(values.build(), judgedOver, setAside, posted);
  }

  private static Optional<ReadingBody> open(
      SealedReading part, Function<SealedReading, ReadingBody> opener) {
    try {
      ReadingBody body = opener.apply(part);
      Readings given = body.getValues();
      return Optional.of(body)
          .filter(
              whole ->
                  IntStream.of(given.getPKwCount(), given.getQKvarCount(), given.getVPuCount())
                      .allMatch(count -> count == part.getIntervals()));
    } catch (CryptoException e) {
      return Optional.empty();
    }
  }

  private static double within(double value, double most) {
    return Math.abs(value) <= most ? value : Double.NaN;
  }

  /** The fewest intervals that hold a whole number of the meter's own: 3 of 10 minutes for 15. */
  private static int span(int sourceSeconds, int intervalSeconds) {
    return sourceSeconds <= 0
        ? 1
        : sourceSeconds
            / BigInteger.valueOf(sourceSeconds).gcd(BigInteger.valueOf(intervalSeconds)).intValue();
  }
}
