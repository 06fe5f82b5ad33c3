package eve.simulator.demo;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.bids.BidKind;
import eve.bids.Load;
import eve.genesis.Charter;
import eve.sdk.Bill;
import eve.sdk.Meter;
import eve.wire.Readings;
import eve.wire.WindowRecord;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksIterator;

class PrivacyIT {
  private static final double BID_KW = 3.718281828;
  private static final double READING_KW = -2.141592653;
  private static final double BOUNDARY_KW = 41.61803398;

  @TempDir Path dir;

  @Test
  void aReplicasFilesHoldNoBidAndNoReading() throws Exception {
    List<Double> secrets = new ArrayList<>(List.of(BID_KW, READING_KW));
    Path data;
    try (LiveMarket market = new LiveMarket(dir, 1, 400, LiveMarket.rules().setAuditOneIn(1))) {
      data = market.folder.replica(0);
      market.community.bid(1);
      // One that shares its bus, since a lone prosumer's totals are its bus's, which replicas see.
      var all = market.scenario.population().prosumers();
      String home =
          all.stream()
              .filter(
                  one ->
                      one.kind() == BidKind.LOAD
                          && all.stream().filter(other -> other.bus() == one.bus()).count() > 5)
              .findFirst()
              .orElseThrow()
              .id();
      market.prosumer(home).bid(1, Load.of(BID_KW)).join();
      market.admin.closeBidding(1).join();
      market.client.awaitStage(1, WindowRecord.Stage.DELIVERY).get(2, TimeUnit.MINUTES);
      all.stream()
          .map(
              one ->
                  new Meter(market.as(one.meterId()))
                      .submit(1, constant(one.id().equals(home) ? READING_KW : -1)))
          .toList()
          .forEach(CompletableFuture::join);
      new Meter(market.as(market.charter.sensorsOf(Charter.UTILITY).get(0).getId()))
          .submit(1, constant(BOUNDARY_KW))
          .join();
      market.admin.closeReadings(1).join();
      market.client.awaitStage(1, WindowRecord.Stage.SETTLED).get(2, TimeUnit.MINUTES);
      Bill bill = market.prosumer(home).bill(1).join().orElseThrow();
      assertThat(bill.lines().get(0).getEnergyKwh()).isCloseTo(READING_KW / 6, within(1e-12));
      secrets.addAll(
          List.of(
              bill.lines().get(0).getEnergyKwh(),
              bill.lines().get(0).getScheduledKwh(),
              market.prosumer(home).dispatch(1).join().orElseThrow().powerKw().get(0)));
    }
    String stored = everythingIn(data);
    assertThat(forms(BOUNDARY_KW)).as("the search finds what is public").anyMatch(stored::contains);
    secrets.forEach(
        secret -> assertThat(forms(secret)).as("%s", secret).noneMatch(stored::contains));
  }

  private static Readings constant(double kw) {
    return Readings.newBuilder().addAllPKw(Collections.nCopies(6, kw)).build();
  }

  private static List<String> forms(double value) {
    return List.of(
        Double.toString(Math.abs(value)),
        new String(ByteBuffer.allocate(8).putDouble(value).array(), ISO_8859_1),
        new String(
            ByteBuffer.allocate(8).order(ByteOrder.LITTLE_ENDIAN).putDouble(value).array(),
            ISO_8859_1));
  }

  /** The files' bytes, and each database's keys and values, which compression might hide. */
  private static String everythingIn(Path folder) throws Exception {
    StringBuilder all = new StringBuilder();
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        all.append(Files.readString(file, ISO_8859_1));
        if (file.endsWith("CURRENT")) {
          try (RocksDB rocks = RocksDB.openReadOnly(file.getParent().toString());
              RocksIterator entry = rocks.newIterator()) {
            for (entry.seekToFirst(); entry.isValid(); entry.next()) {
              all.append(new String(entry.key(), ISO_8859_1))
                  .append(new String(entry.value(), ISO_8859_1));
            }
          }
        }
      }
    }
    return all.toString();
  }
}
