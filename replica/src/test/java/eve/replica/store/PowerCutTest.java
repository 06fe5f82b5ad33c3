package eve.replica.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import eve.ledger.Execution;
import eve.replica.ordering.Proofs;
import eve.replica.ordering.VoteLog;
import eve.wire.Header;
import eve.wire.SignedHeader;
import eve.wire.peer.Ballot;
import eve.wire.peer.Decision;
import eve.wire.peer.VoteRecord;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The files of an open database, copied as a power cut would leave them, and then torn. */
@Timeout(value = 2, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class PowerCutTest {
  private static final ByteString NETWORK = ByteString.copyFromUtf8("network");
  private static final Execution NOTHING = new Execution(1, List.of(), List.of(), new TreeMap<>());

  @TempDir Path folder;

  /** Where the log ended before each write. */
  private final List<Integer> ends = new ArrayList<>();

  private Path live() {
    return folder.resolve("live");
  }

  private void noteEnd() throws IOException {
    ends.add((int) Files.size(Tear.logOf(live())));
  }

  private Path cut() throws IOException {
    Path copy = Files.createTempDirectory(folder, "cut");
    try (Stream<Path> files = Files.list(live())) {
      for (Path file : files.toList()) {
        Files.copy(file, copy.resolve(file.getFileName()));
      }
    }
    return copy;
  }

  /** Votes at heights 1 to 4. */
  private Path votes(int batchBytes) throws IOException {
    ends.clear();
    DataFolder.deleteTree(live());
    try (StoredVotes votes = new StoredVotes(live(), NETWORK)) {
      for (int height = 1; height <= 4; height++) {
        noteEnd();
        ByteString batch = ByteString.copyFromUtf8(Integer.toString(height).repeat(batchBytes));
        VoteRecord.Builder record =
            VoteRecord.newBuilder()
                .setHeight(height)
                .addBallots(Ballot.newBuilder().setBatchHash(Proofs.hash(batch)));
        votes.write(new VoteLog.Contents(record.build(), Map.of(Proofs.hash(batch), batch)));
      }
      return cut();
    }
  }

  /** Blocks 1 to 4, each after the signatures of the one before, which are not synced. */
  private Path chain() throws IOException {
    try (Store store = open(live(), Store.Mode.DURABLE)) {
      for (int height = 1; height <= 4; height++) {
        noteEnd();
        store.seal(SignedHeader.newBuilder().setHeader(store.head()).build());
        try (NextBlock before = store.nextBlock()) {
          store.append(
              before,
              Header.newBuilder().setHeight(height).build(),
              Decision.newBuilder().setBatch(ByteString.copyFromUtf8("x".repeat(50_000))).build(),
              NOTHING);
        }
      }
      return cut();
    }
  }

  private static Store open(Path path, Store.Mode mode) throws IOException {
    return Store.open(path, NETWORK, () -> NOTHING, mode);
  }

  private static void zero(Path file, int from, int to) throws IOException {
    byte[] bytes = Files.readAllBytes(file);
    Arrays.fill(bytes, from, to, (byte) 0);
    Files.write(file, bytes);
  }

  @ParameterizedTest
  @EnumSource(Tear.class)
  void aTornVoteLeavesTheOneBefore(Tear tear) throws IOException {
    for (int batchBytes : new int[] {100, 100_000}) {
      Path votes = votes(batchBytes);
      tear.spoil(Tear.logOf(votes), ends.get(3));

      try (StoredVotes reopened = new StoredVotes(votes, NETWORK)) {
        assertThat(reopened.read().record().getHeight()).isEqualTo(3);
      }
    }
  }

  @ParameterizedTest
  @EnumSource(Tear.class)
  void aTornBlockLeavesTheOneBefore(Tear tear) throws IOException {
    Path chain = chain();
    tear.spoil(Tear.logOf(chain), ends.get(3));

    Store.Mode first = tear == Tear.STALE_PAGES ? Store.Mode.DURABLE : Store.Mode.READ_ONLY;
    for (Store.Mode mode : List.of(first, Store.Mode.DURABLE, Store.Mode.READ_ONLY)) {
      try (Store store = open(chain, mode)) {
        assertThat(store.height()).isEqualTo(3);
      }
    }
  }

  @Test
  void aTypeOnWhichRocksDbWouldLoopForEverNeverReachesIt() throws IOException {
    Path chain = chain();
    byte[] log = Files.readAllBytes(Tear.logOf(chain));
    log[ends.get(3) + 6] = 5;
    Files.write(Tear.logOf(chain), log);

    assertThatThrownBy(() -> open(chain, Store.Mode.READ_ONLY))
        .hasMessageContaining("starting its replica once");
    try (Store store = open(chain, Store.Mode.DURABLE)) {
      assertThat(store.height()).isEqualTo(3);
    }
  }

  @Test
  void aWholeBlockAfterTornSignaturesWasNotYetSynced() throws IOException {
    Path chain = chain();
    zero(Tear.logOf(chain), ends.get(3) + 10, ends.get(3) + 30);

    try (Store store = open(chain, Store.Mode.DURABLE)) {
      assertThat(store.height()).isEqualTo(3);
    }
  }

  @Test
  void aHoleBeforeTheLastVoteIsDamageAndNoOlderVoteIsTakenForTheLast() throws IOException {
    for (int hole = 0; hole < 3; hole++) {
      Path votes = votes(100);
      int start = hole == 0 ? 0 : ends.get(2);
      zero(Tear.logOf(votes), start + 20 * (hole / 2), start + 40);

      assertThatThrownBy(() -> new StoredVotes(votes, NETWORK).close()).isInstanceOf(Damage.class);
    }
  }

  @Test
  void aVoteLogWithoutItsLatestFileIsDamaged() throws IOException {
    votes(100);
    Files.delete(Tear.logOf(live()));

    assertThatThrownBy(() -> new StoredVotes(live(), NETWORK).close()).isInstanceOf(Damage.class);
  }

  @Test
  void aHoleInASyncedBlockIsDamageThatLeavesTheLogAloneUntilItIsCutBack() throws IOException {
    Path chain = chain();
    Path log = Tear.logOf(chain);
    zero(log, ends.get(2) + 5000, ends.get(2) + 6000);
    byte[] damaged = Files.readAllBytes(log);

    assertThatThrownBy(() -> open(chain, Store.Mode.DURABLE)).isInstanceOf(Damage.class);
    assertThat(log).hasBinaryContent(damaged);

    assertThat(Recovery.cutBack(chain)).isTrue();
    try (Store store = open(chain, Store.Mode.DURABLE)) {
      assertThat(store.height()).isEqualTo(2);
    }
  }

  @Test
  void aTornRecordInTheListOfFilesCanBeCutBack() throws IOException {
    Path chain = chain();
    Path manifest = chain.resolve(Files.readString(chain.resolve("CURRENT")).strip());
    byte[] whole = Files.readAllBytes(manifest);
    byte[] torn = Arrays.copyOf(whole, whole.length + 107);
    System.arraycopy(new byte[] {1, 2, 3, 4, 100, 0, 5, 9}, 0, torn, whole.length, 8);
    Files.write(manifest, torn);
    assertThatThrownBy(() -> open(chain, Store.Mode.DURABLE)).isInstanceOf(Damage.class);

    Recovery.cutBack(chain);

    try (Store store = open(chain, Store.Mode.DURABLE)) {
      assertThat(store.height()).isEqualTo(4);
    }
  }
}
