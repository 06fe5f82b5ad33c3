package eve.network.health;

import static org.assertj.core.api.Assertions.assertThat;

import eve.genesis.CommunityRules;
import eve.genesis.MarketRules;
import eve.wire.Audit;
import eve.wire.Progress;
import eve.wire.WindowRecord;
import eve.wire.WindowSettlement;
import java.util.List;
import java.util.function.LongPredicate;
import org.junit.jupiter.api.Test;

// Windows are hours from 1970. Window 30 is under way, and 10 is the last that is settled.
class CommunityHealthTest {
  private static List<String> warnings(LongPredicate priced, long unreadWindow) {
    return warnings(priced, unreadWindow, Audit.Outcome.PASSED);
  }

  private static List<String> warnings(
      LongPredicate priced, long unreadWindow, Audit.Outcome audit) {
    return new CommunityHealth(
            CommunityRules.defaults().toBuilder().setTimeZone("UTC").build(),
            new eve.genesis.Calendar(0, MarketRules.defaults()),
            Progress.newBuilder()
                .setCurrentWindow(30)
                .setBiddingWindow(31)
                .setReadingsWindow(11)
                .setVerifiedThrough(10)
                .build(),
            priced,
            window ->
                WindowRecord.newBuilder()
                    .addAudits(Audit.newBuilder().setOfTotals(true).setOutcome(audit))
                    .setSettlement(
                        WindowSettlement.newBuilder()
                            .addZones(
                                WindowSettlement.Zone.newBuilder()
                                    .setMissing(window == unreadWindow ? 1 : 0)))
                    .build())
        .warnings();
  }

  @Test
  void waitingForTheNextFileIsNoFault() {
    assertThat(warnings(window -> window <= 38, 0)).isEmpty();
  }

  @Test
  void pricesThatEndWithinHoursAreNamed() {
    assertThat(warnings(window -> window < 36, 0))
        .singleElement()
        .asString()
        .contains("run out at 1970-01-02 12:00");
  }

  @Test
  void aGapInThePricesIsNamedOnce() {
    assertThat(warnings(window -> window != 20, 0))
        .singleElement()
        .asString()
        .contains("missing from 1970-01-01 20:00");
    assertThat(warnings(window -> window < 20, 0))
        .singleElement()
        .asString()
        .contains("verification waits");
  }

  @Test
  void totalsThatFailedOrWereNotAuditedAreNamed() {
    assertThat(warnings(window -> true, 0, Audit.Outcome.AWAITING_UTILITY)).isEmpty();
    assertThat(warnings(window -> true, 0, Audit.Outcome.LAPSED))
        .singleElement()
        .asString()
        .contains("10 of the last windows", "Check that agg0 runs");
    assertThat(warnings(window -> true, 0, Audit.Outcome.FAILED))
        .singleElement()
        .asString()
        .contains("failed the utility's audit");
  }

  @Test
  void aWindowThatWasSettledUnreadIsOverdue() {
    assertThat(warnings(window -> true, 7))
        .singleElement()
        .asString()
        .contains("overdue", "07:00", "08:00");
  }
}
