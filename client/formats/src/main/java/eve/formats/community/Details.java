package eve.formats.community;

import eve.crypto.Attributes;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import java.math.BigInteger;
import java.text.Normalizer;
import java.util.Locale;
import java.util.function.Function;

/** Checks of the texts that name people, points and accounts. */
final class Details {
  static final int LONGEST_NAME = 200;
  static final int LONGEST_ADDRESS = 300;

  private static final BigInteger IBAN_MODULUS = BigInteger.valueOf(97);

  private Details() {}

  /** Gives the two ways to write a letter with an accent one form. */
  static String normal(String text) {
    return Normalizer.normalize(text, Normalizer.Form.NFC);
  }

  static String id(String typed, Function<String, BadInputException> refusal) {
    String id = normal(typed);
    if (id.matches("\\d[.,]\\d+E\\+\\d+")) {
      throw refusal.apply(
          TextFile.quote(typed)
              + " is a long number that a spreadsheet has shortened. Type it again, in a column that is formatted as text");
    }
    if (!Attributes.isName(id)) {
      throw refusal.apply(
          "must have 1 to "
              + Attributes.MAX_NAME_BYTES
              + " bytes and no control characters, unlike "
              + TextFile.quote(typed));
    }
    return id;
  }

  static String text(String typed, int longest, Function<String, BadInputException> refusal) {
    if (typed.length() > longest) {
      throw refusal.apply("may have at most " + longest + " characters");
    }
    return normal(typed);
  }

  /** Returns an account's number without spaces, if its check digits are right. */
  static String iban(String typed, Function<String, BadInputException> refusal) {
    String iban = typed.replaceAll("[\\s\\h]", "").toUpperCase(Locale.ROOT);
    if (!iban.isEmpty() && !(iban.matches("[A-Z]{2}\\d\\d[A-Z0-9]{11,30}") && checksOut(iban))) {
      throw refusal.apply("has a slip in it: " + TextFile.quote(typed) + " fails an IBAN's check");
    }
    return iban;
  }

  private static boolean checksOut(String iban) {
    StringBuilder digits = new StringBuilder();
    (iban.substring(4) + iban.substring(0, 4))
        .chars()
        .forEach(c -> digits.append(Character.digit(c, Character.MAX_RADIX)));
    return new BigInteger(digits.toString()).mod(IBAN_MODULUS).equals(BigInteger.ONE);
  }
}
