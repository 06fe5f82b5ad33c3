package eve.formats.meter;

import static eve.formats.table.Words.pattern;

import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.formats.meter.Meaning.Medium;
import eve.formats.meter.Meaning.Way;
import eve.formats.table.CsvTable;
import eve.formats.table.Words;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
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
  private static final Pattern DIRECTION =
      pattern(
          "*direction|*richtung|*richting|*retning|*riktning|flow|sens|sentido|verso|kierunek|*suunta|smer");
  private static final Pattern TYPE =
      pattern(
          "*typ|*type|tipo|*tyyppi|*art|kind|soort|[ck]ategor*|commodity|medium|fuel|sparte|service|register*|channel|kanal|suffix|*stream|obis*|quantity|grandeur|magnitud*|measure*|metric|parameter");
  private static final Pattern SERIES = pattern("entity|sensor|statistic|series|topic");
  private static final Pattern UNIT =
      pattern("units?|uom|*einheit|unite|eenheid|unidad*|unita|enh[ea][td]|yksikko*|jednostka");
  private static final Pattern QUALITY =
      pattern(
          "estimat*|ersatz*|substitut*|quali*|[ck]ali*|*kwaliteit|laatu|*status|read ?type|metodo|obtencion");

  /** A person's or a product's name may hold any word. */
  private static final Pattern FREE_TEXT =
      pattern(
          "(?<!(register|channel|sensor|series) )*name|naam|nom|nombre|ad+res+e?|street|strasse|city|ort|site|customer|kunde|owner|notes?|comments?|remarks?|*merkung*|events?|plan|contract|supplier|currency");

  private static final Pattern ESTIMATE =
      Pattern.compile(
          "(?i)[esf]\\d{0,2}|l[23]|.*(estim|ersatz|subst|gesch|interpol|arvio|stimat).*");
  private static final Pattern NO = Pattern.compile("(?i)|-|0|n|no|nein|non|false|falsch|a|actual");

  /** As the Australian market names channels: E for import, B for export, Q and K for reactive. */
  private static final Pattern SUFFIX = Pattern.compile("(?i)(?:\\w{1,12}#)?([EBQK])[1-9]");

  /** The rows that have the same labels. */
  static final class Kind {
    private final List<String> cells;
    private final long line;
    final boolean estimated;

    private Kind(List<String> cells, long line, boolean estimated) {
      this.cells = cells;
      this.line = line;
      this.estimated = estimated;
    }
  }

  /** A column of labels, with what each of its texts means. */
  private record Label(
      int place, int column, String words, boolean asks, Map<String, Meaning> meanings) {
    Label(int place, int column, String words) {
      // A column that asks "estimated?" says so by any mark; one of qualities, by naming one.
      this(
          place,
          column,
          words,
          QUALITY.matcher(words).find()
              && ESTIMATE.matcher(words).matches()
              && !words.contains("real"),
          new LinkedHashMap<>());
    }

    boolean isTyped() {
      return is(TYPE) || is(DIRECTION) || is(SERIES) || is(UNIT);
    }

    boolean is(Pattern role) {
      return role.matcher(words).find();
    }
  }

  private final CsvTable table;
  private final MeterSettings settings;
  private final List<Label> labels = new ArrayList<>();
  private final List<Label> units;
  private final Map<List<String>, Kind> kinds = new LinkedHashMap<>();

  RowKinds(CsvTable table, List<Integer> columns, MeterSettings settings) {
    this.table = table;
    this.settings = settings;
    columns.forEach(
        column ->
            labels.add(new Label(labels.size(), column, Words.of(table.titles().get(column)))));
    units = labels.stream().filter(label -> label.is(UNIT)).toList();
  }

  static boolean namesDirection(String title) {
    return DIRECTION.matcher(Words.of(title)).find();
  }

  /** Tells whether a column's name makes it a label, whatever it holds. */
  static boolean namesLabel(String title) {
    Label label = new Label(0, 0, Words.of(title));
    return label.asks() || label.is(DIRECTION) || label.is(SERIES);
  }

  Kind of(CsvTable.Row row) {
    String[] cells = new String[labels.size()];
    for (int k = 0; k < cells.length; k++) {
      cells[k] = row.text(labels.get(k).column());
      if (labels.get(k).asks() && !cells[k].isEmpty() && Character.isDigit(cells[k].charAt(0))) {
        // The substitute itself may stand there.
        cells[k] = cells[k].equals("0") ? "no" : "yes";
      }
    }
    return kinds.computeIfAbsent(Arrays.asList(cells), texts -> learn(texts, row));
  }

  private Kind learn(List<String> cells, CsvTable.Row row) {
    if (kinds.size() == MAX_KINDS) {
      throw row.refuse(
          table.nameOf(labels.get(0).column()),
          "a table may have at most 100,000 kinds of row. Take out its columns of remarks.");
    }
    boolean estimated = false;
    for (Label label : labels) {
      String cell = cells.get(label.place());
      label.meanings().computeIfAbsent(cell, text -> read(label, text));
      estimated |=
          label.asks()
              ? !NO.matcher(cell).matches()
              : label.is(QUALITY) && ESTIMATE.matcher(cell).matches();
    }
    return new Kind(cells, row.line(), estimated);
  }

  private Meaning read(Label label, String cell) {
    boolean typed = label.isTyped();
    // A status such as "received" says nothing of the energy.
    Meaning said =
        !typed && (label.is(FREE_TEXT) || label.is(QUALITY)) ? Meaning.NONE : Vocabulary.of(cell);
    Matcher suffix = SUFFIX.matcher(cell);
    if (label.is(TYPE) && !label.is(QUALITY) && suffix.matches()) {
      String letter = suffix.group(1).toUpperCase(Locale.ROOT);
      said =
          "QK".contains(letter)
              ? said.with(Medium.NOT_ACTIVE_ENERGY)
              : said.with(letter.equals("E") ? Way.IMPORT : Way.EXPORT)
                  .withPart("channel " + cell, "");
    } else if (label.words().matches(".*(tari|phase|fase).*")
        && said.part().isEmpty()
        && !cell.isEmpty()
        && !said.total()
        && !said.isTelling()) {
      said = said.withPart((label.words().contains("tari") ? "tariff " : "phase ") + cell, "");
    }
    // Elsewhere, W is a mark of quality, and EUR belongs to another column.
    if (!label.is(UNIT) && cell.length() < 2) {
      said = said.withUnit(Optional.empty());
    }
    if (!typed && said.medium() == Medium.NOT_ACTIVE_ENERGY && !said.rest().isEmpty()) {
      said = said.with(Medium.UNSTATED);
    }
    for (Way way : List.of(Way.IMPORT, Way.EXPORT)) {
      if (named(way).stream().anyMatch(cell::equalsIgnoreCase)) {
        return said.with(way).with(Medium.ELECTRICITY).withPart("row " + cell, "");
      }
    }
    return said.withPart(said.part(), "");
  }

  private List<String> named(Way way) {
    return way == Way.IMPORT ? settings.importRows() : settings.exportRows();
  }

  private boolean namesRows() {
    return !settings.importRows().isEmpty() || !settings.exportRows().isEmpty();
  }

  /** What a kind of row says of the values in a column. Of several units, each has its column. */
  Meaning meaningOf(Kind kind, int column) {
    Meaning all = Meaning.NONE;
    Way named = Way.NONE;
    for (Label label : labels) {
      String cell = kind.cells.get(label.place());
      Meaning own = label.meanings().getOrDefault(cell, Meaning.NONE);
      if (units.size() > 1 && label.is(UNIT) && label.column() != column + 1) {
        continue;
      }
      named = own.part().startsWith("row ") ? named.and(own.way()) : named;
      all = label.is(UNIT) ? own.and(all) : all.and(own);
    }
    return named == Way.NONE ? all : all.with(named);
  }

  /** Tells whether options name other rows in place of these. */
  boolean isLeftOut(Meaning meaning) {
    return namesRows()
        && !meaning.part().contains("row ")
        && (meaning.way().isOut()
            ? !settings.exportRows().isEmpty()
            : !meaning.way().isIn() || !settings.importRows().isEmpty());
  }

  /** Refuses a kind of row whose column of units holds no unit that EVE knows. */
  void requireKnownUnit(Kind kind) {
    for (Label label : units) {
      String cell = kind.cells.get(label.place());
      if (units.size() == 1
          && !cell.isEmpty()
          && label.meanings().getOrDefault(cell, Meaning.NONE).unit().isEmpty()) {
        throw table.refuse(
            kind.line,
            table.nameOf(label.column()),
            TextFile.quote(cell) + " is not Wh, kWh, MWh, W, kW or MW");
      }
    }
  }

  /** The labels that say something, for messages. */
  String describe(Kind kind) {
    return labels.stream()
        .filter(label -> label.meanings().size() > 1 || !label.is(UNIT))
        .filter(label -> !label.is(QUALITY) || label.is(TYPE))
        .filter(
            label ->
                namesRows()
                    ? label.meanings().size() > 1
                    : says(label, one -> !one.equals(Meaning.NONE)))
        .map(label -> kind.cells.get(label.place()))
        .filter(cell -> !cell.isEmpty())
        .collect(Collectors.joining(", "));
  }

  /** Tells whether any row says so. */
  boolean says(Predicate<Meaning> what) {
    return labels.stream().anyMatch(label -> says(label, what));
  }

  private static boolean says(Label label, Predicate<Meaning> what) {
    return label.meanings().values().stream().anyMatch(what);
  }

  /** The columns of labels from which nothing was learnt. */
  List<Integer> silent() {
    return labels.stream()
        .filter(label -> !label.is(QUALITY))
        .filter(
            label ->
                !says(
                    label,
                    one ->
                        one.isTelling()
                            || one.unit().isPresent()
                            || one.medium() != Medium.UNSTATED))
        .filter(label -> label.meanings().size() < 2 || !says(label, one -> !one.part().isEmpty()))
        .map(Label::column)
        .toList();
  }

  /**
   * Refuses labels that are understood only in part. Call it once all rows are read.
   *
   * @param directed the columns' names tell import from export
   * @param byMeter the kinds of row that each meter has
   */
  void check(boolean directed, Collection<? extends Collection<Kind>> byMeter) {
    for (String typed :
        Stream.concat(settings.importRows().stream(), settings.exportRows().stream()).toList()) {
      if (labels.stream()
          .flatMap(label -> label.meanings().keySet().stream())
          .noneMatch(typed::equalsIgnoreCase)) {
        throw table.refuse(
            "no row has the label "
                + TextFile.quote(typed)
                + ". It has "
                + quoted(labels.stream().flatMap(label -> label.meanings().keySet().stream()))
                + ".");
      }
    }
    if (namesRows()) {
      return;
    }
    for (Label label : labels) {
      // Such as the name of a tariff, which may be Export Saver.
      for (Kind kind :
          directed || label.isTyped() || says(one -> one.way().isIn())
              ? List.<Kind>of()
              : kinds.values()) {
        String cell = kind.cells.get(label.place());
        if (label.meanings().getOrDefault(cell, Meaning.NONE).way().isOut()
            && !Vocabulary.of(cell).rest().isEmpty()) {
          throw ask(
              label,
              kind.line,
              TextFile.quote(cell) + " may or may not mean that these rows are export");
        }
      }
      boolean ways =
          !directed
              && (label.is(DIRECTION)
                  || (label.is(TYPE) && says(label, one -> one.way() != Way.NONE)));
      boolean media = label.is(TYPE) && says(label, one -> one.medium() == Medium.ELECTRICITY);
      // With a meter for each direction, no two kinds of row meet at one time.
      boolean sorts =
          !directed
              && label.is(TYPE)
              && !label.is(QUALITY)
              && !label.words().matches(".*(meter|zahler).*")
              && differsByMeter(label, byMeter);
      for (Kind kind : ways || media || sorts ? kinds.values() : List.<Kind>of()) {
        String cell = kind.cells.get(label.place());
        Meaning own = label.meanings().getOrDefault(cell, Meaning.NONE);
        if (!cell.isEmpty()
            && !label.is(UNIT)
            && !meaningOf(kind, -1).isTelling()
            && (ways
                ? label.is(DIRECTION) || own.part().isEmpty()
                : own.medium() == Medium.UNSTATED && own.part().isEmpty())) {
          throw ask(
              label,
              kind.line,
              TextFile.quote(cell)
                  + " does not show whether these rows are import, export or neither");
        }
      }
    }
  }

  private static boolean differsByMeter(
      Label label, Collection<? extends Collection<Kind>> byMeter) {
    return byMeter.stream()
            .map(
                own ->
                    own.stream()
                        .map(kind -> kind.cells.get(label.place()))
                        .collect(Collectors.toSet()))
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
      Function<Kind, String> text = kind -> kind.cells.get(label.place());
      boolean differs = alike.stream().map(text).distinct().count() > 1;
      if (differs
          && (label.is(SERIES) || ((!label.is(QUALITY) || label.is(TYPE)) && meet.test(text)))) {
        throw ask(
            label,
            alike.get(1).line,
            "it tells several series apart, but not which are import, export or neither");
      }
    }
  }

  private BadInputException ask(Label label, long line, String cause) {
    return table.refuse(
        line,
        table.nameOf(label.column()),
        cause
            + ". "
            + NAME_ROWS
            + " It has "
            + quoted(label.meanings().keySet().stream())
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
