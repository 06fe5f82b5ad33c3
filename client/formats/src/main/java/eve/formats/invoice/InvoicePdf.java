package eve.formats.invoice;

import com.google.protobuf.ByteString;
import eve.formats.Labels;
import eve.formats.community.CommunityFile;
import eve.formats.community.Language;
import eve.formats.community.Member;
import eve.formats.invoice.Sheet.Ink;
import eve.formats.invoice.Sheet.Style;
import eve.wire.CommunityTerms;
import eve.wire.InvoiceBody;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;
import org.apache.pdfbox.cos.COSArray;
import org.apache.pdfbox.cos.COSName;
import org.apache.pdfbox.cos.COSString;
import org.apache.pdfbox.pdfwriter.compress.CompressParameters;
import org.apache.pdfbox.pdmodel.PDDocument;

/**
 * Prints a community's invoices. The same input gives the same bytes, so that a hash can stand for
 * an invoice. Belongs to one thread; use one for a whole run, since it holds the font.
 */
public final class InvoicePdf {
  private static final Style TEXT = new Style(10, false, Ink.BLACK);
  private static final Style BOLD = new Style(11, true, Ink.BLACK);
  private static final Style QUIET = new Style(9, false, Ink.GREY);
  private static final Style CAUTION = new Style(9, true, Ink.RED);
  private static final float KWH_END = 372;
  private static final float PRICE_END = 456;
  private static final int ID_BYTES = 16;

  /**
   * How one invoice is printed.
   *
   * @param othersMissing other members lack readings, which makes this invoice provisional too
   * @param salt goes into the document's id, so that nobody can guess an invoice from its hash
   */
  public record Options(Language language, boolean othersMissing, ByteString salt) {
    /** The member's own language, or else the community's, and no salt. */
    public static Options of(CommunityFile community, Member member) {
      return new Options(member.language().orElse(community.language()), false, ByteString.EMPTY);
    }

    public Options salted(ByteString bytes) {
      return new Options(language, othersMissing, bytes);
    }
  }

  private final CommunityFile community;
  private final CommunityTerms terms;
  private final Typeface typeface;

  public InvoicePdf(CommunityFile community) throws IOException {
    this(community, community.terms());
  }

  /** Takes the currency and the rate of VAT from {@code terms}, such as those on the ledger. */
  public InvoicePdf(CommunityFile community, CommunityTerms terms) throws IOException {
    this.community = community;
    this.terms = terms;
    typeface = new Typeface();
  }

  public byte[] render(InvoiceBody body, Member member, Options options) throws IOException {
    InvoiceText text = new InvoiceText(body, terms, options.language());
    try (PDDocument document = new PDDocument()) {
      try (Sheet sheet = new Sheet(document, typeface)) {
        parties(sheet, member, text);
        sheet.paragraph(
            text.title(), new Style(17, true, body.getNumber() == 0 ? Ink.RED : Ink.BLACK));
        sheet.down(3);
        paragraphs(sheet, text.facts(), TEXT);
        table(sheet, text);
        paragraphs(sheet, payment(body, member, text), TEXT);
        sheet.down(10);
        if (text.showsSaving()) {
          boolean saves = new InvoiceAmounts(body, terms.getCurrency()).saved().signum() >= 0;
          sheet.paragraph(text.saving(), new Style(11, true, saves ? Ink.GREEN : Ink.BLACK));
          sheet.paragraph(text.alone(), TEXT);
        }
        sheet.down(4);
        paragraphs(sheet, text.cautions(), CAUTION);
        if (options.othersMissing() && text.cautions().isEmpty()) {
          sheet.paragraph(text.say(Phrase.OTHERS_MISSING), CAUTION);
        }
        MonthChart.draw(sheet, body, text);
      }
      document.getDocumentInformation().setTitle(text.title());
      document.getDocumentCatalog().setLanguage(Labels.label(options.language()));
      document.getDocument().getTrailer().setItem(COSName.ID, id(body, options.salt()));
      ByteArrayOutputStream bytes = new ByteArrayOutputStream();
      document.save(bytes, CompressParameters.NO_COMPRESSION);
      return bytes.toByteArray();
    }
  }

  /** Without an id of its own, PDFBox would make one from the clock. */
  private static COSArray id(InvoiceBody body, ByteString salt) {
    try {
      byte[] digest =
          MessageDigest.getInstance("SHA-256")
              .digest(salt.concat(body.toByteString()).toByteArray());
      byte[] id = Arrays.copyOf(digest, ID_BYTES);
      return new COSArray(List.of(new COSString(id), new COSString(id)));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every Java has SHA-256", e);
    }
  }

  private void parties(Sheet sheet, Member member, InvoiceText text) throws IOException {
    CommunityFile.Issuer issuer = community.issuer();
    sheet.paragraph(terms.getName(), new Style(14, true, Ink.GREEN));
    sheet.paragraph(String.join(", ", issuer.address().lines().toList()), QUIET);
    if (!issuer.vatId().isEmpty()) {
      sheet.paragraph(text.say(Phrase.VAT_ID, issuer.vatId()), QUIET);
    }
    sheet.down(30);
    sheet.paragraph(member.name(), BOLD);
    List<String> address = List.of(member.address().split("\n|, ", 4));
    paragraphs(sheet, address, TEXT);
    sheet.down(22);
  }

  private static void table(Sheet sheet, InvoiceText text) throws IOException {
    sheet.down(12);
    row(sheet, text.header(), QUIET);
    sheet.rule();
    for (InvoiceText.Line line : text.lines()) {
      row(sheet, line, TEXT);
    }
    sheet.rule();
    row(sheet, text.total(), new Style(12, true, Ink.BLACK));
    sheet.down(8);
  }

  private static void row(Sheet sheet, InvoiceText.Line line, Style style) throws IOException {
    sheet.down(style.height());
    sheet.write(line.label(), Sheet.LEFT, sheet.y(), style);
    sheet.writeEndingAt(line.kwh(), KWH_END, sheet.y(), style);
    sheet.writeEndingAt(line.price(), PRICE_END, sheet.y(), style);
    sheet.writeEndingAt(line.amount(), Sheet.RIGHT, sheet.y(), style);
  }

  private List<String> payment(InvoiceBody body, Member member, InvoiceText text) {
    if (text.due().signum() == 0) {
      return List.of(text.say(Phrase.NOTHING_DUE));
    }
    if (text.due().signum() < 0) {
      return List.of(
          text.say(Phrase.CREDITED),
          member.iban().isEmpty() ? "" : text.say(Phrase.YOUR_ACCOUNT, spaced(member.iban())));
    }
    CommunityFile.Issuer issuer = community.issuer();
    return List.of(
        body.getNumber() == 0
            ? text.say(Phrase.PAY_LATER)
            : text.say(
                Phrase.PAY,
                text.date(LocalDate.parse(body.getIssued()).plusDays(issuer.paymentDays())),
                text.title()),
        issuer.iban().isEmpty()
            ? ""
            : text.say(Phrase.PAY_TO, terms.getName(), spaced(issuer.iban())));
  }

  private static String spaced(String iban) {
    return iban.replaceAll("(.{4})(?=.)", "$1 ");
  }

  private static void paragraphs(Sheet sheet, List<String> texts, Style style) throws IOException {
    for (String text : texts) {
      sheet.paragraph(text, style);
    }
  }
}
