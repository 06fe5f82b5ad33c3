package eve.formats.meter;

import eve.formats.LongFile;
import eve.formats.TextFile;
import eve.formats.table.CsvLines;
import eve.formats.table.Stamp;
import eve.sdk.internal.ProtoJson;
import eve.sdk.internal.Spelling;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * NEM12, the interval format of the Australian Energy Market Operator. A 200 record opens a
 * channel, each 300 record is one day of it, and 400 records give the quality of parts of that day.
 */
final class Nem12 {
  /** Market time, which has no summer time. */
  private static final ZoneOffset MARKET_TIME = ZoneOffset.ofHours(10);

  private static final int MINUTES_PER_DAY = 1440;
  private static final int MOST_TITLE_CHARACTERS = 4096;
  private static final Pattern OPENING =
      Pattern.compile(
          "(?im)^[ \"]*+(?:100(?:[.,]0+)?[ \"]*+([,;\\t|])[ \"]*+NEM1[23]|200[ \"]*+([,;\\t|]).*\\n\\W*+300[ \"]*+\\2)");
  private static final Pattern DECIMAL_ZEROS = Pattern.compile("[.,]0+$");
  private static final Pattern QUALITY = Pattern.compile("(?i)[AEFNSV]\\d{0,2}");

  private final LongFile file;
  private final List<String> chosen;
  private final Findings findings;
  private @Nullable Series series;
  private @Nullable Day day;
  private boolean ended;

  /**
   * What a 200 record says.
   *
   * @param configuration the suffixes of all the channels that the meter then had
   * @param sign 1 for import, -1 for export, 0 for a channel that is passed over
   */
  private record Series(
      String meter, String configuration, String suffix, int sign, Unit unit, int minutes) {}

  /** A 300 record, which 400 records may still change. */
  private record Day(
      Series series,
      long line,
      long start,
      List<String> values,
      StringBuilder flags,
      long revision) {}

  private Nem12(LongFile file, List<String> chosen, Findings findings) {
    this.file = file;
    this.chosen = chosen;
    this.findings = findings;
  }

  static boolean recognises(TextFile file) {
    return opening(file).find();
  }

  private static Matcher opening(TextFile file) {
    return OPENING
        .matcher(file.text())
        .region(0, Math.min(file.text().length(), MOST_TITLE_CHARACTERS));
  }

  /** Reads the master meter's channels of active energy, and any other that the user has chosen. */
  static void read(LongFile file, List<String> chosen, Findings findings) {
    TextFile head = file.head();
    Matcher opening = opening(head);
    if (!opening.find()) {
      throw file.refuse("is not a NEM12 file");
    }
    findings.formats.add("NEM12");
    Nem12 reader = new Nem12(file, chosen, findings);
    Nem12Lines lines = new Nem12Lines(reader::take);
    int above = (int) head.text().substring(0, opening.start()).lines().count();
    char delimiter = opening.group(opening.group(1) == null ? 2 : 1).charAt(0);
    file.read(
        part -> {
          CsvLines.read(part, above, delimiter, lines::take);
          return true;
        });
    lines.flush();
    reader.closeDay();
    if (!reader.ended) {
      findings.problem(file.name() + " does not end with a 900 record, so it may be cut short.");
    }
  }

  private void take(Nem12Lines.Whole record) {
    List<String> cells = record.cells();
    long line = record.line();
    String type = plain(cells.get(0));
    if (!type.equals("400")) {
      closeDay();
    }
    ended = type.equals("900");
    switch (type) {
      case "100" -> {
        if (!cell(cells, 1).equalsIgnoreCase("NEM12")) {
          throw file.refuse(
              line,
              "this is "
                  + TextFile.quote(cell(cells, 1))
                  + ", which has no intervals. Ask for NEM12.");
        }
        series = null;
      }
      case "200" -> series = seriesOf(cells, line);
      case "300" -> day = dayOf(record, line);
      case "400" -> qualify(cells, line);
      case "500", "900" -> {}
      default ->
          throw file.refuse(
              line,
              TextFile.quote(type) + " is not a NEM12 record: 100, 200, 300, 400, 500 or 900");
    }
  }

  private Series seriesOf(List<String> cells, long line) {
    String meter = cell(cells, 1).toUpperCase(Locale.ROOT);
    String suffix = cell(cells, 4).toUpperCase(Locale.ROOT);
    String configuration = cell(cells, 2).toUpperCase(Locale.ROOT);
    if (meter.isEmpty() || suffix.isEmpty()) {
      throw file.refuse(line, "a 200 record needs its NMI in field 2 and its suffix in field 5");
    }
    int minutes = whole(cells, 8, line, "the interval length", MINUTES_PER_DAY);
    if (MINUTES_PER_DAY % minutes != 0) {
      throw file.refuse(line, "intervals of " + minutes + " minutes do not fill a day");
    }
    // The market names directions from its own side: E is what it exports to the customer. D and A
    // are averages, and F and C a check meter's, of the same energy as E and B.
    int sign =
        "EDF".indexOf(suffix.charAt(0)) >= 0 ? 1 : "BAC".indexOf(suffix.charAt(0)) >= 0 ? -1 : 0;
    boolean master = suffix.startsWith("E") || suffix.startsWith("B");
    if (sign == 0 || (!master && Spelling.match(suffix, chosen).isEmpty())) {
      findings.note(
          "Channel "
              + suffix
              + " of meter "
              + meter
              + " was passed over: "
              + (sign == 0
                  ? "it is not import or export of active energy."
                  : "it is a check or an average. Name it with --channel to read it."));
      return new Series(meter, configuration, suffix, 0, Unit.KWH, minutes);
    }
    Unit unit =
        Unit.of(cell(cells, 7))
            .orElseThrow(
                () ->
                    file.refuse(
                        line,
                        "channel "
                            + suffix
                            + " is active energy, but its unit is "
                            + TextFile.quote(cell(cells, 7))));
    return new Series(meter, configuration, suffix, sign, unit, minutes);
  }

  private Day dayOf(Nem12Lines.Whole record, long line) {
    Series of = series;
    if (of == null) {
      throw file.refuse(line, "a 300 record needs a 200 record above it");
    }
    int wanted = MINUTES_PER_DAY / of.minutes();
    List<String> cells = flagAt(record.cells()) - 2 == wanted ? record.cells() : record.glued();
    String date = plain(cell(cells, 1));
    Stamp stamp =
        Stamp.parse(date, Stamp.DateOrder.DMY)
            .filter(parsed -> date.matches("\\d{4}-?\\d\\d-?\\d\\d"))
            .orElseThrow(
                () -> file.refuse(line, TextFile.quote(date) + " is not a date such as 20250602"));
    int flagAt = flagAt(cells);
    if (flagAt >= cells.size()) {
      throw file.refuse(
          line, "this day has no quality flag after its values. Is the file cut short?");
    }
    if (flagAt - 2 != wanted) {
      throw file.refuse(
          line,
          "this day has "
              + (flagAt - 2)
              + " values, but its interval length of "
              + of.minutes()
              + " minutes needs "
              + wanted);
    }
    String updated = cell(cells, flagAt + 3);
    return new Day(
        of,
        line,
        stamp.local().toInstant(MARKET_TIME).toEpochMilli(),
        cells.subList(2, flagAt),
        new StringBuilder(flag(cells.get(flagAt)).repeat(wanted)),
        updated.matches("\\d{14}") ? Long.parseLong(updated) : 0);
  }

  /** Where a 300 record's quality flag stands; its size if it has none. */
  static int flagAt(List<String> cells) {
    int at = 2;
    while (at < cells.size() && !isFlag(cells.get(at))) {
      at++;
    }
    return at;
  }

  static boolean isFlag(String cell) {
    return !cell.isEmpty() && !Character.isDigit(cell.charAt(0)) && QUALITY.matcher(cell).matches();
  }

  /** Without the decimals that a spreadsheet may have given it. */
  static String plain(String whole) {
    return DECIMAL_ZEROS.matcher(whole).replaceFirst("");
  }

  private void qualify(List<String> cells, long line) {
    Day open = day;
    if (open == null) {
      throw file.refuse(line, "a 400 record needs a 300 record above it");
    }
    int first = whole(cells, 1, line, "the first interval", open.values().size());
    int last = whole(cells, 2, line, "the last interval", open.values().size());
    if (last < first || !QUALITY.matcher(cell(cells, 3)).matches()) {
      throw file.refuse(
          line, "a 400 record needs its first interval, its last, and a quality flag");
    }
    open.flags().replace(first - 1, last, flag(cell(cells, 3)).repeat(last - first + 1));
  }

  /**
   * A is actual; E, S and F are estimates and substitutes; N is no data; V points to 400 records.
   */
  private void closeDay() {
    Day done = day;
    day = null;
    if (done == null || done.series().sign() == 0) {
      return;
    }
    if (done.flags().indexOf("V") >= 0) {
      findings.problem(
          file.name()
              + " line "
              + done.line()
              + ": 400 records do not give the quality of the whole day. The rest counts as estimated.");
    }
    Series of = done.series();
    long length = Duration.ofMinutes(of.minutes()).toMillis();
    Reading.Origin actual = new Reading.Origin(file.name(), of.suffix(), false, done.revision());
    Reading.Origin estimated = new Reading.Origin(file.name(), of.suffix(), true, done.revision());
    boolean counts = chosen.isEmpty() || Spelling.match(of.suffix(), chosen).isPresent();
    Readings channel = null;
    boolean lacking = false;
    for (int k = 0; k < done.values().size(); k++) {
      // NEM12 has no thousands separator, so a comma is a spreadsheet's decimal mark.
      String text = done.values().get(k).replace(',', '.');
      char flag = done.flags().charAt(k);
      if (text.isEmpty() || flag == 'N') {
        lacking = true;
        continue;
      }
      if (!ProtoJson.isDecimal(text) || Double.parseDouble(text) < 0) {
        throw file.refuse(
            done.line(),
            TextFile.quote(done.values().get(k))
                + " in interval "
                + (k + 1)
                + " is not a number from 0");
      }
      long start = done.start() + k * length;
      double kwh = of.sign() * of.unit().kwh(Double.parseDouble(text), length);
      Reading reading =
          new Reading(start, start + length, kwh, flag == 'A' ? actual : estimated, done.line());
      channel = channel == null ? findings.channel(of.meter(), of.suffix(), reading) : channel;
      findings.add(channel, reading);
      if (counts) {
        findings.configurations.saw(of.meter(), of.configuration(), of.suffix(), reading);
      }
    }
    if (lacking) {
      findings.problem(
          "Gap: " + file.name() + " line " + done.line() + " has intervals without data.");
    }
  }

  private int whole(List<String> cells, int index, long line, String what, int most) {
    String text = cell(cells, index).replace(',', '.');
    double value = ProtoJson.isDecimal(text) ? Double.parseDouble(text) : 0;
    if (value < 1 || value > most || value != (int) value) {
      throw file.refuse(
          line,
          what
              + " in field "
              + (index + 1)
              + " must be from 1 to "
              + most
              + ", not "
              + TextFile.quote(text));
    }
    return (int) value;
  }

  private static String flag(String quality) {
    return quality.substring(0, 1).toUpperCase(Locale.ROOT);
  }

  private static String cell(List<String> cells, int index) {
    return index < cells.size() ? cells.get(index) : "";
  }
}
