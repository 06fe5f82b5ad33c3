package eve.replica;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import eve.ledger.Transaction;
import eve.replica.archive.ArchiveFile;
import eve.replica.archive.ArchiveFolder;
import eve.replica.chain.ChainAudit;
import eve.replica.store.DataFolder;
import eve.wire.Rejection;
import eve.wire.ReplicaStatus;
import eve.wire.peer.PeerMessage;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Replicas that keep one day, whose days last a second. */
class RetentionIT {
  private static final String BOX = "sealed ".repeat(60);

  @TempDir Path folder;
  private LocalCluster cluster;
  private RawClient client;
  private long height;

  private Path archive(int id) {
    return folder.resolve("archive" + id);
  }

  private void start(int id, int days, ReplicaHooks hooks) throws IOException {
    Settings plain = new Settings(10_000, 8, 1000);
    cluster.settings = days == 0 ? plain : plain.keeping(new Retention(days, archive(id), 1000));
    cluster.start(id, hooks);
  }

  private void found(int... days) throws Exception {
    cluster = new LocalCluster(folder, days.length).enteringProtocolTwoAt(0);
    for (int id = 0; id < days.length; id++) {
      start(id, days[id], ReplicaHooks.REAL);
    }
    client = cluster.connect(0);
    client.commit("kept=" + BOX);
    client.commit("closed=" + BOX);
    height = client.commit("closed=close");
  }

  @AfterEach
  void stop() {
    cluster.close();
  }

  /** Makes blocks until a replica says so. */
  private ReplicaStatus workUntil(int id, Predicate<ReplicaStatus> reached) {
    return await()
        .atMost(Duration.ofMinutes(2))
        .pollInSameThread()
        .until(
            () -> {
              height = client.commit("count=" + height);
              return cluster.awaitStatus(id, any -> true);
            },
            reached);
  }

  private ChainAudit.Report audit(int id, Optional<Path> data) throws IOException {
    return new ChainAudit(cluster.network, cluster.applications.get(0))
        .replay(
            new ArchiveFolder(archive(id), cluster.network.id()).list(),
            data.stream().toList(),
            reached -> {})
        .get(0);
  }

  @Test
  void whatIsDroppedIsSaidToBeInTheArchiveWhichProvesTheChain() throws Exception {
    found(1);
    assertThat(client.value("closed", height)).isEqualTo(BOX);
    Transaction early = client.transaction("early=1");
    client.receipt(client.submit(early.signed()));
    workUntil(0, status -> status.getOldest() > 30);
    assertThat(client.value("kept", height)).isEqualTo(BOX);
    for (Rejection rejection :
        List.of(
            client.query(client.read("closed", height)).getRejection(),
            client.next(client.submit(early.signed())).getRejection(),
            client.next(client.subscribe("", 0)).getRejection())) {
      assertThat(rejection.getArchived()).isTrue();
      assertThat(rejection.getMessage())
          .containsPattern("archive, and is in its files up to that of 20..-..-..");
    }
    cluster.stopAll();
    ChainAudit.Report whole = audit(0, Optional.of(cluster.data(0)));
    assertThat(whole.finding()).isEmpty();
    assertThat(whole.height()).isEqualTo(height);
    assertThat(audit(0, Optional.empty()).height()).isBetween(30L, height);

    List<ArchiveFile> files = new ArchiveFolder(archive(0), cluster.network.id()).list().files();
    ArchiveFile second = files.get(1);
    byte[] bytes = Files.readAllBytes(second.path());
    for (int at = 20; at < bytes.length; at += bytes.length / 23) {
      Files.write(second.path(), Tampering.flipping(at).apply(bytes.clone()));
      assertThat(audit(0, Optional.empty()).finding()).as("byte %d", at).isPresent();
    }
    try (InputStream plain = new GZIPInputStream(new ByteArrayInputStream(bytes))) {
      Files.copy(plain, second.path(), StandardCopyOption.REPLACE_EXISTING);
    }
    Path renamed = Files.move(second.path(), archive(0).resolve("unpacked and renamed"));
    Files.writeString(archive(0).resolve("notes.txt"), "not an archive");
    assertThat(audit(0, Optional.of(cluster.data(0)))).isEqualTo(whole);
    Files.delete(renamed);
    assertThatThrownBy(() -> audit(0, Optional.empty()))
        .hasMessageStartingWith("Blocks %d to %d are missing", second.first(), second.last());
    start(0, 1, ReplicaHooks.REAL);
    cluster.awaitStatus(
        0, status -> status.getHistoryTrouble().contains("lacks blocks " + second.first()));
    cluster.stopAll();
    DataFolder.deleteTree(archive(0));
    start(0, 1000, ReplicaHooks.REAL);
    cluster.awaitStatus(0, status -> status.getHistoryTrouble().contains("its archive lacks"));
  }

  @Test
  void nothingIsDroppedThatHasNotBeenReadBack() throws Exception {
    Files.writeString(archive(0), "a file in its way");
    found(1);
    assertThat(workUntil(0, status -> !status.getHistoryTrouble().isEmpty()).getOldest())
        .isEqualTo(1);
    cluster.stopAll();
    Files.delete(archive(0));

    start(0, 1000, ReplicaHooks.REAL);
    client = cluster.connect(0);
    ArchiveFolder archive = new ArchiveFolder(archive(0), cluster.network.id());
    await().atMost(Duration.ofMinutes(1)).until(() -> archive.list().files().size() > 1);
    assertThat(client.status().getOldest()).isEqualTo(1);
    cluster.stopAll();
    Path first = archive.list().files().get(0).path();
    Files.write(first, Tampering.flipping(-30).apply(Files.readAllBytes(first)));

    start(0, 1, ReplicaHooks.REAL);
    client = cluster.connect(0);
    workUntil(0, status -> status.getOldest() > 1);
    cluster.stopAll();
    assertThat(first.resolveSibling(first.getFileName() + ".spoilt")).exists();
    assertThat(audit(0, Optional.of(cluster.data(0))).finding()).isEmpty();
  }

  @Test
  void aWipedReplicaServesAtOnceAndSaysWhatItCannotYetTell() throws Exception {
    found(0, 0, 0, 0);
    Transaction early = client.transaction("early=1");
    client.receipt(client.submit(early.signed()));
    workUntil(0, status -> status.getHeight() > 20);
    cluster.stop(3);
    DataFolder.deleteTree(cluster.data(3));
    AtomicBoolean fetched = new AtomicBoolean();
    start(
        3,
        0,
        new ReplicaHooks() {
          @Override
          public Optional<PeerMessage> inbound(int peer, PeerMessage message) {
            if (!message.hasHistory()) {
              return Optional.of(message);
            }
            // Only the first old block comes, so that the store is half way.
            PeerMessage.Builder one = PeerMessage.newBuilder();
            one.getHistoryBuilder().addBlocks(message.getHistory().getBlocks(0));
            return Optional.of(one.build()).filter(any -> !fetched.getAndSet(true));
          }
        });
    workUntil(
        3,
        status ->
            fetched.get()
                && status.getTrouble().isEmpty()
                && status.getHistoryTrouble().contains("still fetching"));
    RawClient own = cluster.connect(3);
    height = own.commit("through=3");
    assertThat(own.value("kept", height)).isEqualTo(BOX);
    for (Rejection rejection :
        List.of(
            own.query(own.read("closed", height)).getRejection(),
            own.next(own.submit(own.transaction("old=1", 1).signed())).getRejection(),
            own.next(own.submit(early.signed())).getRejection())) {
      assertThat(rejection.getReason()).isEqualTo(Rejection.Reason.UNAVAILABLE);
      assertThat(rejection.getArchived()).isFalse();
    }
    cluster.stop(3);
    start(3, 0, ReplicaHooks.REAL);
    cluster.awaitStatus(3, status -> status.getOldest() == 1);
    assertThat(cluster.connect(3).value("closed", height)).isEqualTo(BOX);
  }

  @Test
  void oneThatWasAwayForLongerThanItsPeersKeepTakesASnapshotAndKeepsItsOldStore() throws Exception {
    found(1, 1, 1, 0);
    long left = workUntil(3, status -> status.getHeight() > 12).getHeight();
    cluster.stop(3);
    for (int id = 0; id < 3; id++) {
      workUntil(id, status -> status.getOldest() > left + 5);
    }
    start(3, 0, ReplicaHooks.REAL);
    workUntil(3, status -> status.getHeight() > left + 5 && status.getTrouble().isEmpty());
    assertThat(cluster.connect(3).value("kept", height)).isEqualTo(BOX);
    assertThat(cluster.data(3).resolve("before-snapshot-chain-1")).isDirectory();
    cluster.awaitStatus(
        3, status -> status.getHistoryTrouble().contains("its peers no longer have blocks 1 to"));
    RawClient own = cluster.connect(3);
    assertThat(own.query(own.read("closed", height)).getRejection().getArchived()).isTrue();
  }
}
