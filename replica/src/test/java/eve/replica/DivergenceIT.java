package eve.replica;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import eve.replica.store.DataFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Whose store is set aside on a network that tolerates no fault, and how often. */
class DivergenceIT {
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  @TempDir Path folder;

  private List<String> keptAside() throws IOException {
    try (Stream<Path> paths = Files.walk(folder, 2)) {
      return paths
          .map(path -> folder.relativize(path).toString())
          .filter(name -> name.contains("damaged"))
          .sorted()
          .toList();
    }
  }

  @Test
  void ofThreeOnlyTheOneThatDivergedIsRepaired() throws Exception {
    try (LocalCluster cluster = new LocalCluster(folder, 3).startAll()) {
      RawClient client = cluster.connect(0);
      for (int round = 1; round <= 3; round++) {
        cluster.awaitHeight(2, client.commit("a=" + round));
        cluster.applications.get(2).miscomputes.set(true);
        client.commit("b=" + round);
        int repairs = round;
        await().atMost(PATIENCE).until(() -> keptAside().size() >= repairs);
      }

      cluster.awaitHeight(2, client.commit("c=1"));
      assertThat(keptAside()).hasSize(3).allMatch(name -> name.startsWith("data2"));
    }
  }

  @Test
  void ofTwoNeitherCanTellWhichIsRightSoBothKeepTheirStoresAndSaySo() throws Exception {
    try (LocalCluster cluster = new LocalCluster(folder, 2)) {
      List<Replica> replicas = List.of(cluster.start(0), cluster.start(1));
      RawClient client = cluster.connect(0);
      cluster.awaitHeight(1, client.commit("a=1"));
      cluster.applications.get(1).miscomputes.set(true);

      client.submit(client.transaction("b=1").signed());

      await()
          .atMost(PATIENCE)
          .until(
              () ->
                  !keptAside().isEmpty()
                      || replicas.stream()
                          .allMatch(
                              each -> each.status().getTrouble().contains("block 2 differs")));
      assertThat(keptAside()).isEmpty();
    }
  }

  @Test
  void restartsMakeNoMoreThanThreeCopiesOfADamagedStore() throws Exception {
    try (LocalCluster cluster = new LocalCluster(folder, 1)) {
      for (int start = 0; start < 4; start++) {
        cluster.start(0);
        cluster.stop(0);
        Tampering.edit(
            cluster.data(0).resolve("chain"),
            Tampering.stateKey("founded"),
            value -> new byte[] {'9'});
      }

      for (int start = 0; start < 2; start++) {
        assertThatThrownBy(() -> cluster.start(0))
            .isInstanceOf(IOException.class)
            .hasMessageContaining("after 3 repairs");
      }
      assertThat(keptAside()).hasSize(3);

      DataFolder.deleteTree(cluster.data(0).resolve("damaged-chain-2"));
      cluster.start(0);
      assertThat(cluster.connect(0).commit("a=b")).isEqualTo(1);
    }
  }
}
