package eve.formats.meter;

import static eve.formats.table.Words.pattern;

import eve.formats.meter.Meaning.Count;
import eve.formats.meter.Meaning.Medium;
import eve.formats.meter.Meaning.Way;
import eve.formats.meter.Part.Split;
import eve.formats.table.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The words that meters' tables use, in the languages of their makers. A word that is not here
 * leads to a question, so one with two senses is better left out.
 */
final class Vocabulary {
  private static final Pattern OBIS =
      Pattern.compile(
          "(?<![\\d.])(?:(\\d)[-.]\\d{1,2}[:.])?(\\d{1,2})[._](\\d{1,2})[._](\\d|(?<=:.{4,6})\\d{2,3})(?:[*.]255)?(?![\\d.])");
  private static final Pattern SIGNED =
      Pattern.compile(
          "(?<![\\p{L}\\d])(?:([APQR])([-+\u2212])|([-+\u2212])([APQR]))(?![\\p{L}\\d])");
  private static final Pattern PER_ENERGY = Pattern.compile("(?i)(/|per|pro)[ _]?[km]wh");

  private static final Pattern NOT_ELECTRICITY =
      pattern(
          "(erd|aard|natural )?ga[sz](verbr*|zahler|meter|usage|consumption)?|kaasu|plyn|m3|therms?|ccf|gj|lit(er|re)s?|gal(lon)?s?"
              + "|(?<!hot )water(?! heat)(verbruik|meter)?|(kalt|trink)?wasser(verbrauch|zahler)?|eau|agua|acqua|vatten|vand|vesi|woda"
              + "|heat(?! ?pump)|district heating|(fern|nah)?wa?erme|(fern|nah)?warme|(stads)?warmte|fj[ae]rn?varme|kaukolampo");
  private static final Pattern NOT_ENERGY =
      pattern(
          "*prices?|costs?|*preis*|*kosten*|kost(nad*)?|prijs|prix|pris|precio|prezzo|betrag|bedrag|montant|[$\u20ac\u00a3%]|eur|usd|gbp|chf|co2*|carbon"
              + "|[km]?varh?|[km]?vah?|rea[ck]?t+i[vf]*|blind*|schein*|apparent*|indu[ck]ti*|[ck]apa[cz]iti*|bierna|loisteho|max|maxim*|minim*|forecast*|prognose*");

  /** These name no energy, unless a unit of energy stands beside them. */
  private static final Pattern OTHER_QUANTITY =
      pattern(
          "volt*|spannung|tension|current|amp(ere)?s?|temp*|lampotila|\u00b0[cf]?|factor|freq*|hz|soc|charges?|tax|vat|percent*|importe|importo|humidity|weather");

  private static final Pattern ELECTRICITY =
      pattern("ele[ck]tri*|strom|stroom|elec|elek|el|sahko|luz");
  private static final Pattern SHARE =
      pattern(
          "self( ?(consum*|use*|suff*))?|eigen*( verbr*)?|selbst*|direkt*|direct|zelf*|auto ?cons*|rest(netz|u)*|residual|*gemeinschaft*|community|shared|anteil|g 0[23]");
  private static final Pattern TO_GRID =
      pattern(
          "(\\p{L}+ )?(to|into|ins|zum|naar|vers|til|till) (the |het |le )?(grid|netz?|nett?et|reseau)");
  private static final Pattern FROM_GRID =
      pattern("(\\p{L}+ )?(from|vom|aus|van|fra|fran) (the |dem |het )?(grid|netz?|nett?et)");
  private static final Pattern EXPORT =
      pattern(
          "*export*|*einspeis*|eingespeist*|feed ?in|fed in|in[jy]e[ck]?[ct]*|injecao|iniez*|immess*|immission*|received|returned|returns?|terug*( ?gelever*)?|ru?e?cklief*"
              + "|surplus*|*ue?berschuss*|excedent*|vertid*|sold|outflow|outgoing|reverse|inmat*|innmat*|oddan*|oddaw*|dodavk*|oddaj*|betaplal*|visszatapl*|myynti|e18|as(?= kwh)");
  private static final Pattern IMPORT =
      pattern(
          "*import*|*bezug*|bezogen*|entnahme|delivered|afname|afgenomen|soutir*|prelev*|preliev*|purchased?|bought|inflow|incoming|forward|uttag|pobor|pobran*|odber*|prejet*|vetelez*|osto|e17|ae(?= kwh)");
  private static final Pattern USE =
      pattern(
          "*consum*|*consom*|*usage|used?|*verbrauch*|*verbruik*|for?bru[gk]*|*kulutus*|zuzycie|spotreb*|tarbi*|fogyaszt*");
  private static final Pattern GENERATION =
      pattern(
          "genera[tcz]*|produ(?!ct\\b|kt\\b|cto\\b)*|*erzeug*|solar*|pv|yield|*ertrag*|inverter|inv|wechselrichter|omvormer|eac|pac|opwek*|*tuotanto*|vyrob*|toot*");
  private static final Pattern EITHER =
      pattern("*lieferung|geliefert*|abgabe|levering|geleverd*|supplied");
  private static final Pattern NET = pattern("net|netto|saldo|balance");
  private static final Pattern REGISTER =
      pattern(
          "register*|[ck]umul*|counter|*stand(en)?|stande|index|lifetime|meter read(ing)?s?|lectura|lukema");
  private static final Pattern PERHAPS_REGISTER = pattern("readings?");
  private static final Pattern TOTAL = pattern("totaa?le?|sum|summe|gesamt*|24 ?hr?|all");
  private static final Pattern PHASE = pattern("(?:l|phase ?|fase ?)([123abc])(?!\\d)");
  private static final Pattern TARIFF =
      pattern(
          "(?:[tfp]|tarif ?|tariff ?|tarifa ?|tarief ?|rate ?|zone ?|tou ?|tier ?|electricity |register )[1-9](?!\\d)|(?:super )?(?:off|on|mid|part|semi)? ?peak|shoulder|[hn]t|h[pc]|heures (pleines|creuses)"
              + "|day|night|dag|nacht|tag|jour|nuit|dal|piek|norma+l|(low|high|laag|hoog)(?= tari)|(hoch|nieder|dag|nacht|dal|piek)tarie?f|punta|llano|valle|ponta|cheias?|vazio|weekend|paiva|yo");

  /** Words that say nothing of which series is meant. */
  private static final Pattern FILLER =
      pattern(
          "[km]? ?wh?|(kilo|mega)?watts?|hours?|energ*|a[ck]?t+i[vf]*|wirk*|power|leistung|values?|wert*|valeur|valor*|waarde|volume*|menge|quantity|amount|interval|grid|netz|tari*|rate|in|of|the|de|van");

  private static final Pattern OF_GAS =
      Pattern.compile(
          "((volumen?|consumption|usage|verbrauch|verbruik) )?m3|(calorific|brennwert|heizwert|zustandszahl).*");

  private String words;

  private Vocabulary(String words) {
    this.words = words;
  }

  /** What a column's name or a cell says. */
  static Meaning of(String text) {
    if (text.equalsIgnoreCase("p_kw")) {
      return Meaning.NONE.with(Way.EXPORT).withUnit(Optional.of(Unit.KW));
    }
    Matcher obis = OBIS.matcher(text);
    Meaning coded = obis.find() ? ofObis(obis) : Meaning.NONE;
    Matcher signed = SIGNED.matcher(obis.replaceAll(" "));
    if (signed.find()) {
      coded = coded.and(ofSigned(signed.group()));
    }
    Optional<Unit> unit = Unit.in(text);
    Meaning said = new Vocabulary(Words.of(signed.replaceAll(" "))).take(unit);
    Meaning both = said.and(coded);
    both = coded.part().isWhole() ? both : both.with(coded.part());
    return PER_ENERGY.matcher(text).find() ? both.with(Medium.NOT_ACTIVE_ENERGY) : both;
  }

  /** Tells whether a column belongs to gas without saying so, so that kWh beside it may be gas. */
  static boolean hintsAtGas(String title) {
    return OF_GAS.matcher(Words.of(title)).matches();
  }

  private static Meaning ofSigned(String code) {
    return code.contains("Q") || code.contains("R")
        ? Meaning.NONE.with(Medium.NOT_ACTIVE_ENERGY)
        : Meaning.NONE.with(code.contains("+") ? Way.IMPORT : Way.EXPORT);
  }

  /** A code of IEC 62056-61: the medium, the quantity and phase, how it is counted, the tariff. */
  private static Meaning ofObis(MatchResult code) {
    int quantity = Integer.parseInt(code.group(2));
    int counting = Integer.parseInt(code.group(3));
    int tariff = Integer.parseInt(code.group(4));
    Way way =
        switch (quantity > 80 ? 0 : quantity % 20) {
          case 1 -> Way.IMPORT;
          case 2 -> Way.EXPORT;
          case 16 -> Way.NET;
          default -> Way.NONE;
        };
    Medium medium = Medium.ELECTRICITY;
    if (code.group(1) != null && !code.group(1).equals("1")) {
      medium = Medium.NOT_ELECTRICITY;
    } else if (way == Way.NONE || !List.of(4, 5, 7, 8, 9, 29).contains(counting)) {
      medium = Medium.NOT_ACTIVE_ENERGY;
    }
    Part part =
        Part.of(Split.PHASE, quantity > 20 ? "" + quantity / 20 : "")
            .and(Part.of(Split.TARIFF, tariff > 0 ? "t" + tariff : ""));
    return new Meaning(
        way,
        Optional.empty(),
        medium,
        counting == 8 ? Count.REGISTER : Count.UNSTATED,
        part,
        part.isWhole(),
        "");
  }

  /** Takes each word out as it is understood, so that "teruglevering" is not also "levering". */
  private Meaning take(Optional<Unit> unit) {
    List<String> phases = all(PHASE);
    List<String> tariffs = all(TARIFF);
    Medium medium = has(ELECTRICITY) ? Medium.ELECTRICITY : Medium.UNSTATED;
    // "Electric heat" is electricity, and yet a series of its own.
    if (medium == Medium.UNSTATED && has(NOT_ELECTRICITY)) {
      medium = Medium.NOT_ELECTRICITY;
    } else if (has(NOT_ENERGY) || (unit.isEmpty() && has(OTHER_QUANTITY))) {
      medium = Medium.NOT_ACTIVE_ENERGY;
    }
    boolean total = TOTAL.matcher(words).find();
    Way way = way();
    has(TOTAL);
    Count count =
        has(REGISTER) ? Count.REGISTER : has(PERHAPS_REGISTER) ? Count.PERHAPS : Count.UNSTATED;
    has(FILLER);
    Part part =
        Part.of(Split.PHASE, String.join(" ", phases))
            .and(Part.of(Split.TARIFF, String.join(" ", tariffs)));
    return new Meaning(way, unit, medium, count, part, total, words.strip().replaceAll(" +", " "));
  }

  private Way way() {
    boolean share = has(SHARE);
    boolean out = has(TO_GRID);
    boolean in = has(FROM_GRID);
    out |= has(EXPORT);
    in |= has(IMPORT);
    boolean use = has(USE);
    boolean made = has(GENERATION);
    boolean either = has(EITHER);
    boolean net = has(NET);
    if (share) {
      return Way.SHARE;
    }
    if ((out && (in || use)) || (made && (in || use))) {
      return Way.BOTH;
    }
    if (in || out) {
      return in ? Way.IMPORT : Way.EXPORT;
    }
    if (net) {
      return made ? Way.BOTH : Way.NET;
    }
    if (use || made) {
      return use ? Way.USE : Way.GENERATION;
    }
    return either ? Way.EITHER : Way.NONE;
  }

  private boolean has(Pattern kind) {
    return !all(kind).isEmpty();
  }

  private List<String> all(Pattern kind) {
    List<String> found = new ArrayList<>();
    words =
        kind.matcher(words)
            .replaceAll(
                match -> {
                  found.add(match.group().strip());
                  return " ";
                });
    return found;
  }
}
