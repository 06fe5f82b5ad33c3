package eve.network.health;

import static org.assertj.core.api.Assertions.assertThat;

import eve.network.health.MarketHealth.Attendance;
import eve.wire.ClearingResult;
import eve.wire.PricingExclusion;
import eve.wire.Progress;
import eve.wire.WindowRecord;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Window 1001 was priced last, and window 1000 was verified at the time of the last block. */
class MarketHealthTest {
  private static final long LAST_BLOCK = 1_750_000_000_000L;
  private static final long HOUR = 3_600_000;

  private final Progress.Builder progress =
      Progress.newBuilder().setDispatchedThrough(1001).setVerifiedThrough(1000);
  private final WindowRecord.Builder priced =
      WindowRecord.newBuilder()
          .setWindow(1001)
          .setClearing(ClearingResult.newBuilder().setDispatchable(true));
  private long billedThrough = 1000;
  private int reads;

  @Test
  void anIdleMarketIsWellHoweverOldItsLastBlock() {
    assertThat(after(100 * HOUR, true).warnings()).isEmpty();
    progress.setNextDeadlineMillis(LAST_BLOCK + HOUR);
    assertThat(after(HOUR + 5000, true).warnings()).isEmpty();
    assertThat(after(HOUR, true).aggregators())
        .containsExactly(new Attendance("agg1", Optional.of(false), 0, false));
  }

  @Test
  void aDeadlineThatBringsNoBlockShowsThatAllAreSilent() {
    progress.setNextDeadlineMillis(LAST_BLOCK + HOUR);
    MarketHealth market = after(4 * HOUR, true);
    assertThat(market.warnings()).singleElement().asString().contains("3 hours", "Start the");
    assertThat(market.aggregators().get(0).silent()).contains(true);
  }

  @Test
  void aTimeOutNeedsBlocksButAStoppedLedgerIsNoAggregatorsFault() {
    progress.setTiming(true);
    MarketHealth market = after(HOUR, false);
    assertThat(market.overdue()).isEqualTo(Duration.ofHours(1));
    assertThat(market.aggregators().get(0).silent()).isEmpty();
    assertThat(market.warnings()).singleElement().asString().doesNotContain("aggregator");
  }

  @Test
  void aTimeOutNamesWhomItWaitedForAndABrokenLimitIsNoted() {
    priced.setFellBack(true).addUnanswered("agg1").getGridBuilder().addUnsolvedIntervals(0);
    assertThat(after(0, true).warnings())
        .satisfiesExactly(
            warning -> assertThat(warning).endsWith("It still waited for agg1."),
            warning -> assertThat(warning).contains("break a limit"));
  }

  @Test
  void oneThatMissedTheLastPricingIsSilent() {
    priced
        .getClearingBuilder()
        .addLeftOutBuilder()
        .setAggregator("agg1")
        .setReason(PricingExclusion.Reason.SILENT);
    assertThat(after(0, true).aggregators().get(0).silent()).contains(true);
    assertThat(after(0, true).warnings())
        .containsExactly("agg1 was silent when window 1001 was priced. Check that it runs.");
  }

  @Test
  void aWindowWithoutRoundsTellsNothingOfIt() {
    priced
        .setFellBack(true)
        .setClearing(ClearingResult.newBuilder().setStatus(ClearingResult.Status.NO_SUPPLIER));
    assertThat(after(0, true).aggregators().get(0).silent()).isEmpty();
    assertThat(after(0, true).warnings()).singleElement().asString().contains("no supplier");
  }

  @Test
  void beforeTheFirstWindowNothingIsKnownOfIt() {
    progress.clear();
    assertThat(after(0, true).aggregators().get(0).silent()).isEmpty();
    assertThat(after(0, true).warnings()).singleElement().asString().contains("not known");
  }

  @Test
  void aSuspendedOneIsNotAsked() {
    priced.addSuspended("agg1");
    assertThat(after(0, true).aggregators().get(0).silent()).isEmpty();
    assertThat(after(0, true).warnings()).singleElement().asString().contains("suspended");
  }

  @ParameterizedTest
  @CsvSource({
    "1, 5, false",
    "1, 61, true",
    "2, 0, true",
    "7, 0, true",
    "8, 0, true",
    "1000, 0, true"
  })
  void unbilledWindowsAreCountedInFewReads(long unbilled, long seconds, boolean behind) {
    billedThrough = 1000 - unbilled;
    MarketHealth market = after(1000 * seconds, true);
    assertThat(market.aggregators())
        .containsExactly(new Attendance("agg1", Optional.of(false), unbilled, behind));
    assertThat(market.warnings()).hasSize(behind ? 1 : 0);
    assertThat(reads).isLessThan(22);
  }

  private MarketHealth after(long millis, boolean decides) {
    return MarketHealth.judge(
        new MarketHealth.Records(progress.build(), LAST_BLOCK, List.of("agg1"), this::window),
        LAST_BLOCK + millis,
        decides);
  }

  private WindowRecord window(long window) {
    reads++;
    return window == 1001
        ? priced.build()
        : WindowRecord.newBuilder()
            .setVerificationEndedMillis(LAST_BLOCK)
            .addAllAwaited(window > billedThrough ? List.of("agg1") : List.of())
            .build();
  }
}
