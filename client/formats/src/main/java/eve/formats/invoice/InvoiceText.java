package eve.formats.invoice;

import eve.billing.Tally;
import eve.formats.community.Language;
import eve.formats.invoice.InvoiceAmounts.Item;
import eve.wire.BillSums;
import eve.wire.CommunityTerms;
import eve.wire.InvoiceBody;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.LocalDate;
import java.time.YearMonth;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * The words and figures of an invoice that need no name: what is printed, and what a member checks.
 * Java's locale data is not used, since it changes between releases.
 */
final class InvoiceText {
  private static final int PRICE_DECIMALS = 4;

  /** A line of the table. A cell that does not apply is empty. */
  record Line(String label, String kwh, String price, String amount) {
    String text() {
      return String.join(" ", label, kwh, price, amount);
    }
  }

  private final InvoiceBody body;
  private final CommunityTerms terms;
  private final Language language;
  private final InvoiceAmounts amounts;

  InvoiceText(InvoiceBody body, CommunityTerms terms, Language language) {
    this.body = body;
    this.terms = terms;
    this.language = language;
    amounts = new InvoiceAmounts(body, terms.getCurrency());
  }

  String say(Phrase phrase, Object... parts) {
    return String.format(Locale.ROOT, phrase.in(language), parts);
  }

  String title() {
    return body.getNumber() == 0 ? say(Phrase.PREVIEW) : say(Phrase.INVOICE, body.getNumber());
  }

  List<String> facts() {
    List<String> facts = new ArrayList<>();
    if (!body.getIssued().isEmpty()) {
      facts.add(say(Phrase.ISSUED, date(LocalDate.parse(body.getIssued()))));
    }
    if (!isOfCorrectionsOnly()) {
      facts.add(say(Phrase.PERIOD, date(firstDay(body)), date(lastDay(body))));
    }
    facts.add(say(Phrase.MEMBER, body.getMember()));
    if (!body.getMeteringPoint().isEmpty()) {
      facts.add(say(Phrase.POINT, body.getMeteringPoint()));
    }
    return facts;
  }

  static LocalDate firstDay(InvoiceBody body) {
    return body.getDaysCount() == 0
        ? YearMonth.parse(body.getMonth()).atDay(1)
        : LocalDate.parse(body.getDays(0).getDate());
  }

  static LocalDate lastDay(InvoiceBody body) {
    return body.getDaysCount() == 0
        ? YearMonth.parse(body.getMonth()).atEndOfMonth()
        : LocalDate.parse(body.getDays(body.getDaysCount() - 1).getDate());
  }

  Line header() {
    return new Line(
        say(Phrase.ITEM), "kWh", say(Phrase.MEAN_PRICE, terms.getCurrency()), terms.getCurrency());
  }

  List<Line> lines() {
    List<Line> lines = isOfCorrectionsOnly() ? new ArrayList<>() : ownLines();
    for (InvoiceBody.Revised revised : body.getRevisedList()) {
      BillSums difference = revised.getDifference();
      lines.add(
          plain(
              say(
                  Phrase.REVISED,
                  month(YearMonth.parse(revised.getMonth())),
                  money(amounts.round(difference.getVatMicros()))),
              amounts.round(Tally.totalMicros(difference))));
    }
    addUnlessZero(lines, Phrase.GAIN, Item.GAIN);
    addUnlessZero(lines, Phrase.ROUNDING, Item.ROUNDING);
    return lines;
  }

  /** One who has left may still get an invoice, when a month of its membership is corrected. */
  private boolean isOfCorrectionsOnly() {
    return body.getDaysCount() == 0
        && body.getRevisedCount() > 0
        && body.getSums().equals(BillSums.getDefaultInstance());
  }

  private List<Line> ownLines() {
    BillSums sums = body.getSums();
    List<Line> lines = new ArrayList<>();
    lines.add(
        energy(Phrase.LOCAL_PURCHASE, sums.getLocalImportMwh(), sums.getLocalPurchaseMicros(), 1));
    lines.add(
        energy(
            Phrase.SUPPLIER_PURCHASE,
            sums.getDeficitMwh() - sums.getLocalImportMwh(),
            sums.getSupplierPurchaseMicros(),
            1));
    if (sums.getSurplusMwh() != 0
        || sums.getLocalSaleMicros() != 0
        || sums.getSupplierSaleMicros() != 0) {
      lines.add(energy(Phrase.LOCAL_SALE, sums.getLocalExportMwh(), sums.getLocalSaleMicros(), -1));
      lines.add(
          energy(
              Phrase.SUPPLIER_SALE,
              sums.getSurplusMwh() - sums.getLocalExportMwh(),
              sums.getSupplierSaleMicros(),
              -1));
    }
    // What its schedules took, less what they gave. A mean price of the two would say nothing.
    long scheduledMwh =
        sums.getImportMwh() - sums.getExportMwh() - sums.getDeficitMwh() + sums.getSurplusMwh();
    if (amounts.of(Item.DISPATCH).signum() != 0 || kwh(scheduledMwh).signum() != 0) {
      lines.add(
          new Line(
              say(Phrase.DISPATCH),
              number(kwh(scheduledMwh)),
              "",
              number(amounts.of(Item.DISPATCH))));
    }
    // What VAT was not taken on. With a dispatch, the sums do not tell.
    BigDecimal untaxed =
        amounts.round(
            sums.getDispatchMicros() != 0 || sums.getTaxedMicros() == 0
                ? 0
                : sums.getLocalPurchaseMicros()
                    + sums.getSupplierPurchaseMicros()
                    + sums.getFeesMicros()
                    + sums.getDuesMicros()
                    - sums.getTaxedMicros());
    lines.add(plain(say(Phrase.FEES), amounts.of(Item.FEES).subtract(untaxed)));
    if (untaxed.signum() != 0) {
      lines.add(plain(say(Phrase.SELLING_FEES), untaxed));
    }
    lines.add(plain(say(Phrase.DUES, body.getDaysCount()), amounts.of(Item.DUES)));
    addUnlessZero(lines, Phrase.PENALTY, Item.PENALTY);
    lines.add(plain(vatLabel(), amounts.of(Item.VAT)));
    return lines;
  }

  /** A vote may have changed the rate since some of the lines, and then no one rate is true. */
  private String vatLabel() {
    BillSums sums = body.getSums();
    double rate = terms.getFees().getVatRate();
    String base = money(amounts.round(sums.getTaxedMicros()));
    // Each interval's VAT is rounded to a millionth, and a month has at most 44,700 intervals.
    return Math.abs(rate * (double) sums.getTaxedMicros() - (double) sums.getVatMicros()) > 25_000
        ? say(Phrase.MIXED_VAT, base)
        : say(
            Phrase.VAT,
            number(BigDecimal.valueOf(rate).movePointRight(2).stripTrailingZeros()),
            base);
  }

  private void addUnlessZero(List<Line> lines, Phrase label, Item item) {
    if (amounts.of(item).signum() != 0) {
      lines.add(plain(say(label), amounts.of(item)));
    }
  }

  private Line plain(String label, BigDecimal amount) {
    return new Line(label, "", "", number(amount));
  }

  private Line energy(Phrase label, long mwh, long micros, int sign) {
    return new Line(
        say(label),
        number(kwh(mwh)),
        kwh(mwh).signum() == 0
            ? ""
            : number(
                BigDecimal.valueOf(sign * micros)
                    .divide(BigDecimal.valueOf(mwh), PRICE_DECIMALS, RoundingMode.HALF_UP)),
        number(amounts.round(micros)));
  }

  static BigDecimal kwh(long mwh) {
    return BigDecimal.valueOf(mwh, 6).setScale(2, RoundingMode.HALF_UP);
  }

  BigDecimal due() {
    return amounts.due();
  }

  Line total() {
    return new Line(
        say(due().signum() < 0 ? Phrase.CREDIT : Phrase.DUE), "", "", money(due().abs()));
  }

  /** Tells whether it has a month of its own to compare. */
  boolean showsSaving() {
    return !isOfCorrectionsOnly();
  }

  String saving() {
    return say(
        amounts.saved().signum() < 0 ? Phrase.LOST : Phrase.SAVED, money(amounts.saved().abs()));
  }

  String alone() {
    return say(
            amounts.alone().signum() < 0 ? Phrase.ALONE_EARNED : Phrase.ALONE_PAID,
            money(amounts.alone().abs()))
        + (body.getRevisedCount() == 0 ? "" : " " + say(Phrase.WITHOUT_CORRECTIONS));
  }

  List<String> cautions() {
    List<String> cautions = new ArrayList<>();
    if (body.getSums().getMissingIntervals() > 0) {
      cautions.add(say(Phrase.MISSING, body.getSums().getMissingIntervals()));
    }
    if (body.getSums().getProvisionalIntervals() > 0) {
      cautions.add(say(Phrase.UNCONFIRMED, body.getSums().getProvisionalIntervals()));
    }
    return cautions;
  }

  String date(LocalDate day) {
    return day.getDayOfMonth()
        + (language == Language.DE ? ". " : " ")
        + month(YearMonth.from(day));
  }

  private String month(YearMonth month) {
    return say(Phrase.MONTHS).split(" ", -1)[month.getMonthValue() - 1] + " " + month.getYear();
  }

  private String money(BigDecimal amount) {
    return number(amount) + " " + terms.getCurrency();
  }

  String number(BigDecimal value) {
    String[] parts = value.toPlainString().split("\\.", -1);
    boolean german = language == Language.DE;
    String whole = parts[0].replaceAll("(?<=\\d)(?=(\\d{3})+$)", german ? "." : ",");
    return parts.length == 1 ? whole : whole + (german ? "," : ".") + parts[1];
  }
}
