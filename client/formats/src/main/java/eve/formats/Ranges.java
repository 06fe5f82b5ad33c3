package eve.formats;

import eve.ledger.Limits;
import java.math.BigDecimal;

/** Checks of the numbers that people type. */
public final class Ranges {
  private Ranges() {}

  public static int within(String option, int value, int least, int most) {
    return (int) within(option, (long) value, least, most);
  }

  public static long within(String option, long value, long least, long most) {
    if (value < least || value > most) {
      throw new BadInputException(
          option + " must be from " + least + " to " + most + ", not " + value + ".");
    }
    return value;
  }

  /** Reads an amount of money exactly, as millionths. */
  public static long micros(String typed) {
    String text = typed.strip();
    if (text.matches("[1-9][0-9]{0,2},[0-9]{3}")) {
      throw new BadInputException(
          "The amount "
              + text
              + " could have a decimal comma or a thousands mark. Write it with a decimal point.");
    }
    long micros =
        text.matches("[0-9]{1,10}([.,][0-9]{1,6})?")
            ? new BigDecimal(text.replace(',', '.')).movePointRight(6).longValueExact()
            : 0;
    if (micros < 1 || micros > Limits.MAX_AMOUNT_MICROS) {
      throw new BadInputException(
          "The amount "
              + TextFile.quote(typed)
              + " must be a number such as 12.50, above 0 and at most 1000000000, with up to six decimals.");
    }
    return micros;
  }
}
