package eve.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ChaosIT {
  @Test
  void aShortCampaignFindsNoViolation(@TempDir Path folder) throws Exception {
    try (Cluster cluster = new Cluster(folder, 4, 150, Cluster.SHORT_LIVED)) {
      Chaos.run(cluster, 1, struck -> struck < 3);
      assertThat(cluster.workload.receipts).hasSizeGreaterThan(30);
    }
  }
}
