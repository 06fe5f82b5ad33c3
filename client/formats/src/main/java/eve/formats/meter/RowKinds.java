package eve.formats.meter;

import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.meter.Meaning.Medium;
import eve.formats.meter.Meaning.Way;
import eve.formats.meter.Part.Split;
import eve.formats.table.CsvTable;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What the labels in a table's rows say of their direction, unit, tariff, medium and quality. Rows
 * with the same labels are of one kind. Belongs to one thread.
 */
final class RowKinds {
  static final String NAME_ROWS =
      "Name the rows that count by their text, with --import-rows and --export-rows; repeat an option for rows that add up.";

  private static final int MAX_KINDS = 100_000;
  private static final int MOST_QUOTED = 12;

  /** The rows that have the same labels. */
  static final class Kind {
    private final Map<Label, String> cells;
    private final long line;
    final boolean estimated;

    private Kind(Map<Label, String> cells, long line) {
      this.cells = cells;
      this.line = line;
      estimated = cells.keySet().stream().anyMatch(label -> label.marksEstimate(text(label)));
    }

    private String text(Label label) {
      return cells.getOrDefault(label, "");
    }
  }

  private final CsvTable table;
  private final MeterSettings settings;
  private final List<Label> labels;
  private final List<Label> units;
  private final Map<List<String>, Kind> kinds = new LinkedHashMap<>();

  RowKinds(CsvTable table, List<Label> labels, MeterSettings settings) {
    this.table = table;
    this.labels = labels;
    this.settings = settings;
    units = labels.stream().filter(label -> label.isUnit).toList();
  }

  Kind of(CsvTable.Row row) {
    String[] cells = new String[labels.size()];
    for (int k = 0; k < cells.length; k++) {
      cells[k] = row.text(labels.get(k).column);
      if (labels.get(k).asks && !cells[k].isEmpty() && Character.isDigit(cells[k].charAt(0))) {
        // The substitute itself may stand there.
        cells[k] = cells[k].equals("0") ? "no" : "yes";
      }
    }
    return kinds.computeIfAbsent(Arrays.asList(cells), texts -> learn(texts, row));
  }

  private Kind learn(List<String> texts, CsvTable.Row row) {
    if (kinds.size() == MAX_KINDS) {
      throw row.refuse(
          table.nameOf(labels.get(0).column),
          "a table may have at most 100,000 kinds of row. Take out its columns of remarks.");
    }
    Map<Label, String> cells = new LinkedHashMap<>();
    for (Label label : labels) {
      String text = texts.get(cells.size());
      label.learn(text, settings);
      cells.put(label, text);
    }
    return new Kind(cells, row.line());
  }

  private boolean namesRows() {
    return !settings.importRows().isEmpty() || !settings.exportRows().isEmpty();
  }

  /** What a kind of row says of the values in a column. Of several units, each has its column. */
  Meaning meaningOf(Kind kind, int column) {
    Meaning all = Meaning.NONE;
    Way named = Way.NONE;
    for (Label label : labels) {
      Meaning own = label.of(kind.text(label));
      if (units.size() < 2 || !label.isUnit || label.column == column + 1) {
        named = own.part().is(Split.ROW) ? named.and(own.way()) : named;
        all = label.isUnit ? own.and(all) : all.and(own);
      }
    }
    if (named != Way.NONE) {
      return all.with(named);
    }
    // An option for one direction leaves the other to the labels.
    Way side = all.way().isOut() ? Way.EXPORT : Way.IMPORT;
    boolean kept = (all.way().isIn() || all.way().isOut()) && settings.rows(side).isEmpty();
    return namesRows() && !kept ? all.with(Medium.NOT_NAMED) : all;
  }

  /** Refuses a kind of row whose column of units holds no unit that EVE knows. */
  void requireKnownUnit(Kind kind) {
    for (Label label : units) {
      String cell = kind.text(label);
      if (units.size() == 1 && !cell.isEmpty() && label.of(cell).unit().isEmpty()) {
        throw table.refuse(
            kind.line,
            table.nameOf(label.column),
            TextFile.quote(cell) + " is not Wh, kWh, MWh, W, kW or MW");
      }
    }
  }

  /** The labels that say something, for messages. */
  String describe(Kind kind) {
    return labels.stream()
        .filter(label -> label.isType || !label.isQuality)
        .filter(label -> label.texts().size() > 1 || !(label.isUnit || namesRows()))
        .filter(label -> namesRows() || label.says(one -> !one.equals(Meaning.NONE)))
        .map(kind::text)
        .filter(cell -> !cell.isEmpty())
        .collect(Collectors.joining(", "));
  }

  /** Tells whether any row says so. */
  boolean says(Predicate<Meaning> what) {
    return labels.stream().anyMatch(label -> label.says(what));
  }

  /**
   * Settles what the labels mean, and refuses those that are understood only in part. Call it once
   * all rows are read.
   *
   * @param directed the columns' names tell import from export
   * @param byMeter the kinds of row that each meter has
   */
  void settle(boolean directed, List<List<Kind>> byMeter) {
    for (String typed :
        Stream.concat(settings.importRows().stream(), settings.exportRows().stream()).toList()) {
      if (labels.stream()
          .flatMap(label -> label.texts().stream())
          .noneMatch(typed::equalsIgnoreCase)) {
        throw table.refuse(
            "no row has the label "
                + TextFile.quote(typed)
                + ". It has "
                + quoted(labels.stream().flatMap(label -> label.texts().stream()))
                + ".");
      }
    }
    Map<Label, Optional<String>> doubts = new LinkedHashMap<>();
    labels.forEach(label -> doubts.put(label, label.settle()));
    if (namesRows()) {
      return;
    }
    boolean told = directed || says(one -> one.way() != Way.NONE);
    doubts.forEach(
        (label, doubt) -> {
          Predicate<Kind> unclear = unclear(label, directed, byMeter);
          for (Kind kind : kinds.values()) {
            String cell = kind.text(label);
            if (!told && doubt.equals(Optional.of(cell))) {
              throw ask(
                  label,
                  kind,
                  TextFile.quote(cell)
                      + " may or may not mean that these rows are export, or no electricity");
            }
            if (!cell.isEmpty()
                && !label.isUnit
                && unclear.test(kind)
                && !meaningOf(kind, -1).isTelling()) {
              throw ask(
                  label,
                  kind,
                  TextFile.quote(cell)
                      + " does not show whether these rows are import, export or neither");
            }
          }
        });
  }

  /** The kinds of row for which a column lacks the word that it has, or should have, for others. */
  private static Predicate<Kind> unclear(Label label, boolean directed, List<List<Kind>> byMeter) {
    Predicate<Kind> noPart = kind -> label.of(kind.text(label)).part().isWhole();
    if (!directed && label.isDirection) {
      return kind -> true;
    }
    if (!directed && label.isType && label.says(one -> one.way() != Way.NONE)) {
      return noPart;
    }
    boolean media = label.isType && label.says(one -> one.medium() == Medium.ELECTRICITY);
    // With a meter for each direction, no two kinds of row meet at one time.
    boolean sorts = !directed && label.isTypeOfValues() && differsByMeter(label, byMeter);
    return noPart.and(
        kind -> (media || sorts) && label.of(kind.text(label)).medium() == Medium.UNSTATED);
  }

  private static boolean differsByMeter(Label label, List<List<Kind>> byMeter) {
    return byMeter.stream()
            .map(own -> own.stream().map(kind -> kind.text(label)).collect(Collectors.toSet()))
            .filter(texts -> texts.size() == 1)
            .distinct()
            .count()
        > 1;
  }

  /**
   * Refuses kinds of row that mean the same to EVE, and yet are series of their own.
   *
   * @param meet tells whether rows that differ in a label have values for the same times
   */
  void requireOneSeries(List<Kind> alike, Predicate<Function<Kind, String>> meet) {
    for (Label label : labels) {
      Function<Kind, String> text = kind -> kind.text(label);
      boolean differs = alike.stream().map(text).distinct().count() > 1;
      if (differs && (label.isSeries || ((label.isType || !label.isQuality) && meet.test(text)))) {
        throw ask(
            label,
            alike.get(1),
            "it tells several series apart, but not which are import, export or neither");
      }
    }
  }

  private BadInputException ask(Label label, Kind kind, String cause) {
    return table.refuse(
        kind.line,
        table.nameOf(label.column),
        cause
            + ". "
            + NAME_ROWS
            + " It has "
            + quoted(label.texts().stream())
            + ". If these are meters, name the column with --meter-column.");
  }

  private static String quoted(Stream<String> texts) {
    List<String> some =
        texts.filter(text -> !text.isEmpty()).limit(MOST_QUOTED + 1).map(TextFile::quote).toList();
    return some.isEmpty()
        ? "none"
        : String.join(", ", some.subList(0, Math.min(MOST_QUOTED, some.size())))
            + (some.size() > MOST_QUOTED ? " and more" : "");
  }
}
