package eve.formats.invoice;

import eve.formats.BadInputException;
import eve.formats.community.Language;
import eve.wire.CommunityTerms;
import eve.wire.InvoiceBody;
import java.io.IOException;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.apache.pdfbox.Loader;
import org.apache.pdfbox.pdmodel.PDDocument;
import org.apache.pdfbox.text.PDFTextStripper;

/**
 * Checks that a PDF's text shows an invoice's figures. It needs no names. It reads the text, and
 * cannot tell whether something is drawn over it.
 */
public final class InvoiceCheck {
  public static final int MAX_BYTES = 1 << 20;

  private static final int MAX_PAGES = 10;
  private static final int MAX_CHARACTERS = 50_000;

  private InvoiceCheck() {}

  /**
   * Returns what the PDF should show and does not, as sentences; nothing if all is there.
   *
   * @param name the file, for messages
   */
  public static List<String> problems(
      String name, byte[] pdf, InvoiceBody body, CommunityTerms terms) throws IOException {
    List<String> shown = text(name, pdf).lines().toList();
    Typeface typeface = new Typeface();
    return Stream.of(Language.values())
        .map(language -> problems(shown, new InvoiceText(body, terms, language), typeface))
        .min(Comparator.comparingInt(List::size))
        .orElseThrow();
  }

  private static List<String> problems(List<String> shown, InvoiceText text, Typeface typeface) {
    List<String> table =
        Stream.of(List.of(text.header()), text.lines(), List.of(text.total()))
            .flatMap(List::stream)
            .map(InvoiceText.Line::text)
            .toList();
    List<String> wanted = new ArrayList<>(List.of(text.title()));
    wanted.addAll(text.facts());
    wanted.addAll(table);
    if (text.showsSaving()) {
      wanted.addAll(List.of(text.saving(), text.alone()));
    }
    wanted.addAll(text.cautions());
    List<String> problems = new ArrayList<>();
    for (String line : wanted) {
      if (!shows(shown, typeface.printable(line))) {
        problems.add("It does not show \"" + typeface.printable(line) + "\".");
      }
    }
    if (problems.isEmpty() && !shows(shown, String.join("", table))) {
      problems.add("Its table has other lines too, or another order.");
    }
    return problems;
  }

  /** Returns what an invoice shows without a name, in English, as lines for a terminal. */
  public static List<String> figures(InvoiceBody body, CommunityTerms terms) {
    InvoiceText text = new InvoiceText(body, terms, Language.EN);
    List<String> lines = new ArrayList<>(List.of(text.title()));
    lines.addAll(text.facts());
    Stream.of(List.of(text.header()), text.lines(), List.of(text.total()))
        .flatMap(List::stream)
        .map(
            line ->
                String.format(
                    Locale.ROOT,
                    "%-54s %10s %13s %14s",
                    line.label(),
                    line.kwh(),
                    line.price(),
                    line.amount()))
        .forEach(lines::add);
    if (text.showsSaving()) {
      lines.addAll(List.of(text.saving(), text.alone()));
    }
    lines.addAll(text.cautions());
    return lines;
  }

  /** Tells whether whole lines in a row say just this, however it was wrapped. */
  private static boolean shows(List<String> lines, String text) {
    String wanted = squeezed(text);
    List<String> tight = lines.stream().map(InvoiceCheck::squeezed).toList();
    for (int first = 0; first < tight.size(); first++) {
      int matched = 0;
      for (int k = first; k < tight.size() && wanted.startsWith(tight.get(k), matched); k++) {
        matched += tight.get(k).length();
        if (matched == wanted.length()) {
          return true;
        }
      }
    }
    return false;
  }

  /** Letters that look alike may share a glyph, and come back as one another. */
  private static String squeezed(String text) {
    return Normalizer.normalize(text, Normalizer.Form.NFKC).replace(" ", "").replace('\u00ad', '-');
  }

  /** Returns a PDF's text, line by line. */
  public static String text(String name, byte[] pdf) {
    if (pdf.length > MAX_BYTES) {
      throw new BadInputException(name + ": is larger than an invoice's limit of 1 MiB");
    }
    try (PDDocument document = Loader.loadPDF(pdf)) {
      String text =
          document.getNumberOfPages() > MAX_PAGES ? "" : new PDFTextStripper().getText(document);
      if (document.getNumberOfPages() > MAX_PAGES || text.length() > MAX_CHARACTERS) {
        throw new BadInputException(
            name + ": is longer than an invoice's limit of 10 pages and 50,000 characters");
      }
      return text;
    } catch (IOException e) {
      throw new BadInputException(name + ": is not a PDF that can be read: " + e.getMessage(), e);
    }
  }
}
