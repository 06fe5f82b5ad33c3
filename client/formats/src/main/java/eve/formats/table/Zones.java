package eve.formats.table;

import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.sdk.internal.Spelling;
import java.time.DateTimeException;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Time zones as users and the names of columns give them. */
public final class Zones {
  private static final Pattern UTC =
      Pattern.compile(
          "(?i)(?<![a-z])(?:utc|gmt)(?![a-z]| ?[-_]?offset)(?: ?([-+](?:1[0-4]|0?\\d))(?::?([034][05]))?)?");

  /** Exchanges write CET for the clocks of central Europe, in summer too. */
  private static final Set<String> REGIONS = Set.of("cet", "eet", "wet");

  private static final Pattern REGION = Pattern.compile("[A-Z][a-z]{2,10}(/[A-Za-z_-]{3,30}){1,2}");

  private Zones() {}

  /** Reads a zone such as Europe/Vienna, UTC or +01:00, in any letter case. */
  public static ZoneId named(String typed, Function<String, BadInputException> refusal) {
    String name = typed.strip();
    Set<String> known = new TreeSet<>(ZoneId.getAvailableZoneIds());
    try {
      return ZoneId.of(
          known.stream()
              .filter(id -> id.equalsIgnoreCase(name.replace(' ', '_')))
              .findFirst()
              .orElse(name.toUpperCase(Locale.ROOT)));
    } catch (DateTimeException e) {
      throw refusal.apply(
          TextFile.quote(name)
              + " is not a time zone. "
              + Spelling.nearest(name, known)
                  .map(near -> "Did you mean " + near + "?")
                  .orElse("Write one as Europe/Vienna, UTC or +01:00."));
    }
  }

  /** The offset in a name such as "start (UTC)" or "time UTC+1". */
  static Optional<ZoneId> offsetIn(String title) {
    String spaced = title.replaceFirst("(?<=[a-z])UTC", " UTC");
    Matcher utc = UTC.matcher(spaced);
    // Amid other words, as in "GMT/BST" or "(UTC+01:00) Berlin", it may be only the winter's.
    if (!utc.find() || !(utc.start() == 0 || spaced.substring(utc.end()).matches("[)\\]]?"))) {
      return Optional.empty();
    }
    int hours = utc.group(1) == null ? 0 : Integer.parseInt(utc.group(1));
    int minutes = utc.group(2) == null ? 0 : Integer.parseInt(utc.group(2));
    return Optional.of(ZoneOffset.ofHoursMinutes(hours, hours < 0 ? -minutes : minutes));
  }

  private static Optional<ZoneId> regionIn(String title) {
    return REGION
        .matcher(title)
        .results()
        .map(MatchResult::group)
        .filter(name -> ZoneId.getAvailableZoneIds().contains(name))
        .map(ZoneId::of)
        .findFirst();
  }

  /** The zone of the times under these names that have no offset. */
  static Optional<ZoneId> of(List<String> titles, TimeHints hints) {
    return titles.stream()
        .flatMap(title -> regionIn(title).or(() -> offsetIn(title)).stream())
        .findFirst()
        .or(
            () ->
                titles.stream()
                    .flatMap(title -> List.of(Words.of(title).split(" ", -1)).stream())
                    .filter(word -> !hints.zoneIsChosen() && REGIONS.contains(word))
                    .map(word -> ZoneId.of(word.toUpperCase(Locale.ROOT)))
                    .findFirst())
        .or(hints::zone);
  }
}
