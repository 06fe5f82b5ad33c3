package eve.formats.grid;

import eve.formats.TextFile;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Cuts the small part of MATLAB that case files use into statements, and a matrix into rows. */
final class MatlabScript {
  private static final String DECIMAL = "[-+]?+(?:\\d++\\.?+\\d*+|\\.\\d++)(?:[eE][-+]?+\\d++)?+";
  private static final Pattern NUMBER =
      Pattern.compile("(" + DECIMAL + ")(?:/(" + DECIMAL + ")|/sqrt\\((" + DECIMAL + ")\\))?");

  /**
   * Marks the end of a line that goes on in the next, so that line numbers can still be counted.
   */
  private static final char JOINT = '\u000b';

  private MatlabScript() {}

  /** A statement or a row, without its comments, and the line on which it starts. */
  record Piece(int line, String text) {
    String compact() {
      return text.replaceAll("\\s+", "");
    }

    List<String> cells() {
      return List.of(text.replace(',', ' ').strip().split("\\s+", -1));
    }
  }

  static List<Piece> statements(TextFile file) {
    return split(file, withoutComments(file.text()), 1);
  }

  /** The rows of the matrix that a statement assigns. A row ends at a semicolon or a line's end. */
  static List<Piece> rows(TextFile file, Piece statement) {
    int open = statement.text().indexOf('[');
    return split(
        file,
        statement.text().substring(open + 1, statement.text().lastIndexOf(']')),
        statement.line() + lineEnds(statement.text().substring(0, open)));
  }

  /** The value of {@code a}, {@code a/b} or {@code a/sqrt(b)}, if it is finite. */
  static OptionalDouble number(String text) {
    Matcher parts = NUMBER.matcher(text);
    if (!parts.matches()) {
      return OptionalDouble.empty();
    }
    double divisor =
        parts.group(2) != null
            ? Double.parseDouble(parts.group(2))
            : parts.group(3) != null ? Math.sqrt(Double.parseDouble(parts.group(3))) : 1;
    double value = Double.parseDouble(parts.group(1)) / divisor;
    return Double.isFinite(value) ? OptionalDouble.of(value) : OptionalDouble.empty();
  }

  /** Drops comments and what strings hold, and keeps every line in its place. */
  private static String withoutComments(String text) {
    StringBuilder code = new StringBuilder();
    boolean inBlock = false;
    for (String line :
        text.replace('\u00a0', ' ').replace('\u2212', '-').replace(JOINT, ' ').split("\n", -1)) {
      inBlock |= line.strip().equals("%{");
      char end = '\n';
      boolean inString = false;
      for (int k = 0; k < line.length() && !inBlock; k++) {
        char letter = line.charAt(k);
        if (letter == '\'' || letter == '"') {
          inString = !inString;
          code.append('\'');
        } else if (!inString && (letter == '%' || letter == '#' || line.startsWith("...", k))) {
          end = letter == '.' ? JOINT : end;
          break;
        } else if (!inString) {
          code.append(letter);
        }
      }
      code.append(end);
      inBlock &= !line.strip().equals("%}");
    }
    return code.toString();
  }

  private static List<Piece> split(TextFile file, String code, int firstLine) {
    List<Piece> pieces = new ArrayList<>();
    int line = firstLine;
    int start = 0;
    int depth = 0;
    for (int k = 0; k <= code.length(); k++) {
      char letter = k < code.length() ? code.charAt(k) : '\n';
      depth += "[{".indexOf(letter) >= 0 ? 1 : "]}".indexOf(letter) >= 0 ? -1 : 0;
      if (depth == 0 && (letter == ';' || letter == '\n')) {
        String text = code.substring(start, k);
        if (!text.isBlank()) {
          pieces.add(new Piece(line, text));
        }
        line += lineEnds(text) + (letter == '\n' ? 1 : 0);
        start = k + 1;
      }
    }
    if (depth != 0) {
      throw file.refuse(line, "the brackets from here on do not match. Is the file cut short?");
    }
    return pieces;
  }

  private static int lineEnds(String text) {
    return (int) text.chars().filter(letter -> letter == '\n' || letter == JOINT).count();
  }
}
