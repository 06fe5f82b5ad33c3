package eve.cli.console;

import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.network.community.CommunityLedger;
import eve.sdk.EveClient;
import eve.wire.CommunityTerms;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The time zone in which a command reads dates and shows times. */
public final class LocalTimes {
  @Option(
      names = "--time-zone",
      paramLabel = "ZONE",
      description = "Such as Europe/Vienna. A community has its own; otherwise the default is UTC.")
  private @Nullable String named;

  public ZoneId zone(EveClient client) {
    return zone(CommunityLedger.findTerms(client));
  }

  /** Returns the zone under these terms of a community, or under none. */
  public ZoneId zone(Optional<CommunityTerms> community) {
    Optional<ZoneId> own = community.map(terms -> ZoneId.of(terms.getTimeZone()));
    Optional<ZoneId> given = named();
    if (own.isPresent() && given.isPresent() && !own.equals(given)) {
      throw new BadInputException(
          "This community's days are those of " + own.get() + ". Leave --time-zone out.");
    }
    return own.or(() -> given).orElse(ZoneId.of("UTC"));
  }

  private Optional<ZoneId> named() {
    try {
      return Optional.ofNullable(named).map(ZoneId::of);
    } catch (DateTimeException e) {
      throw new BadInputException(
          "--time-zone must be a name such as Europe/Vienna, not "
              + TextFile.quote(String.valueOf(named))
              + ".",
          e);
    }
  }

  /** With its offset, since an hour comes twice when the clocks go back. */
  public static String text(Instant time, ZoneId zone) {
    return DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(time.atZone(zone));
  }

  /** Reads the value of {@code --month}. */
  public static YearMonth month(String typed) {
    if (!typed.matches("(19[7-9]|2\\d\\d)\\d-(0[1-9]|1[0-2])")) {
      throw new BadInputException(
          "--month must be a month such as 2026-02, not " + TextFile.quote(typed) + ".");
    }
    return YearMonth.parse(typed);
  }
}
