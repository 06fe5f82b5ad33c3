package eve.aggregator;

import static org.assertj.core.api.Assertions.assertThat;

import eve.genesis.MarketRules;
import eve.wire.Genesis;
import eve.wire.Hold;
import eve.wire.Progress;
import eve.wire.WindowRecord;
import org.junit.jupiter.api.Test;

/** A credit of window 10, under the default rules: windows of an hour, and 48 for disputes. */
class HeldCreditsTest {
  private static final long HOUR = 3_600_000;
  private static final Genesis GENESIS =
      Genesis.newBuilder().setRules(MarketRules.defaults()).build();

  private final Hold.Builder hold =
      Hold.newBuilder().setReason(Hold.Reason.UNCONFIRMED_CREDIT).setPayer("agg1").setWindow(10);

  private boolean isDue(Progress.Builder progress, long millisBetweenVerdicts) {
    return new HeldCredits(
            GENESIS,
            "agg1",
            progress.build(),
            window ->
                WindowRecord.newBuilder()
                    .setVerificationEndedMillis(window * millisBetweenVerdicts)
                    .build())
        .isDue(hold.build());
  }

  private static Progress.Builder verified(long window) {
    return Progress.newBuilder().setVerifiedThrough(window);
  }

  @Test
  void itIsPaidWhenTheTimeForDisputesIsOver() {
    assertThat(isDue(verified(57), HOUR)).isFalse();
    assertThat(isDue(verified(58), HOUR)).isTrue();
  }

  @Test
  void anOutageDoesNotCount() {
    assertThat(isDue(verified(70).setClosedThrough(9), HOUR)).isFalse();
  }

  @Test
  void norDoWindowsThatProtocolOneVerifiedInARush() {
    assertThat(isDue(verified(70), 100)).isFalse();
  }

  @Test
  void aLateBillsCreditWaitsAsLongAsAnyOther() {
    hold.setHeldAt(60);
    assertThat(isDue(verified(107), HOUR)).isFalse();
    assertThat(isDue(verified(108), HOUR)).isTrue();
  }
}
