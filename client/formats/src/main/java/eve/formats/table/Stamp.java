package eve.formats.table;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.Month;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.Locale;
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

  private static final int LONGEST = 60;
  private static final String CLOCK =
      "(?<hour>\\d{1,2}):(?<minute>\\d\\d)(?::(?<second>\\d\\d)(?:[.,](?<fraction>\\d{1,9}))?)?"
          + " ?(?:(?<half>[AP])\\.?M\\.?|UHR)? ?(?<zone>Z|(?:UTC|GMT)?[-+]\\d\\d?(?::?\\d\\d)?|UTC|GMT)?";
  private static final Pattern CLOCK_ALONE = Pattern.compile(CLOCK);
  private static final Pattern WRITTEN =
      Pattern.compile(
          "(?:(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*,? )?"
              + "(?<a>\\d{4}|\\d\\d?|[A-Z]{3,9})(?<mark>\\. ?|[-/ ])(?<b>\\d\\d?|[A-Z]{3,9})(?:[.,] ?|[-/ ])(?<c>\\d{4}|\\d\\d?)"
              + "(?:(?:T|,? )"
              + CLOCK
              + ")?");
  private static final Pattern PACKED =
      Pattern.compile(
          "((?:19|20)\\d\\d)(\\d\\d)(\\d\\d)(?:[T ]?(\\d\\d):?(\\d\\d):?(\\d\\d)?(Z|[-+][\\d:]+)?)?");
  private static final Pattern UNIX = Pattern.compile("([12]\\d{9})(\\d{3})?");
  private static final Pattern SPACES = Pattern.compile("\\s{2,}");

  /** Tells whether a text is a date, with or without a time of day. */
  public static boolean looksLikeOne(String text) {
    return parse(text, DateOrder.DMY).or(() -> parse(text, DateOrder.MDY)).isPresent();
  }

  /** Tells whether a text is a time of day without a date. */
  public static boolean isClock(String text) {
    return CLOCK_ALONE.matcher(text.toUpperCase(Locale.ROOT)).matches();
  }

  /** Reads a date with an optional time, or seconds or milliseconds since 1970. */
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
    Matcher packed = PACKED.matcher(text);
    if (packed.matches()) {
      text =
          packed.replaceFirst(
              packed.group(4) == null
                  ? "$1-$2-$3"
                  : packed.group(6) == null ? "$1-$2-$3 $4:$5$7" : "$1-$2-$3 $4:$5:$6$7");
    }
    Matcher parts = WRITTEN.matcher(text);
    try {
      return parts.matches()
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
    return Arrays.stream(Month.values())
        .filter(month -> month.name().startsWith(text))
        .findFirst()
        .map(Month::getValue)
        .orElseGet(() -> Integer.parseInt(text));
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
        .map(zone -> zone.replace("UTC", "").replace("GMT", ""))
        .map(zone -> zone.isEmpty() ? ZoneOffset.UTC : ZoneOffset.of(zone));
  }
}
