package eve.formats.invoice;

import java.io.IOException;
import java.io.InputStream;
import java.util.regex.Pattern;
import org.apache.fontbox.ttf.CmapLookup;
import org.apache.fontbox.ttf.TTFParser;
import org.apache.fontbox.ttf.TrueTypeFont;
import org.apache.pdfbox.io.RandomAccessReadBuffer;
import org.apache.pdfbox.pdmodel.PDDocument;
import org.apache.pdfbox.pdmodel.font.PDType0Font;

/**
 * Liberation Sans, which comes inside PDFBox under the SIL Open Font License, and has Latin, Greek
 * and Cyrillic letters. Belongs to one thread.
 */
final class Typeface {
  private static final String RESOURCE =
      "/org/apache/pdfbox/resources/ttf/LiberationSans-Regular.ttf";
  private static final Pattern SPACES = Pattern.compile("[\\s\\p{Z}]+");

  private final TrueTypeFont font;
  private final CmapLookup glyphs;

  Typeface() throws IOException {
    try (InputStream in = PDDocument.class.getResourceAsStream(RESOURCE)) {
      if (in == null) {
        throw new IOException("this installation lacks the font " + RESOURCE);
      }
      font = new TTFParser().parse(new RandomAccessReadBuffer(in));
    }
    // With ligatures, the text that is read back would not be the text that was written.
    font.setEnableGsub(false);
    glyphs = font.getUnicodeCmapLookup();
  }

  PDType0Font embedIn(PDDocument document) throws IOException {
    return PDType0Font.load(document, font, true);
  }

  /** Returns a text on one line, with a question mark for each letter that the font lacks. */
  String printable(String text) {
    StringBuilder shown = new StringBuilder();
    SPACES
        .matcher(text)
        .replaceAll(" ")
        .strip()
        .codePoints()
        .filter(letter -> Character.getType(letter) != Character.FORMAT)
        .forEach(letter -> shown.appendCodePoint(has(letter) ? letter : '?'));
    return shown.toString();
  }

  /** Text is laid out from left to right only, so Hebrew would come out backwards. */
  private boolean has(int letter) {
    return glyphs.getGlyphId(letter) != 0
        && !Character.isISOControl(letter)
        && Character.getDirectionality(letter) != Character.DIRECTIONALITY_RIGHT_TO_LEFT;
  }
}
