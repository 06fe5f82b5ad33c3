package eve.network.health;

import eve.wire.ClearingResult;
import eve.wire.PricingExclusion;
import eve.wire.Progress;
import eve.wire.WindowRecord;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.LongFunction;
import java.util.stream.Stream;

/**
 * Whether the market keeps its time, and each aggregator its duties, judged from the records that
 * every member may read.
 *
 * @param overdue how long a block has been due; zero while that is within the usual delay
 */
public record MarketHealth(
    Progress progress, Duration overdue, List<Attendance> aggregators, List<String> warnings) {
  /** Aggregators tick each second, and their clocks may differ from the replicas'. */
  private static final long TICK_GRACE_MILLIS = 30_000;

  private static final long BILLING_GRACE_MILLIS = 60_000;

  /**
   * One aggregator.
   *
   * @param silent empty if the last window asked nothing of it
   * @param windowsUnbilled the verified windows that await its bills
   * @param behind those have waited for longer than billing takes
   */
  public record Attendance(
      String name, Optional<Boolean> silent, long windowsUnbilled, boolean behind) {}

  /**
   * What the ledger holds.
   *
   * @param lastBlockMillis needed only while a time-out runs
   */
  record Records(
      Progress progress,
      long lastBlockMillis,
      List<String> aggregators,
      LongFunction<WindowRecord> windows) {}

  /**
   * Judges the records. While no block can be decided, the lack of one is no aggregator's fault.
   */
  static MarketHealth judge(Records ledger, long nowMillis, boolean decides) {
    Progress progress = ledger.progress();
    Duration overdue = overdue(ledger, nowMillis);
    WindowRecord priced = ledger.windows().apply(progress.getDispatchedThrough());
    List<String> warnings = new ArrayList<>();
    if (!overdue.isZero()) {
      warnings.add(
          "The market stands still: a block has been due for "
              + spoken(overdue)
              + (decides ? ", and no aggregator asks for one. Start the aggregators." : "."));
    }
    if (progress.getDispatchedThrough() == 0 && overdue.isZero()) {
      warnings.add(
          "No window has been priced yet, so it is not known whether the aggregators run.");
    }
    if (priced.getFellBack()) {
      warnings.add(fallback(priced));
    }
    if (priced.getGrid().getViolationsCount() + priced.getGrid().getUnsolvedIntervalsCount() > 0) {
      warnings.add(
          "The schedules of window "
              + priced.getWindow()
              + " break a limit of the feeder. The dashboard's Grid view says where.");
    }
    List<Attendance> aggregators = new ArrayList<>();
    for (String name : ledger.aggregators()) {
      long first = firstUnbilled(ledger, name);
      long unbilled = progress.getVerifiedThrough() + 1 - first;
      // A community's windows are verified a day's worth at a time.
      boolean behind =
          (unbilled > 1 && !priced.hasCommunity())
              || (unbilled >= 1
                  && nowMillis - ledger.windows().apply(first).getVerificationEndedMillis()
                      > BILLING_GRACE_MILLIS);
      Optional<Boolean> silent =
          overdue.isZero() ? wasSilent(priced, name) : Optional.of(true).filter(yes -> decides);
      aggregators.add(new Attendance(name, silent, unbilled, behind));
      absence(priced, name).ifPresent(warnings::add);
      if (behind) {
        warnings.add(
            String.format(
                Locale.ROOT,
                "%s is %d %s behind with its bills, from window %d on. Check that it runs, and see"
                    + " its log.",
                name,
                unbilled,
                unbilled == 1 ? "window" : "windows",
                first));
      }
    }
    return new MarketHealth(progress, overdue, List.copyOf(aggregators), List.copyOf(warnings));
  }

  MarketHealth with(List<String> further) {
    return new MarketHealth(
        progress,
        overdue,
        aggregators,
        Stream.concat(warnings.stream(), further.stream()).toList());
  }

  private static Duration overdue(Records ledger, long nowMillis) {
    Progress progress = ledger.progress();
    // Readings that are held open after an outage leave their deadline behind, while blocks still
    // come.
    long dueMillis =
        progress.getTiming() ? ledger.lastBlockMillis() : progress.getNextDeadlineMillis();
    long lateMillis = progress.getTiming() || dueMillis != 0 ? nowMillis - dueMillis : 0;
    return Duration.ofMillis(lateMillis > TICK_GRACE_MILLIS ? lateMillis : 0);
  }

  private static Optional<Boolean> wasSilent(WindowRecord priced, String name) {
    ClearingResult clearing = priced.getClearing();
    // Only a round that ran to its end shows who took no part in it.
    boolean asked = clearing.getDispatchable() || clearing.getLeftOutCount() > 0;
    return asked && !priced.getSuspendedList().contains(name)
        ? Optional.of(exclusion(priced, name).equals(Optional.of(PricingExclusion.Reason.SILENT)))
        : Optional.empty();
  }

  private static Optional<String> absence(WindowRecord priced, String name) {
    String window = "window " + priced.getWindow();
    if (priced.getSuspendedList().contains(name)) {
      return Optional.of(name + " was suspended in " + window + ". The admins can readmit it.");
    }
    return exclusion(priced, name)
        .map(
            reason ->
                reason == PricingExclusion.Reason.SILENT
                    ? name + " was silent when " + window + " was priced. Check that it runs."
                    : name + " was left out of " + window + " (" + words(reason) + ").");
  }

  private static Optional<PricingExclusion.Reason> exclusion(WindowRecord priced, String name) {
    return priced.getClearing().getLeftOutList().stream()
        .filter(left -> left.getAggregator().equals(name))
        .map(PricingExclusion::getReason)
        .findFirst();
  }

  private static String fallback(WindowRecord priced) {
    ClearingResult.Status status = priced.getClearing().getStatus();
    return "Window "
        + priced.getWindow()
        + " did not clear ("
        + words(status)
        + "), so the earlier prices hold."
        + (priced.getUnansweredCount() > 0
            ? " It still waited for " + String.join(", ", priced.getUnansweredList()) + "."
            : "")
        + (status == ClearingResult.Status.NO_SUPPLIER
            ? " Check that agg0 runs, and that the grid has a bid."
            : "");
  }

  /** Windows are billed in order, so strides that double, and then halve, find the first. */
  private static long firstUnbilled(Records ledger, String name) {
    long first = ledger.progress().getVerifiedThrough() + 1;
    long stride = 1;
    for (; awaitsBills(ledger, first - stride, name); stride *= 2) {
      first -= stride;
    }
    for (stride /= 2; stride > 0; stride /= 2) {
      if (awaitsBills(ledger, first - stride, name)) {
        first -= stride;
      }
    }
    return first;
  }

  private static boolean awaitsBills(Records ledger, long window, String name) {
    return window > 0 && ledger.windows().apply(window).getAwaitedList().contains(name);
  }

  private static String spoken(Duration span) {
    return span.toHours() >= 2
        ? span.toHours() + " hours"
        : span.toMinutes() >= 2 ? span.toMinutes() + " minutes" : span.toSeconds() + " seconds";
  }

  private static String words(Enum<?> value) {
    return value.name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }
}
