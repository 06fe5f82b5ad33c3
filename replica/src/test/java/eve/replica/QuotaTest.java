package eve.replica;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import eve.ledger.Application.Quota;
import eve.ledger.Transaction;
import eve.replica.load.Bounds;
import eve.wire.Rejection;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What one identity may add to the chain in a day. */
class QuotaTest {
  private static final String BULK = "a=" + "x".repeat(1_000_000);

  /** Noon, so that no day ends unless the test ends it. */
  private final AtomicLong now =
      new AtomicLong(
          System.currentTimeMillis() / Bounds.DAY_MILLIS * Bounds.DAY_MILLIS
              + Bounds.DAY_MILLIS / 2);

  private LocalCluster cluster;

  @BeforeEach
  void start(@TempDir Path folder) throws Exception {
    cluster = new LocalCluster(folder, 2);
    for (int id = 0; id < 2; id++) {
      cluster.applications.get(id).quota = new Quota(2 << 20, "the group", 3 << 20);
      cluster.start(
          id,
          new ReplicaHooks() {
            @Override
            public InstantSource clock() {
              return () -> Instant.ofEpochMilli(now.get());
            }
          });
    }
  }

  @AfterEach
  void stop() {
    cluster.close();
  }

  private Transaction sign(RawClient signer, String operation) {
    return signer.transaction(operation, now.get() + 60_000);
  }

  private Transaction commit(RawClient client, String operation) throws Exception {
    Transaction transaction = sign(client, operation);
    client.receipt(client.submit(transaction.signed()));
    return transaction;
  }

  private static String refusal(RawClient client, Transaction transaction) {
    Rejection rejection = client.next(client.submit(transaction.signed())).getRejection();
    assertThat(rejection.getReason()).isEqualTo(Rejection.Reason.TOO_LARGE);
    return rejection.getMessage();
  }

  @Test
  void aMembersBytesCountAtEveryReplicaAndItsGroupsTooUntilTheNextDay() throws Exception {
    RawClient greedy = cluster.connect(0);
    commit(greedy, BULK);
    Transaction second = commit(greedy, BULK);
    RawClient elsewhere = cluster.connect(1, greedy.identity);
    elsewhere.receipt(elsewhere.submit(second.signed()));
    commit(elsewhere, "small=1");

    assertThat(refusal(elsewhere, sign(greedy, BULK)))
        .startsWith("this member may store 2 MiB a day");
    RawClient other = cluster.connect(0);
    commit(other, BULK);
    commit(other, "small=2");
    assertThat(refusal(other, sign(other, BULK))).startsWith("the group may store 3 MiB a day");

    now.addAndGet(Bounds.DAY_MILLIS);
    commit(greedy, BULK);
  }

  @Test
  void aTransactionThatLapsesWhileItWaitsIsAnswered() {
    cluster.stop(1);
    RawClient client = cluster.connect(0);
    long id = client.submit(sign(client, "a=b").signed());
    client.status();

    now.addAndGet(3_600_000);

    assertThat(client.next(id).getRejection().getMessage()).contains("the expiry is long past");
  }

  @Test
  void keysThatAreNotEnrolledShareOneQuotaAndSpendNoMembers() throws Exception {
    RawClient carrier = cluster.connect(0);
    for (int key = 0; key <= Bounds.STRANGERS_DAILY_BYTES >> 20; key++) {
      RawClient stranger = cluster.connect(0);
      ByteString signer = sign(stranger, "a=b").signer();
      cluster.applications.forEach(application -> application.strangers.add(signer));
      if (key < Bounds.STRANGERS_DAILY_BYTES >> 20) {
        carrier.receipt(carrier.submit(sign(stranger, BULK).signed()));
      } else {
        assertThat(refusal(carrier, sign(stranger, BULK))).contains("not enrolled");
      }
    }

    commit(carrier, BULK);
  }
}
