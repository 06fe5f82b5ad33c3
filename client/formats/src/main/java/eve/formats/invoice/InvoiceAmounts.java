package eve.formats.invoice;

import eve.billing.Tally;
import eve.wire.BillSums;
import eve.wire.InvoiceBody;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Currency;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;

/** An invoice's amounts as they are printed: in the currency's own decimals, and adding up. */
public final class InvoiceAmounts {
  private static final int MICRO_DIGITS = 6;
  private static final int USUAL_DECIMALS = 2;

  /** The kinds of line, in the order in which they are printed. */
  public enum Item {
    LOCAL_PURCHASE,
    SUPPLIER_PURCHASE,
    LOCAL_SALE,
    SUPPLIER_SALE,
    DISPATCH,
    FEES,
    DUES,
    PENALTY,
    VAT,
    REVISED,
    GAIN,
    /** What the other lines, each rounded, lack of the sum due. */
    ROUNDING
  }

  private final InvoiceBody body;
  private final int decimals;

  public InvoiceAmounts(InvoiceBody body, String currency) {
    this.body = body;
    decimals = decimals(currency);
  }

  /** Rounds millionths to a currency's decimals, with halves away from zero. */
  public static BigDecimal rounded(long micros, String currency) {
    return rounded(micros, decimals(currency));
  }

  private static BigDecimal rounded(long micros, int decimals) {
    return BigDecimal.valueOf(micros, MICRO_DIGITS).setScale(decimals, RoundingMode.HALF_UP);
  }

  private static int decimals(String currency) {
    try {
      int digits = Currency.getInstance(currency).getDefaultFractionDigits();
      return digits < 0 ? USUAL_DECIMALS : digits;
    } catch (IllegalArgumentException unknownToThisJava) {
      return USUAL_DECIMALS;
    }
  }

  BigDecimal round(long micros) {
    return rounded(micros, decimals);
  }

  public BigDecimal of(Item item) {
    BillSums sums = body.getSums();
    return switch (item) {
      case LOCAL_PURCHASE -> round(sums.getLocalPurchaseMicros());
      case SUPPLIER_PURCHASE -> round(sums.getSupplierPurchaseMicros());
      case LOCAL_SALE -> round(sums.getLocalSaleMicros());
      case SUPPLIER_SALE -> round(sums.getSupplierSaleMicros());
      case DISPATCH -> round(sums.getDispatchMicros());
      case FEES -> round(sums.getFeesMicros());
      case DUES -> round(sums.getDuesMicros());
      case PENALTY -> round(sums.getPenaltyMicros());
      case VAT -> round(sums.getVatMicros());
      case REVISED -> revised(Tally::totalMicros);
      case GAIN -> round(-body.getGainMicros());
      case ROUNDING ->
          Stream.of(Item.values())
              .filter(other -> other != Item.ROUNDING)
              .map(this::of)
              .reduce(due(), BigDecimal::subtract);
    };
  }

  /** Sums one amount of the revised months, each of which is rounded on its own line. */
  BigDecimal revised(ToLongFunction<BillSums> amount) {
    return body.getRevisedList().stream()
        .map(month -> round(amount.applyAsLong(month.getDifference())))
        .reduce(round(0), BigDecimal::add);
  }

  /** Negative for a credit. */
  public BigDecimal due() {
    return round(Tally.dueMicros(body));
  }

  public BigDecimal alone() {
    return round(body.getSums().getAloneMicros());
  }

  /** What this month would have cost alone, less what it cost with the dues and the gain. */
  public BigDecimal saved() {
    return alone().subtract(round(Tally.totalMicros(body.getSums()) - body.getGainMicros()));
  }
}
