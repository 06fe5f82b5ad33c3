package eve.formats.table;

import static java.util.Map.entry;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A date and time as a table writes it.
 *
 * @param offset from UTC, if the text gives one
 */
public record Stamp(LocalDateTime local, Optional<ZoneOffset> offset) {
  /** How to read a date such as 01/02/2025. */
  public enum DateOrder {
    MDY,
    DMY
  }

  private static final int LONGEST = 70;
  private static final int DAY_SECONDS = 86_400;
  private static final int QUARTER_SECONDS = 900;

  /** Only names that mean one offset wherever meters are read. */
  private static final Map<String, Integer> ZONE_HOURS =
      Map.ofEntries(
          entry("WET", 0),
          entry("WEST", 1),
          entry("BST", 1),
          entry("CET", 1),
          entry("CEST", 2),
          entry("MEZ", 1),
          entry("MESZ", 2),
          entry("EET", 2),
          entry("EEST", 3),
          entry("EST", -5),
          entry("EDT", -4),
          entry("CST", -6),
          entry("CDT", -5),
          entry("MST", -7),
          entry("MDT", -6),
          entry("PST", -8),
          entry("PDT", -7),
          entry("AEST", 10),
          entry("AEDT", 11));

  private static final String CLOCK =
      "(?<hour>\\d{1,2})[:H](?<minute>\\d\\d)(?::(?<second>\\d\\d)(?:[.,](?<fraction>\\d{1,9}))?)?"
          + " ?(?:(?<half>[AP])\\.? ?M\\.?|UHR|H)? ?\\(?(?<zone>Z|(?:UTC|GMT)? ?[-+]\\d\\d?(?::?\\d\\d)?|UTC|GMT|"
          + String.join("|", ZONE_HOURS.keySet())
          + ")?\\)?";
  private static final Pattern CLOCK_ALONE = Pattern.compile(CLOCK);
  private static final Pattern WRITTEN =
      Pattern.compile(
          "(?:(?<weekday>[\\p{L}-]{2,13})\\.?,? )??"
              + "(?<a>\\d{4}|\\d\\d?|\\p{L}{3,10})(?<mark>\\. ?|[-/ ])(?<b>\\d\\d?|\\p{L}{3,10})(?:[.,] ?|[-/ ])(?<c>\\d{4}|\\d\\d?)\\.?"
              + "(?:(?:T|,? (?:KL[O.]? |- )?)"
              + CLOCK
              + ")?");

  /** As the north writes a time after a date: 0.15 for 0:15. */
  private static final Pattern DOTTED_CLOCK =
      Pattern.compile("(?<=\\d{4}.{0,10} )(\\d\\d?)\\.(\\d\\d)(?:\\.00)?$");

  /** A spreadsheet's count of days, from 1982 to 2064. */
  private static final Pattern SERIAL = Pattern.compile("[345]\\d{4}([.,]\\d{1,15})?");

  private static final Pattern BETWEEN =
      Pattern.compile("(?i) ?[-\u2013\u2014~/] ?| (?:to|bis|tot|till?|a|al|\u00e0|do) ");
  private static final Pattern HOURS = Pattern.compile("([012]?\\d) ?[-\u2013] ?([012]?\\d)");
  private static final Pattern PACKED =
      Pattern.compile(
          "((?:19|20)\\d\\d)(\\d\\d)(\\d\\d)(?:[T ]?(\\d\\d):?(\\d\\d):?(\\d\\d)?(Z|[-+][\\d:]+)?)?");
  private static final Pattern UNIX = Pattern.compile("([12]\\d{9})(\\d{3})?");
  private static final Pattern SPACES = Pattern.compile("\\s{2,}");

  /** Takes the zone that holds if it has no offset. */
  public Instant instant(ZoneId zone) {
    return local.atZone(offset.map(ZoneId.class::cast).orElse(zone)).toInstant();
  }

  /** Tells whether a text is a date, with or without a time of day. */
  public static boolean looksLikeOne(String text) {
    return !isSerial(text)
        && parse(text, DateOrder.DMY).or(() -> parse(text, DateOrder.MDY)).isPresent();
  }

  /** Tells whether a number could be a spreadsheet's count of days. Only its column can tell. */
  static boolean isSerial(String text) {
    return SERIAL.matcher(text).matches();
  }

  /** The start and the end in a text such as 00:00-00:15, with or without dates; or nothing. */
  public static List<String> period(String text) {
    Matcher hours = HOURS.matcher(text);
    if (hours.matches()) {
      return (Integer.parseInt(hours.group(1)) + 1 - Integer.parseInt(hours.group(2))) % 24 == 0
          ? List.of(hours.group(1) + ":00", hours.group(2) + ":00")
          : List.of();
    }
    if (text.length() > 2 * LONGEST) {
      return List.of();
    }
    for (Matcher mark = BETWEEN.matcher(text); mark.find(); ) {
      String start = text.substring(0, mark.start());
      String end = text.substring(mark.end());
      if (isClock(end)
          ? isClock(start) || (start.contains(":") && looksLikeOne(start))
          : looksLikeOne(end) && looksLikeOne(start)) {
        return List.of(start, end);
      }
    }
    return List.of();
  }

  /** The stamp in one number, to the millisecond. Equal steps in time are equal steps in it. */
  long packed() {
    int seconds = offset.map(ZoneOffset::getTotalSeconds).orElse(0);
    int odd = seconds % QUARTER_SECONDS;
    long millis = local.minusSeconds(odd).toInstant(ZoneOffset.UTC).toEpochMilli();
    return millis << 8 | (offset.isEmpty() ? 0 : 128 + seconds / QUARTER_SECONDS);
  }

  static Stamp unpack(long packed) {
    int code = (int) (packed & 0xff);
    return new Stamp(
        LocalDateTime.ofInstant(Instant.ofEpochMilli(packed >> 8), ZoneOffset.UTC),
        code == 0
            ? Optional.empty()
            : Optional.of(ZoneOffset.ofTotalSeconds((code - 128) * QUARTER_SECONDS)));
  }

  /** Tells whether a text is a time of day without a date. */
  public static boolean isClock(String text) {
    return CLOCK_ALONE.matcher(text.toUpperCase(Locale.ROOT)).matches();
  }

  /** Reads a date with an optional time, a count of days, or seconds or milliseconds since 1970. */
  public static Optional<Stamp> parse(String cell, DateOrder order) {
    if (cell.length() > LONGEST) {
      return Optional.empty();
    }
    String text = SPACES.matcher(cell.toUpperCase(Locale.ROOT)).replaceAll(" ");
    Matcher unix = UNIX.matcher(text);
    if (unix.matches()) {
      return Optional.of(
          new Stamp(
              LocalDateTime.ofEpochSecond(Long.parseLong(unix.group(1)), 0, ZoneOffset.UTC),
              Optional.of(ZoneOffset.UTC)));
    }
    if (isSerial(text)) {
      // A count with few decimals has lost its minute.
      double minutes = Double.parseDouble(text.replace(',', '.')) * DAY_SECONDS / 60;
      return Optional.of(LocalDateTime.of(1899, 12, 30, 0, 0).plusMinutes(Math.round(minutes)))
          .filter(time -> Math.abs(minutes - Math.rint(minutes)) < 0.02)
          .map(time -> new Stamp(time, Optional.empty()));
    }
    Matcher packed = PACKED.matcher(text);
    if (packed.matches()) {
      text =
          packed.replaceFirst(
              packed.group(4) == null
                  ? "$1-$2-$3"
                  : packed.group(6) == null ? "$1-$2-$3 $4:$5$7" : "$1-$2-$3 $4:$5:$6$7");
    }
    Matcher parts =
        WRITTEN.matcher(
            text.contains(":") ? text : DOTTED_CLOCK.matcher(text).replaceFirst("$1:$2"));
    try {
      return parts.matches()
              && (parts.group("weekday") == null || CalendarWords.isWeekday(parts.group("weekday")))
          ? Optional.of(new Stamp(at(dateOf(parts, order), parts), offsetOf(parts)))
          : Optional.empty();
    } catch (DateTimeException | NumberFormatException e) {
      return Optional.empty();
    }
  }

  private static LocalDate dateOf(Matcher parts, DateOrder order) {
    String first = parts.group("a");
    String second = parts.group("b");
    String third = parts.group("c");
    boolean monthFirst = Character.isLetter(first.charAt(0));
    if (!monthFirst && first.length() == 4) {
      return LocalDate.of(Integer.parseInt(first), month(second), Integer.parseInt(third));
    }
    // Nobody writes the month first with full stops.
    monthFirst |=
        order == DateOrder.MDY
            && !parts.group("mark").startsWith(".")
            && !Character.isLetter(second.charAt(0));
    if (third.length() == 1) {
      throw new DateTimeException("a year of one digit");
    }
    return LocalDate.of(
        Integer.parseInt(third) + (third.length() == 2 ? 2000 : 0),
        month(monthFirst ? first : second),
        Integer.parseInt(monthFirst ? second : first));
  }

  private static int month(String text) {
    return Character.isDigit(text.charAt(0)) ? Integer.parseInt(text) : CalendarWords.month(text);
  }

  private static LocalDateTime at(LocalDate date, Matcher parts) {
    if (parts.group("hour") == null) {
      return date.atStartOfDay();
    }
    int hour = Integer.parseInt(parts.group("hour"));
    int minute = Integer.parseInt(parts.group("minute"));
    int second = parts.group("second") == null ? 0 : Integer.parseInt(parts.group("second"));
    if (parts.group("half") != null) {
      if (hour > 12) {
        throw new DateTimeException("past twelve on a clock of twelve hours");
      }
      hour = hour % 12 + (parts.group("half").equals("P") ? 12 : 0);
    }
    if (hour == 24 && minute == 0 && second == 0) {
      return date.plusDays(1).atStartOfDay();
    }
    String fraction = parts.group("fraction") == null ? "" : parts.group("fraction");
    return date.atTime(
        hour, minute, second, Integer.parseInt((fraction + "000000000").substring(0, 9)));
  }

  private static Optional<ZoneOffset> offsetOf(Matcher parts) {
    return Optional.ofNullable(parts.group("zone"))
        .map(zone -> zone.replace("UTC", "").replace("GMT", "").strip())
        .map(
            zone ->
                zone.isEmpty() || ZONE_HOURS.containsKey(zone)
                    ? ZoneOffset.ofHours(ZONE_HOURS.getOrDefault(zone, 0))
                    : ZoneOffset.of(zone));
  }
}
