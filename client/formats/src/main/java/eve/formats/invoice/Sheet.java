package eve.formats.invoice;

import java.io.Closeable;
import java.io.IOException;
import org.apache.pdfbox.pdmodel.PDDocument;
import org.apache.pdfbox.pdmodel.PDPage;
import org.apache.pdfbox.pdmodel.PDPageContentStream;
import org.apache.pdfbox.pdmodel.common.PDRectangle;
import org.apache.pdfbox.pdmodel.font.PDType0Font;
import org.apache.pdfbox.pdmodel.graphics.state.RenderingMode;

/** A4 pages that are filled from the top down. Lengths are in points. Belongs to one thread. */
final class Sheet implements Closeable {
  static final float LEFT = 57;
  static final float RIGHT = 538;

  private static final float TOP = 795;
  private static final float BOTTOM = 40;
  private static final float LEADING = 1.4f;

  /** A colour. */
  record Ink(float red, float green, float blue) {
    static final Ink BLACK = new Ink(0.1f, 0.1f, 0.1f);
    static final Ink GREY = new Ink(0.38f, 0.38f, 0.38f);
    static final Ink PALE = new Ink(0.76f, 0.78f, 0.8f);
    static final Ink GREEN = new Ink(0.08f, 0.45f, 0.28f);
    static final Ink RED = new Ink(0.7f, 0.13f, 0.1f);
  }

  /** How a text is set. */
  record Style(float size, boolean bold, Ink ink) {
    float height() {
      return size * LEADING;
    }
  }

  private final PDDocument document;
  private final Typeface typeface;
  private final PDType0Font font;
  private PDPageContentStream page;
  private float y = TOP;

  Sheet(PDDocument document, Typeface typeface) throws IOException {
    this.document = document;
    this.typeface = typeface;
    font = typeface.embedIn(document);
    page = newPage(document);
  }

  private static PDPageContentStream newPage(PDDocument document) throws IOException {
    PDPage blank = new PDPage(PDRectangle.A4);
    document.addPage(blank);
    return new PDPageContentStream(document, blank);
  }

  /** The height above the page's lower edge down to which it is filled. */
  float y() {
    return y;
  }

  float room() {
    return y - BOTTOM;
  }

  /** Moves down, onto a new page if this one is full. */
  void down(float height) throws IOException {
    if (height > room()) {
      page.close();
      page = newPage(document);
      y = TOP;
    }
    y -= height;
  }

  /** Writes a text below what is there, over as many lines as it needs. */
  void paragraph(String text, Style style) throws IOException {
    String rest = typeface.printable(text);
    while (!rest.isEmpty()) {
      int end = fitting(rest, style);
      down(style.height());
      write(rest.substring(0, end), LEFT, y, style);
      rest = rest.substring(end).strip();
    }
  }

  /** How much of a text fits on a line: whole words, unless one word is too long. */
  private int fitting(String text, Style style) throws IOException {
    if (width(text, style) <= RIGHT - LEFT) {
      return text.length();
    }
    int end = 1;
    while (width(text.substring(0, end + 1), style) <= RIGHT - LEFT) {
      end++;
    }
    int space = text.lastIndexOf(' ', end);
    return space > 0 ? space : end;
  }

  float width(String text, Style style) throws IOException {
    return font.getStringWidth(text) * style.size() / 1000;
  }

  void writeEndingAt(String text, float x, float baseline, Style style) throws IOException {
    write(text, x - width(text, style), baseline, style);
  }

  /** The font has one weight, so bold letters are outlined as well as filled. */
  void write(String text, float x, float baseline, Style style) throws IOException {
    Ink ink = style.ink();
    page.setNonStrokingColor(ink.red(), ink.green(), ink.blue());
    page.setStrokingColor(ink.red(), ink.green(), ink.blue());
    page.setLineWidth(style.size() / 32);
    page.beginText();
    page.setFont(font, style.size());
    page.setRenderingMode(style.bold() ? RenderingMode.FILL_STROKE : RenderingMode.FILL);
    page.newLineAtOffset(x, baseline);
    page.showText(text);
    page.endText();
  }

  void box(float x, float bottom, float width, float height, Ink ink) throws IOException {
    page.setNonStrokingColor(ink.red(), ink.green(), ink.blue());
    page.addRect(x, bottom, width, height);
    page.fill();
  }

  void rule() throws IOException {
    down(5);
    box(LEFT, y, RIGHT - LEFT, 0.6f, Ink.GREY);
  }

  @Override
  public void close() throws IOException {
    page.close();
  }
}
