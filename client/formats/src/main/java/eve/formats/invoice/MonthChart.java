package eve.formats.invoice;

import eve.formats.invoice.Sheet.Ink;
import eve.formats.invoice.Sheet.Style;
import eve.wire.InvoiceBody;
import java.io.IOException;
import java.math.RoundingMode;
import java.time.LocalDate;
import java.time.YearMonth;

/** A bar for each day: what a member took and gave, and the community's part of each. */
final class MonthChart {
  private static final Style SMALL = new Style(8, false, Ink.GREY);
  private static final float MOST_HEIGHT = 130;
  private static final float LEAST_HEIGHT = 50;
  private static final float LABELS = 46;
  private static final float AXIS = Sheet.LEFT + 34;
  private static final long LEAST_RANGE_MWH = 1_000_000;

  private MonthChart() {}

  static void draw(Sheet sheet, InvoiceBody body, InvoiceText text) throws IOException {
    if (body.getDaysCount() == 0) {
      return;
    }
    float height = Math.max(LEAST_HEIGHT, Math.min(MOST_HEIGHT, sheet.room() - LABELS - 1));
    sheet.down(height + LABELS);
    float bottom = sheet.y() + 12;
    legend(sheet, text, bottom + height + 12);
    long takenMwh =
        body.getDaysList().stream().mapToLong(InvoiceBody.Day::getImportMwh).max().orElse(0);
    long givenMwh =
        body.getDaysList().stream().mapToLong(InvoiceBody.Day::getExportMwh).max().orElse(0);
    float perMwh = height / (float) Math.max(LEAST_RANGE_MWH, takenMwh + givenMwh);
    float zero = bottom + perMwh * (float) givenMwh;
    int days = YearMonth.parse(body.getMonth()).lengthOfMonth();
    float step = (Sheet.RIGHT - AXIS) / (float) days;
    for (InvoiceBody.Day day : body.getDaysList()) {
      float x = AXIS + step * ((float) LocalDate.parse(day.getDate()).getDayOfMonth() - 0.88f);
      float width = 0.76f * step;
      sheet.box(x, zero, width, perMwh * (float) day.getImportMwh(), Ink.PALE);
      sheet.box(x, zero, width, -perMwh * (float) day.getExportMwh(), Ink.PALE);
      sheet.box(
          x,
          zero,
          width,
          perMwh * (float) Math.min(day.getLocalImportMwh(), day.getImportMwh()),
          Ink.GREEN);
      sheet.box(
          x,
          zero,
          width,
          -perMwh * (float) Math.min(day.getLocalExportMwh(), day.getExportMwh()),
          Ink.GREEN);
    }
    sheet.box(AXIS, zero - 0.4f, Sheet.RIGHT - AXIS, 0.8f, Ink.BLACK);
    sheet.writeEndingAt("0", AXIS - 4, zero - 3, SMALL);
    for (long mwh : new long[] {takenMwh, -givenMwh}) {
      if (Math.abs(perMwh * (float) mwh) > SMALL.height()) {
        String label =
            text.number(InvoiceText.kwh(Math.abs(mwh)).setScale(1, RoundingMode.HALF_UP));
        sheet.writeEndingAt(label, AXIS - 4, zero + perMwh * (float) mwh - 3, SMALL);
      }
    }
    for (int day = 1; day <= days; day++) {
      String label = Integer.toString(day);
      sheet.write(
          label,
          AXIS + step * ((float) day - 0.5f) - sheet.width(label, SMALL) / 2,
          sheet.y(),
          SMALL);
    }
  }

  private static void legend(Sheet sheet, InvoiceText text, float baseline) throws IOException {
    sheet.write(text.say(Phrase.CHART), Sheet.LEFT, baseline, new Style(9, false, Ink.BLACK));
    sheet.box(Sheet.RIGHT - 122, baseline, 7, 7, Ink.GREEN);
    sheet.write(text.say(Phrase.COMMUNITY), Sheet.RIGHT - 112, baseline, SMALL);
    sheet.box(Sheet.RIGHT - 46, baseline, 7, 7, Ink.PALE);
    sheet.write(text.say(Phrase.SUPPLIER), Sheet.RIGHT - 36, baseline, SMALL);
  }
}
