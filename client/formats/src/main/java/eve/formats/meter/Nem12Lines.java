package eve.formats.meter;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** Puts together the days of a NEM12 file that a mail program or an editor has wrapped. */
final class Nem12Lines {
  private static final Set<String> TYPES = Set.of("100", "200", "300", "400", "500", "900");

  /** A day of single minutes has no more cells. */
  private static final int MOST_CELLS = 1500;

  /** After a day's flag come a reason, its description, and two times. */
  private static final int TAIL = 5;

  /**
   * A record. Where a line ends without a comma, the break took one's place or split a cell.
   *
   * @param cells in the first case
   * @param glued in the second
   */
  record Whole(List<String> cells, List<String> glued, long line) {}

  private final Consumer<Whole> records;
  private List<String> cells = new ArrayList<>();
  private List<String> glued = cells;
  private long line;

  Nem12Lines(Consumer<Whole> records) {
    this.records = records;
  }

  void take(List<String> next, long nextLine) {
    if (cells.isEmpty() || !continues(next)) {
      flush();
      cells = next;
      glued = next;
      line = nextLine;
      return;
    }
    boolean open = Nem12.flagAt(cells) == cells.size();
    cells = joined(cells, next, open, false);
    glued = joined(glued, next, open, true);
  }

  private boolean continues(List<String> next) {
    int flagAt = Nem12.flagAt(cells);
    if (!Nem12.plain(cells.get(0)).equals("300") || cells.size() > MOST_CELLS) {
      return false;
    }
    if (!TYPES.contains(Nem12.plain(next.get(0)))) {
      return cells.size() <= flagAt + TAIL && (flagAt == cells.size() || next.size() <= TAIL);
    }
    // A value may be 300 too, but no date or flag follows it as in a record.
    return flagAt == cells.size()
        && next.size() > 1
        && (Nem12.isFlag(next.get(1)) || next.get(1).matches("\\d{0,7}([.,]\\d+)?"))
        && !(Nem12.plain(next.get(0)).equals("400")
            && next.size() > 3
            && Nem12.isFlag(next.get(3)));
  }

  private static List<String> joined(
      List<String> first, List<String> next, boolean inValues, boolean glue) {
    List<String> all = new ArrayList<>(first);
    // A spreadsheet pads every line.
    while (inValues
        && all.size() > 2
        && all.get(all.size() - 1).isEmpty()
        && all.get(all.size() - 2).isEmpty()) {
      all.remove(all.size() - 1);
    }
    String last = all.get(all.size() - 1);
    if (glue || !inValues || last.isEmpty() || next.get(0).isEmpty()) {
      all.set(all.size() - 1, last + next.get(0));
    } else {
      all.add(next.get(0));
    }
    all.addAll(next.subList(1, next.size()));
    return all;
  }

  void flush() {
    if (!cells.isEmpty()) {
      records.accept(new Whole(cells, glued, line));
    }
    cells = List.of();
  }
}
