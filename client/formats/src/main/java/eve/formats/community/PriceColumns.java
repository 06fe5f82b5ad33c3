package eve.formats.community;

import eve.formats.JsonFile;
import eve.formats.TextFile;
import eve.formats.table.CsvNumbers;
import eve.formats.table.CsvTable;
import eve.formats.table.TimeColumns;
import eve.formats.table.Words;
import java.time.Instant;
import java.time.ZoneId;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds the prices in a supplier's or an exchange's file, and their unit. */
public final class PriceColumns {
  private static final Pattern PRICE =
      Pattern.compile("pri[cjxs]|preis|prezz|preci|hinta|(per|pro|/)_?[km]wh");
  private static final Pattern CENTS = Words.pattern("cts?|(euro?)?cents?|snt|pence|rappen|ore");

  /** Elsewhere in a name, these letters may be an area's. */
  private static final Pattern CENTS_PER_ENERGY =
      Words.pattern("(ct?|p|rp|gr)[\u20ac$]?( per| pro| je)? [km]wh");

  private static final Pattern CURRENCY =
      Words.pattern("eur|usd|gbp|chf|sek|nok|dkk|pln|czk|huf|ron|bgn|aud|nzd|cad|jpy");
  private static final Pattern CURRENCY_PER_ENERGY =
      Pattern.compile("(" + CURRENCY + "|[\u20ac$\u00a3])( per| pro| je)? [km]wh");
  private static final Pattern UNIT_COLUMN = Words.pattern("*unit|einheit|currency|wahrung");
  private static final Map<String, String> COINS =
      Map.of(
          "pence|p( per)? kwh",
          "GBP",
          "ore|kr",
          "SEK, NOK or DKK",
          "rappen|rp",
          "CHF",
          "zl|gr kwh",
          "PLN");
  private static final long LAST_MILLIS = 9_999_999_999_999L;

  private final CsvTable table;
  private final List<String> unitColumns;
  private final Map<List<String>, OptionalDouble> divisors = new HashMap<>();

  /** Opens a table, or aWATTar's JSON. */
  public PriceColumns(TextFile file) {
    table = CsvTable.dated(file.text().stripLeading().startsWith("{") ? ofAwattar(file) : file);
    unitColumns =
        table.columns().stream()
            .filter(name -> UNIT_COLUMN.matcher(Words.of(name)).find())
            .toList();
  }

  private static TextFile ofAwattar(TextFile file) {
    StringBuilder text = new StringBuilder("start,end,price,unit\n");
    JsonFile data = JsonFile.read(file).required("data");
    if (data.items().isEmpty()) {
      throw data.refuse("has no prices");
    }
    for (JsonFile item : data.items()) {
      text.append(
          String.format(
              Locale.ROOT,
              "%s,%s,%.9f,%s\n",
              Instant.ofEpochMilli(
                  item.required("start_timestamp").whole(1_000_000_000_000L, LAST_MILLIS)),
              Instant.ofEpochMilli(
                  item.required("end_timestamp").whole(1_000_000_000_000L, LAST_MILLIS)),
              item.required("marketprice").number(-100_000_000, 100_000_000),
              Words.of(item.required("unit").text())));
    }
    return new TextFile(file.name() + " (as a table of its data)", text.toString());
  }

  public CsvTable table() {
    return table;
  }

  /** The rows that count. Where ENTSO-E lists two auctions for a day, the first is the market's. */
  public List<CsvTable.Row> rows() {
    List<CsvTable.Row> first =
        table.rows().stream()
            .filter(row -> !row.text("sequence").matches("(?i)(sequence ?){0,2}[2-9]"))
            .toList();
    return first.isEmpty() ? table.rows() : first;
  }

  /** The zone of its times, which for Nord Pool's files is central Europe's in every country. */
  public ZoneId zone(ZoneId local) {
    return titles().anyMatch(title -> Words.of(title).startsWith("elspot prices"))
        ? ZoneId.of("CET")
        : local;
  }

  /** The columns with numbers that are called prices; failing that, all with numbers. */
  public List<String> candidates(TimeColumns times) {
    List<String> numbers = withNumbers(times);
    List<String> named = numbers.stream().filter(PRICE.asPredicate()).toList();
    return named.isEmpty() ? numbers : named;
  }

  /** The columns with a number, but for those of the time. */
  public List<String> withNumbers(TimeColumns times) {
    return IntStream.range(0, table.columns().size())
        .filter(k -> !times.used().contains(k))
        .filter(k -> table.rows().stream().anyMatch(row -> CsvNumbers.looksLikeOne(row.text(k))))
        .mapToObj(table.columns()::get)
        .toList();
  }

  private String cellsOf(CsvTable.Row row) {
    return String.join(" ", unitColumns.stream().map(row::text).toList());
  }

  private Stream<String> titles() {
    return table.above().stream().flatMap(List::stream);
  }

  /** A column's name and, where that has no unit, what the row or else the title says of it. */
  private String unitOf(String column, CsvTable.Row row) {
    String own = table.titles().get(table.columns().indexOf(column));
    String cells = cellsOf(row);
    if (energyIn(own) > 0 || energyIn(cells) > 0) {
      return own + " " + (energyIn(own) > 0 && energyIn(cells) > 0 ? "" : cells);
    }
    List<String> titles = titles().filter(title -> energyIn(title) > 0).toList();
    // Nord Pool's own download gives only the currency, and all its prices are for a MWh.
    boolean nordPool =
        table.columns().contains("delivery_start_(cet)")
            && column.matches(".*price_\\([a-z]{3}\\)");
    return own + " " + cells + " " + (nordPool ? "MWh" : titles.size() == 1 ? titles.get(0) : "");
  }

  /** The kWh in the unit that a text names; 0 for none, or two. */
  private static int energyIn(String text) {
    String letters = Words.of(text).replace(" ", "");
    return letters.contains("kwh") == letters.contains("mwh")
        ? 0
        : letters.contains("mwh") ? 1000 : 1;
  }

  /**
   * What turns a row's number into whole units of the currency for a kWh; empty if the file does
   * not say.
   */
  public OptionalDouble divisor(String column, CsvTable.Row row) {
    return divisors.computeIfAbsent(
        List.of(column, cellsOf(row)),
        key -> {
          String unit = unitOf(column, row);
          return energyIn(unit) == 0
              ? OptionalDouble.empty()
              : OptionalDouble.of(energyIn(unit) * (isCents(unit) ? 100 : 1));
        });
  }

  /** Tells whether a column's name speaks of cents, with or without a unit of energy. */
  public static boolean isCents(String name) {
    String words = Words.of(name);
    return name.contains("\u00a2")
        || CENTS_PER_ENERGY.matcher(words).find()
        || (CENTS.matcher(words).find() && !CURRENCY_PER_ENERGY.matcher(words).find());
  }

  /** Its code, or those of the currencies that have its coin. */
  Optional<String> currency(String column, CsvTable.Row row) {
    String words =
        Words.of(unitOf(column, row).replace("\u20ac", " eur ").replace("\u00a3", " gbp "));
    return CURRENCY
        .matcher(words)
        .results()
        .findFirst()
        .map(found -> found.group().toUpperCase(Locale.ROOT))
        .or(
            () ->
                COINS.entrySet().stream()
                    .filter(coin -> Words.pattern(coin.getKey()).matcher(words).find())
                    .map(Map.Entry::getValue)
                    .sorted()
                    .findFirst());
  }
}
