package eve.replica;

import static org.assertj.core.api.Assertions.assertThat;

import eve.replica.store.Store;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A store outlasts the archivist of each epoch. */
class ArchivistTest {
  @Test
  void theNextEpochsArchivistStillGivesRoomBack(@TempDir Path folder) throws Exception {
    try (LocalCluster cluster = new LocalCluster(folder, 1);
        Store store =
            Store.open(
                folder.resolve("chain"),
                cluster.network.id(),
                new Registers()::genesis,
                Store.Mode.SCRATCH)) {
      Setup setup =
          new Setup(
              cluster.network, null, 0, null, new Registers(), Settings.DEFAULT, ReplicaHooks.REAL);
      Retention oneDay = new Retention(1, folder.resolve("archive"));
      new Archivist(setup, oneDay, store).stop();
      store.reclaim();
      assertThat(store.files()).as("nothing is rewritten while it stops").isEmpty();

      new Archivist(setup, oneDay, store);
      store.reclaim();
      assertThat(store.files()).isNotEmpty();
    }
  }
}
