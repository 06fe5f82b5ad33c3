package eve.formats.meter;

import eve.formats.TextFile;
import eve.formats.table.Timeline;
import java.util.List;

/**
 * The values of one meter in a table that mean the same.
 *
 * @param rows the labels of its rows; empty if the column alone says what it is
 * @param byCell its direction comes from those labels
 * @param written its values and times as the table has them, in the table's order
 */
record Series(
    TableShape.Values values,
    String rows,
    Meaning meaning,
    boolean byCell,
    List<TableScan.Pile> piles,
    List<Reading> written) {

  private static final int LONGEST_NAME = 200;

  Series with(Meaning.Way way) {
    return new Series(values, rows, meaning.with(way), byCell, piles, written);
  }

  /** For messages. */
  String name() {
    // A name is for an option to repeat, and so stays whole unless it is beyond all reason.
    String name = values.name();
    String column =
        (values.cells().size() > 1 ? "the columns from " : "the column ")
            + (name.length() > LONGEST_NAME ? TextFile.quote(name) : '"' + name + '"');
    return rows.isEmpty() ? column : "the rows " + TextFile.quote(rows) + " of " + column;
  }

  Timeline timeline() {
    return values.times().timeline();
  }

  Timeline.Marks marks() {
    long[] from = new long[written.size()];
    long[] to = new long[from.length];
    long[] lines = new long[from.length];
    double[] numbers = new double[from.length];
    for (int k = 0; k < from.length; k++) {
      numbers[k] = written.get(k).value();
      from[k] = written.get(k).start();
      to[k] = written.get(k).end();
      lines[k] = written.get(k).line();
    }
    return new Timeline.Marks(from, to, lines, numbers);
  }

  boolean isFilled() {
    return piles.stream().anyMatch(pile -> pile.filled);
  }
}
