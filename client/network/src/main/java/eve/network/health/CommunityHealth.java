package eve.network.health;

import eve.billing.ZoneSums;
import eve.wire.Audit;
import eve.wire.CommunityTerms;
import eve.wire.EnergyBalance;
import eve.wire.Progress;
import eve.wire.WindowRecord;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.LongFunction;
import java.util.function.LongPredicate;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Whether a community gets its prices and its readings in time. To wait for the next day's readings
 * is no fault.
 *
 * @param priced tells whether a window has the supplier's prices, or needs none
 */
public record CommunityHealth(
    CommunityTerms terms,
    eve.genesis.Calendar calendar,
    Progress progress,
    LongPredicate priced,
    LongFunction<WindowRecord> windows) {
  /** Tomorrow's prices come at midday, so the next half day is all that is always known. */
  private static final int PRICES_AHEAD_SECONDS = 8 * 3600;

  /** How many windows each search looks at. */
  private static final int MOST_WINDOWS = 100;

  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm", Locale.ROOT);

  public List<String> warnings() {
    return Stream.concat(
            Stream.concat(ofPrices().stream(), lateReadings().stream()),
            ofSettledWindows().stream())
        .toList();
  }

  List<String> ofPrices() {
    return Stream.of(missingPrices(), endingPrices()).flatMap(Optional::stream).toList();
  }

  List<String> ofSettledWindows() {
    return Stream.of(overdueReadings(), unaccounted(), audits()).flatMap(Optional::stream).toList();
  }

  /** Says how far the community is settled, and until when it waits for readings. */
  public String summary() {
    long waiting = progress.getReadingsWindow();
    return terms.getName()
        + (progress.getVerifiedThrough() == 0
            ? " has settled nothing yet."
            : " is settled up to " + begin(progress.getVerifiedThrough() + 1) + ".")
        + " Readings from "
        + begin(waiting)
        + " on "
        + (isPastDue() ? "were" : "are")
        + " due by "
        + time(dueMillis())
        + " ("
        + terms.getTimeZone()
        + ").";
  }

  private Optional<String> missingPrices() {
    return LongStream.range(progress.getVerifiedThrough() + 1, progress.getBiddingWindow())
        .limit(MOST_WINDOWS)
        .filter(priced.negate())
        .boxed()
        .findFirst()
        .map(
            window ->
                "The supplier's prices are missing from "
                    + begin(window)
                    + " (window "
                    + window
                    + "), and verification waits for them. Post them with 'eve bid --prices'.");
  }

  /** Prices are posted in order, so halving finds their end. */
  private Optional<String> endingPrices() {
    long known = progress.getBiddingWindow() - 1;
    long lacking =
        Math.max(known + 1, progress.getCurrentWindow() + calendar.windowsIn(PRICES_AHEAD_SECONDS));
    if (priced.test(lacking)) {
      return Optional.empty();
    }
    while (lacking - known > 1) {
      long middle = (known + lacking) / 2;
      if (priced.test(middle)) {
        known = middle;
      } else {
        lacking = middle;
      }
    }
    return known > progress.getVerifiedThrough() && !priced.test(known)
        ? Optional.empty()
        : Optional.of(
            "The supplier's prices run out at "
                + begin(lacking)
                + ". Post the next with 'eve bid --prices'.");
  }

  private long dueMillis() {
    return calendar.begin(progress.getReadingsWindow() + 1) + 1000L * terms.getReadingsDueSeconds();
  }

  private boolean isPastDue() {
    return dueMillis() < calendar.begin(progress.getCurrentWindow() - 1);
  }

  /** After an outage, or a start in the past, readings are held open for a little longer. */
  Optional<String> lateReadings() {
    return isPastDue()
        ? Optional.of(
            "Readings are overdue from "
                + begin(progress.getReadingsWindow())
                + " on, for one point or more; 'eve meter import' names those that a file lacks. Import them now: within minutes, their windows are settled without them.")
        : Optional.empty();
  }

  /** A window is settled without its readings only once they are past due. */
  private Optional<String> overdueReadings() {
    List<Long> lacking =
        lastSettled(
            record ->
                record.getSettlement().getZonesList().stream()
                    .anyMatch(zone -> zone.getMissing() + zone.getProvisional() > 0));
    return lacking.isEmpty()
        ? Optional.empty()
        : Optional.of(
            "Readings are overdue: between "
                + begin(lacking.get(0))
                + " and "
                + begin(lacking.get(lacking.size() - 1) + 1)
                + ", windows were settled without some. Unless you have since, import them with 'eve meter import'. A window is settled again at most once a day.");
  }

  private Optional<String> unaccounted() {
    List<Long> off =
        lastSettled(
            record -> record.getBalance().getFinding() == EnergyBalance.Finding.UNACCOUNTED);
    return off.stream()
        .findFirst()
        .map(
            first ->
                "The transformer's meter disagrees with the members' readings in "
                    + off.size()
                    + " of the last windows, from "
                    + begin(first)
                    + " on. Look for a wrong reading, or a customer who is no member. The meter operator can post their sum as non-members-agg1.");
  }

  private Optional<String> audits() {
    return audits(Audit.Outcome.FAILED, "failed the utility's audit. Their bills may be wrong.")
        .or(
            () ->
                audits(
                    Audit.Outcome.LAPSED,
                    "have not been audited, so members cannot check those bills. Check that agg0 runs; it then catches up."));
  }

  private Optional<String> audits(Audit.Outcome outcome, String meaning) {
    List<Long> found = lastSettled(record -> ZoneSums.unconfirmed(record).containsValue(outcome));
    return found.stream()
        .findFirst()
        .map(
            first ->
                "The totals of "
                    + found.size()
                    + " of the last windows, from "
                    + begin(first)
                    + " on, "
                    + meaning);
  }

  private List<Long> lastSettled(Predicate<WindowRecord> wanted) {
    long last = progress.getVerifiedThrough();
    return LongStream.rangeClosed(Math.max(1, last - MOST_WINDOWS + 1), last)
        .filter(window -> wanted.test(windows.apply(window)))
        .boxed()
        .toList();
  }

  private String begin(long window) {
    return time(calendar.begin(window));
  }

  private String time(long millis) {
    return TIME.format(Instant.ofEpochMilli(millis).atZone(ZoneId.of(terms.getTimeZone())));
  }
}
