package eve.formats.table;

import java.text.Normalizer;
import java.util.Locale;
import java.util.regex.Pattern;

/** Brings a name or a cell into one spelling, in which patterns look for words. */
public final class Words {
  private static final int LONGEST = 200;
  private static final Pattern HUMPS = Pattern.compile("(?<=\\p{Ll}{2})(?=\\p{Lu})");
  private static final Pattern ACCENTS = Pattern.compile("\\p{M}+");
  private static final Pattern GAPS = Pattern.compile("[^\\p{L}\\d%$\u20ac\u00a3\u00b0]+");

  private Words() {}

  /** In lower case and without accents, with a space between words: "StartTime" is "start time". */
  public static String of(String text) {
    String cut = HUMPS.matcher(text.substring(0, Math.min(LONGEST, text.length()))).replaceAll(" ");
    String plain = ACCENTS.matcher(Normalizer.normalize(cut, Normalizer.Form.NFKD)).replaceAll("");
    return GAPS.matcher(plain.toLowerCase(Locale.ROOT))
        .replaceAll(" ")
        .replace('\u00f8', 'o')
        .replace('\u0142', 'l')
        .replace("\u00df", "ss")
        .strip();
  }

  /** A pattern of whole words, in which a star stands for any letters. */
  public static Pattern pattern(String choices) {
    return Pattern.compile("(?<!\\p{L})(?:" + choices.replace("*", "\\p{L}{0,24}") + ")(?!\\p{L})");
  }
}
