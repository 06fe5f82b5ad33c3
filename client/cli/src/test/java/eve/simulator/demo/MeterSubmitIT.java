package eve.simulator.demo;

import static org.assertj.core.api.Assertions.assertThat;

import eve.cli.OfflineRun;
import eve.crypto.Role;
import eve.genesis.Charter;
import eve.network.community.PostedReadings;
import eve.wire.SensorSpec;
import eve.wire.WindowRecord;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code eve meter submit} on a real replica that goes by the cleared price. */
class MeterSubmitIT {
  @TempDir Path dir;

  private LiveMarket market;

  @Test
  void aFileIsComparedWithTheLedgerAndAFlowHasItsSign() throws Exception {
    try (LiveMarket live =
        new LiveMarket(dir.resolve("network"), 2, 84, LiveMarket.rules().setDisputeWindows(1))) {
      market = live;
      market.play();
      market.play();
      market.community.bid(3);
      market.admin.closeBidding(3).join();
      market.client.awaitStage(3, WindowRecord.Stage.DELIVERY).join();
      String meter =
          market.community.identities().stream()
              .filter(identity -> identity.certificate().attributes().role() == Role.METER)
              .findFirst()
              .orElseThrow()
              .id();

      assertThat(submit(meter, "Import kW", 3, 1.5).status()).isZero();
      assertThat(MixedCommunityIT.counts(submit(meter, "Import kW", 3, 1.5)))
          .containsEntry("same", 6);
      OfflineRun corrected = submit(meter, "Import kW", 3, 1.6);
      OfflineRun old = submit(meter, "Import kW", 1, 1.5);
      assertThat(List.of(corrected.status(), old.status())).containsOnly(1);
      assertThat(MixedCommunityIT.counts(corrected)).containsEntry("different", 6);
      assertThat(MixedCommunityIT.counts(old)).containsEntry("too_old", 6);

      List<SensorSpec> sensors = market.charter.sensorsOf(Charter.UTILITY);
      assertThat(flowKw(sensors.get(0).getId(), "Import kW")).isEqualTo(12);
      assertThat(flowKw(sensors.get(1).getId(), "p_kw")).isEqualTo(12);
      assertThat(flowKw(sensors.get(2).getId(), "Export kW")).isEqualTo(-12);
    }
  }

  private double flowKw(String sensor, String column) throws IOException {
    submit(sensor, column, 3, 12).json();
    return new PostedReadings(market.as(sensor), 3, Map.of()).powerKw(sensor, 0);
  }

  private OfflineRun submit(String meter, String column, long window, double kw)
      throws IOException {
    Path home = market.folder.root().resolve("own-" + meter);
    if (!Files.exists(home)) {
      market.as(meter).identity().save(home);
    }
    Path file =
        Files.writeString(
            dir.resolve("meter.csv"),
            "start," + column + "\n" + market.client.startOf(window) + "," + kw + "\n");
    return OfflineRun.eve("meter", "submit", "--as", home, file, "--reading-minutes", 60, "--json");
  }
}
