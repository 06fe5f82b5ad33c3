package eve.release;

import static org.assertj.core.api.Assertions.assertThat;

import eve.contracts.Contracts;
import eve.crypto.Identity;
import eve.ledger.InvalidMessageException;
import eve.ledger.SignedRead;
import eve.wire.Empty;
import eve.wire.Progress;
import eve.wire.Query;
import eve.wire.ReadBody;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Under protocol 1 the contracts give the bytes that the release gave, or else a network of old and
 * new replicas forks. When this fails, mend the code: the change belongs to a newer protocol.
 */
class RecordingsTest {
  @ParameterizedTest
  @MethodSource("eve.release.Recording#all")
  void aRecordingReplaysToTheSameResultsEventsAndWrites(Recording recording)
      throws InvalidMessageException {
    ReleasedLedger ledger = new ReleasedLedger(recording);

    assertThat(new Contracts(ledger.network()).audit(ledger)).isEmpty();
    if (recording.name().equals("failed-payments")) {
      assertThat(ledger.faults)
          .as("the release passed over these")
          .map(work -> work.substring(0, work.indexOf(',')))
          .contains(
              "settlement of window 1 for agg3",
              "bond of window 2 for agg2",
              "bond of window 2 for agg3");
    } else {
      assertThat(ledger.faults).isEmpty();
    }
  }

  @Test
  void theChainOfEveryOperationStopsInARoundAndItsMembersCanGoOn() throws Exception {
    ReleasedLedger ledger = ReleasedLedger.everyOperation();
    Map<String, Identity> members = ledger.identities();
    SignedRead read =
        SignedRead.sign(
            members.get("p1").signingKey(),
            ReadBody.newBuilder()
                .setNetwork(ledger.network().id())
                .setRequest(
                    Query.newBuilder()
                        .setProgress(Empty.getDefaultInstance())
                        .build()
                        .toByteString())
                .build());

    Progress progress =
        Progress.parseFrom(new Contracts(ledger.network()).query(read, ledger).getValue());

    assertThat(members).containsKeys("admin0", "admin3", "agg0", "agg3", "grid", "m1", "replica");
    assertThat(progress.getVerifiedThrough()).isEqualTo(2);
    assertThat(progress.getDispatchedThrough()).isEqualTo(3);
    assertThat(progress.getBiddingWindow()).isEqualTo(5);
    assertThat(progress.getPricingRound()).isEqualTo(1);
  }
}
