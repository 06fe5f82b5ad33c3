package eve.formats.meter;

import static eve.formats.table.Words.pattern;

import eve.formats.meter.Meaning.Medium;
import eve.formats.meter.Meaning.Way;
import eve.formats.meter.Part.Split;
import eve.formats.table.Words;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A column whose texts may say what kind of row it is, with what each of them means. Its name shows
 * how far they can be trusted. Belongs to one thread.
 */
final class Label {
  private static final Pattern DIRECTION =
      pattern(
          "*direction|*richtung|*richting|*retning|*riktning|flow|sens|sentido|verso|kierunek|*suunta|smer");
  private static final Pattern TYPE =
      pattern(
          "*typ|*type|tipo|*tyyppi|art|(mess|energie|werte?|daten)art|tipus|kind|soort|[ck]ategor*|commodity|medium|fuel|sparte|service|register*|channel|kanal|suffix|*stream|obis*|quantity|grandeur|magnitud*|measure*|metric|parameter");
  private static final Pattern SERIES = pattern("entity|sensor|statistic|series|topic");
  private static final Pattern UNIT =
      pattern("units?|uom|*einheit|unite|eenheid|unidad*|unita|enh[ea][td]|yksikko*|jednostka");
  private static final Pattern QUALITY =
      pattern(
          "estimat*|ersatz*|substitut*|quali*|[ck]ali*|*kwaliteit|laatu|*status|read ?type|metodo|obtencion");

  /** A person's or a product's name may hold any word. */
  private static final Pattern FREE_TEXT =
      pattern(
          "(?<!(register|channel|sensor|series) )*name|naam|nom|nombre|ad+res+e?|street|strasse|city|ort|site|location|place|town|member|mitglied|tenant|customer|kunde|owner|notes?|comments?|remarks?|*merkung*|events?|plan|contract|supplier|currency");

  private static final Pattern ESTIMATE =
      Pattern.compile(
          "(?i)[esf]\\d{0,2}|l[23]|.*(estim|ersatz|subst|gesch|interpol|arvio|stimat).*");
  private static final Pattern NO = Pattern.compile("(?i)|-|0|n|no|nein|non|false|falsch|a|actual");

  /** As the Australian market names channels: E for import, B for export, Q and K for reactive. */
  private static final Pattern SUFFIX = Pattern.compile("(?i)(?:\\w{1,12}#)?([EBQK])[1-9]");

  private static final Pattern OF_METER = pattern("meter*|zahler*");
  private static final Pattern TARIFF = pattern("*tari*");
  private static final Pattern PHASE = pattern("phase|fase");

  final int column;
  final boolean isDirection;
  final boolean isType;
  final boolean isSeries;
  final boolean isUnit;
  final boolean isQuality;

  /** It asks "estimated?", and so says yes by any mark. */
  final boolean asks;

  private final String words;
  private final Map<String, Meaning> meanings = new LinkedHashMap<>();

  /** The different meanings, which are few however many texts there are. */
  private final Set<Meaning> said = new HashSet<>();

  Label(int column, String title) {
    this.column = column;
    words = Words.of(title);
    isDirection = DIRECTION.matcher(words).find();
    isType = TYPE.matcher(words).find();
    isSeries = SERIES.matcher(words).find();
    isUnit = UNIT.matcher(words).find();
    isQuality = QUALITY.matcher(words).find();
    asks = isQuality && ESTIMATE.matcher(words).matches() && !words.contains("real");
  }

  /** Tells whether its name says that its texts are about the values. */
  boolean isTyped() {
    return isType || isDirection || isSeries || isUnit;
  }

  /** Tells whether it is the type of the values, and not that of the meter or of the quality. */
  boolean isTypeOfValues() {
    return isType && !isQuality && !OF_METER.matcher(words).find();
  }

  boolean marksEstimate(String cell) {
    return asks ? !NO.matcher(cell).matches() : isQuality && ESTIMATE.matcher(cell).matches();
  }

  void learn(String cell, MeterSettings settings) {
    if (meanings.containsKey(cell)) {
      return;
    }
    Meaning meaning = read(cell);
    for (Way way : List.of(Way.IMPORT, Way.EXPORT)) {
      if (settings.rows(way).stream().anyMatch(cell::equalsIgnoreCase)) {
        meaning = meaning.with(way).with(Medium.ELECTRICITY).with(Part.of(Split.ROW, cell));
      }
    }
    meanings.put(cell, meaning);
  }

  private Meaning read(String cell) {
    // A status such as "received" says nothing of the energy.
    if (!isTyped() && (isQuality || FREE_TEXT.matcher(words).find())) {
      return Meaning.NONE;
    }
    Matcher suffix = SUFFIX.matcher(cell);
    if (isType && !isQuality && suffix.matches()) {
      String letter = suffix.group(1).toUpperCase(Locale.ROOT);
      return "QK".contains(letter)
          ? Meaning.NONE.with(Medium.NOT_ACTIVE_ENERGY)
          : Meaning.NONE
              .with(letter.equals("E") ? Way.IMPORT : Way.EXPORT)
              .with(Part.of(Split.CHANNEL, cell));
    }
    Meaning meaning = Vocabulary.of(cell);
    boolean tariff = TARIFF.matcher(words).find();
    if ((tariff || PHASE.matcher(words).find())
        && meaning.part().isWhole()
        && !meaning.total()
        && !meaning.isTelling()) {
      meaning = meaning.with(Part.of(tariff ? Split.TARIFF : Split.PHASE, cell));
    }
    // Elsewhere, W is a mark of quality.
    return isUnit || cell.length() > 1 ? meaning : meaning.withUnit(Optional.empty());
  }

  /**
   * Decides, once all texts are known, whether they are about the values. Under a name that does
   * not say so, "Water Lane" or "Export Saver" may be anything, and then counts for nothing.
   *
   * @return a text that would matter if it were meant so
   */
  Optional<String> settle() {
    List<Meaning> all =
        meanings.entrySet().stream()
            .filter(one -> !one.getKey().isEmpty())
            .map(Map.Entry::getValue)
            .toList();
    boolean understood =
        all.stream()
            .allMatch(
                one -> one.isTelling() || one.medium() != Medium.UNSTATED || one.rest().isEmpty());
    boolean plain =
        all.stream()
            .allMatch(one -> one.rest().isEmpty() && one.medium() != Medium.NOT_ACTIVE_ENERGY);
    boolean paired =
        all.stream()
            .anyMatch(
                one ->
                    one.medium() == Medium.ELECTRICITY
                        || (one.way().isIn() && one.medium().counts())
                        || one.unit().isPresent());
    boolean trusted = isTyped() || plain || (understood && paired && all.size() > 1);
    Optional<String> doubt =
        meanings.keySet().stream()
            .filter(
                text ->
                    !trusted
                        && (of(text).way().isOut() || of(text).medium() == Medium.NOT_ELECTRICITY))
            .findFirst();
    meanings.replaceAll(
        (text, one) ->
            (trusted || one.part().is(Split.ROW) ? one : one.with(Way.NONE).with(Medium.UNSTATED))
                .withRest(""));
    meanings
        .values()
        .forEach(
            one ->
                said.add(
                    one.with(one.part().isWhole() ? Part.WHOLE : Part.of(Split.TARIFF, "any"))));
    return doubt;
  }

  Meaning of(String cell) {
    return meanings.getOrDefault(cell, Meaning.NONE);
  }

  Set<String> texts() {
    return meanings.keySet();
  }

  /** Tells whether any of its texts says so. */
  boolean says(Predicate<Meaning> what) {
    return said.stream().anyMatch(what);
  }

  /** Tells whether it names the type of the values in a word that EVE does not know. */
  boolean isForeign() {
    return isTypeOfValues()
        && !isUnit
        && isSilent()
        && texts().size() == 1
        && texts().stream().anyMatch(text -> Vocabulary.of(text).rest().matches(".*\\p{L}{5}.*"));
  }

  /** Tells whether nothing was learnt from it. */
  boolean isSilent() {
    return !isQuality
        && !says(
            one ->
                one.isTelling()
                    || one.unit().isPresent()
                    || one.medium() != Medium.UNSTATED
                    || (meanings.size() > 1 && !one.part().isWhole()));
  }
}
