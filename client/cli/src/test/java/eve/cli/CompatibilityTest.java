package eve.cli;

import static eve.cli.OfflineRun.eve;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import eve.contracts.Contracts;
import eve.crypto.Attributes;
import eve.crypto.Certificate;
import eve.crypto.CertificateFiles;
import eve.crypto.Role;
import eve.ledger.Network;
import eve.network.NetworkFolder;
import eve.replica.Backup;
import eve.replica.store.Store;
import eve.replica.store.StoredVotes;
import eve.sdk.internal.ProtoJson;
import eve.wire.BackupLabel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * What earlier builds stored must open, and replay to the same hashes. When this fails, mend the
 * code: a change in what the contracts do belongs to a new protocol version.
 */
class CompatibilityTest {
  @TempDir Path temp;

  private Path unpacked(String name) throws IOException {
    try (ZipInputStream zip =
        new ZipInputStream(getClass().getResourceAsStream("/stored/" + name + ".zip"))) {
      for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
        Path file = temp.resolve(entry.getName());
        Files.createDirectories(file.getParent());
        Files.copy(zip, file);
        assertThat(new String(Files.readAllBytes(file), UTF_8)).doesNotContain("PRIVATE KEY");
      }
    }
    return temp;
  }

  /**
   * Under protocol 1: the manual's walk-through with its votes, and a demo with cheats under admm.
   * Under protocol 2: a demo with cheats and full lines, the runbook with its changes of replicas
   * and partners, and a network of the first release that has voted for it.
   */
  @ParameterizedTest
  @CsvSource({
    "1-consortium, 181, 9a3072e321a07f3183507202c3d50792b754f926323657347bcd0a678a71e0b9",
    "1-market, 344, b90ee29f501971f9f74900f51e9c5a904068dda97e2aff2fdf46059660cd4b22",
    "2-market, 211, 1b25013dc4535e114ce3e41f941c8e0b4ff476d71f4bc4ff45954d8cb4aaf7c4",
    "2-epochs, 493, 5b3f9507f7b025549bae5cb35b1fe08cd19fbdb3a26266b8e5ece4f0ebf3d582",
    "2-upgraded, 137, 060ec1f4ce1d98c4b04f3920c875e5ecdc2218f479fcb9fb3ce87fc140523e56"
  })
  void aStoredChainReplaysToItsHashesAndOpensForWriting(String name, long height, String head)
      throws IOException {
    Path replica = unpacked(name);
    JsonNode audit = eve("audit", replica, "--json").json();
    assertThat(audit.get("height").asLong()).isEqualTo(height);
    assertThat(audit.get("head").asText()).isEqualTo(head);
    Network network = NetworkFolder.network(replica);
    try (Store store =
            Store.open(
                replica.resolve("data/chain"),
                network.id(),
                new Contracts(network)::genesis,
                Store.Mode.DURABLE);
        StoredVotes votes = new StoredVotes(replica.resolve("data/votes"), network.id())) {
      assertThat(store.height()).isEqualTo(height);
      assertThat(name).startsWith(store.head().getProtocolVersion() + "-");
      assertThat(votes.read().record().getHeight()).isPositive();
    }
  }

  /**
   * Five days on the wall clock, with a household, missing readings, a correction, invoices and a
   * vote.
   */
  @Test
  void aCommunitysArchiveReplaysToItsHashes() throws IOException {
    Path archive = unpacked("2-village");
    assertThat(eve("audit", archive, "--json").json().get("head").asText())
        .isEqualTo("a43a8264290d39d15f2d17b72a59d5187a6b7fca79cc282299afbb85705c1724");
    assertThat(
            eve("receipt", archive.resolve("receipt.json"), "--json")
                .json()
                .get("operation")
                .asText())
        .isEqualTo("post_invoices");
  }

  @Test
  void theFilesThatPeopleKeepStillMeanTheSame() throws IOException {
    Path dir = unpacked("1-consortium");
    Network network = NetworkFolder.network(dir);
    Stream<Path> members =
        IntStream.range(0, 4).mapToObj(zone -> dir.resolve("agg" + zone + ".public.json"));
    assertThat(
            eve(Stream.concat(
                        Stream.of("genesis", "make", dir.resolve("trial.json"), "--out", dir),
                        members)
                    .toArray())
                .status())
        .as("the same genesis again")
        .isZero();
    assertThat(eve("genesis", "show", dir).out())
        .contains("protocol version 1, since an older release made the keys of agg0, agg1");
    assertThat(
            eve("receipt", dir.resolve("receipt.json"), "--json").json().get("operation").asText())
        .isEqualTo("submit_bid");
    Certificate certificate =
        CertificateFiles.certificatesIn(dir.resolve("certificate.pem")).get(0);
    assertThat(network.vouchesFor(certificate)).isTrue();
    assertThat(CertificateFiles.requestsIn(dir.resolve("request.pem")).get(0).attributes())
        .isEqualTo(certificate.attributes())
        .isEqualTo(new Attributes(Role.PROSUMER, "flat-7", "agg1", 3, "load"));
    BackupLabel.Builder label = BackupLabel.newBuilder();
    ProtoJson.read(dir.resolve("backup/backup.json"), 4096, label);
    assertThat(
            Backup.restore(
                    network, dir.resolve("backup/data/chain"), label.getHead(), dir.resolve("data"))
                .former())
        .isPresent();
  }
}
