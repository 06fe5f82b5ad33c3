package eve.billing;

import eve.ledger.Limits;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.List;

/** Money as a count of millionths of the currency. */
public final class Micros {
  private static final int DIGITS = 6;
  private static final double PER_UNIT = 1e6;

  /** An amount that is too large to move, which a member's figures can bring about. */
  public static final class OutOfRange extends ArithmeticException {
    private static final long serialVersionUID = 1L;

    OutOfRange() {
      super("an amount is out of range");
    }
  }

  private Micros() {}

  /** Rounds an amount in whole units; throws {@link OutOfRange}. */
  public static long of(double units) {
    double micros = units * PER_UNIT;
    if (!(Math.abs(micros) <= (double) Limits.MAX_AMOUNT_MICROS)) {
      throw new OutOfRange();
    }
    return Math.round(micros);
  }

  public static double units(long micros) {
    return (double) micros / PER_UNIT;
  }

  /** Returns an amount in whole units, with all six decimals. */
  public static String text(long micros) {
    return BigDecimal.valueOf(micros, DIGITS).toPlainString();
  }

  /** Returns what it costs to put these amounts into the grid: negative for a seller. */
  public static long cost(List<Double> amounts, double kwhPerAmount, List<Double> pricesPerKwh) {
    double units = 0;
    for (int t = 0; t < amounts.size(); t++) {
      units -= amounts.get(t) * kwhPerAmount * pricesPerKwh.get(t);
    }
    return of(units);
  }

  /** Returns an amount's share by a weight, rounded down; 0 if there is no weight at all. */
  public static long share(long micros, long weight, long allWeight) {
    return allWeight <= 0
        ? 0
        : BigInteger.valueOf(micros)
            .multiply(BigInteger.valueOf(weight))
            .divide(BigInteger.valueOf(allWeight))
            .longValue();
  }
}
