package eve.formats.table;

import eve.formats.BadInputException;
import eve.formats.TextFile;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The numbers of one table, which all have the same decimal mark. One such as 1,234 is read by what
 * the others show, and refused if they show nothing. Belongs to one thread.
 */
public final class CsvNumbers {
  private static final Pattern PLAIN =
      Pattern.compile("[-+]?+(\\d++[.,]?+\\d*+|[.,]\\d++)([eE][-+]?+\\d++)?+");
  private static final Pattern GROUPED =
      Pattern.compile("[-+]?[1-9]\\d{0,2}([.,' ])\\d{3}(\\1\\d{3}){0,4}((?!\\1)[.,]\\d+)?");
  private static final Pattern EITHER = Pattern.compile("[-+]?[1-9]\\d{0,2}[.,]\\d{3}");
  private static final Pattern NO_VALUE =
      Pattern.compile(
          "(?i)-+|[\u2013\u2014?]|#?n/?[aev]|n\\.[adv]\\.|k\\.a\\.|nan|null|none|unavailable|unknown|missing|no data");

  private static final int LONGEST_SIMPLE = 20;

  private final char delimiter;

  /** The first decimal mark that is beyond doubt, or a space; and where it comes from. */
  private char fileMark = ' ';

  private String source = "";
  private String advice = "Write it with a fourth decimal, or without the separator.";

  CsvNumbers(char delimiter) {
    this.delimiter = delimiter;
  }

  public static boolean looksLikeOne(String cell) {
    String text = plain(cell);
    return PLAIN.matcher(text).matches() || GROUPED.matcher(text).matches();
  }

  /** Takes the user's word for the decimal mark. */
  public void useMark(char mark, String option) {
    fileMark = mark;
    source = option + " asks for";
  }

  /** Sets what a user is told to do about a number such as 1,234. */
  public void adviseWhenInDoubt(String sentence) {
    advice = sentence;
  }

  /** Tells whether the decimal mark is settled. */
  public boolean knowsMark() {
    return fileMark != ' ';
  }

  /** Tells whether a cell is empty, or says that there is no value. */
  public static boolean isNoValue(String cell) {
    return cell.isEmpty()
        || (!Character.isDigit(cell.charAt(0)) && NO_VALUE.matcher(cell).matches());
  }

  /** Returns true if the cell is a number such as 1,234, and the mark is still unknown. */
  boolean learn(String cell, long line) {
    char mark = fileMark == ' ' ? markOf(plain(cell)) : ' ';
    if (mark == '.' || mark == ',') {
      fileMark = mark;
      source = "line " + line + " has";
    }
    return mark == '?';
  }

  double read(String cell, Function<String, BadInputException> refusal) {
    String text = plain(cell);
    if (text.isEmpty()) {
      throw refusal.apply("it is empty");
    }
    if (isSimple(text)) {
      return Double.parseDouble(text.replace(',', '.'));
    }
    char mark = markOf(text);
    if (mark == '?') {
      if (fileMark == ' ' && (delimiter == ';' || !text.contains("."))) {
        throw refusal.apply(
            TextFile.quote(text) + " may have a decimal mark or a thousands separator. " + advice);
      }
      mark = fileMark == ' ' ? '.' : fileMark;
    }
    if (mark != ' ' && fileMark != ' ' && mark != fileMark) {
      throw refusal.apply(
          TextFile.quote(text)
              + " has a decimal "
              + nameOf(mark)
              + ", but "
              + source
              + " a decimal "
              + nameOf(fileMark)
              + ". Use one of them.");
    }
    double value = Double.NaN;
    if (looksLikeOne(text)) {
      value =
          Double.parseDouble(
              mark == ','
                  ? text.replaceAll("[.' ]", "").replace(',', '.')
                  : text.replaceAll(mark == '.' ? "[,' ]" : "[.,' ]", ""));
    }
    if (!Double.isFinite(value)) {
      throw refusal.apply(TextFile.quote(text) + " is not a finite number");
    }
    return value;
  }

  /** Digits with at most the file's own mark among them: nearly every number of a long table. */
  private boolean isSimple(String text) {
    int mark = knowsMark() ? text.indexOf(fileMark) : -1;
    for (int k = 0; k < text.length(); k++) {
      if ((k != mark || k == 0) && (text.charAt(k) < '0' || text.charAt(k) > '9')) {
        return false;
      }
    }
    return text.length() < LONGEST_SIMPLE;
  }

  private static String plain(String cell) {
    return cell.replace('\u2212', '-').replace('\u2019', '\'');
  }

  /**
   * The decimal mark that a number shows: a space for none, and a question mark for such as 1,234.
   */
  private static char markOf(String text) {
    if (EITHER.matcher(text).matches()) {
      return '?';
    }
    if (PLAIN.matcher(text).matches()) {
      return text.contains(",") ? ',' : text.contains(".") ? '.' : ' ';
    }
    Matcher grouped = GROUPED.matcher(text);
    return grouped.matches() && grouped.group(3) != null ? grouped.group(3).charAt(0) : ' ';
  }

  private static String nameOf(char mark) {
    return mark == ',' ? "comma" : "point";
  }
}
