package eve.cli;

import eve.contracts.Contracts;
import eve.genesis.Charter;
import eve.genesis.MarketRules;
import eve.grid.Feeder;
import eve.grid.Zoning;
import eve.ledger.Network;
import eve.network.Consortium;
import eve.network.NetworkFolder;
import eve.network.Plan;
import eve.replica.Replica;
import eve.replica.store.DataFolder;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.simulator.demo.Aggregators;
import eve.simulator.grid.FeederGenerator;
import eve.web.monitor.Monitor;
import eve.wire.ClockKind;
import eve.wire.WindowRecord;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.ExitCode;

/**
 * Plays one window of the smallest market in this process, so that the JVM has loaded the classes
 * that the launcher then archives. Internal.
 */
public final class WarmUp {
  private static final long PATIENCE_SECONDS = 60;

  private static final String MARKET =
      """
      {"intervals": 2, "interval_minutes": 30, "bids": [
       {"prosumer": "grid", "aggregator": "agg0", "bus": "1", "kind": "grid", "price_per_kwh": 0.2},
       {"prosumer": "home", "aggregator": "agg1", "bus": "2", "kind": "load", "load_kw": 1}]}
      """;

  private WarmUp() {}

  public static void main(String[] arguments) throws IOException {
    // Java 17 crashes as it writes the archive, once it has lambdas of that library's signed jar.
    System.setProperty("eve.signaturesBeforeNative", String.valueOf(Long.MAX_VALUE));
    Path dir = Files.createTempDirectory("eve-warm-up");
    int status = ExitCode.SOFTWARE;
    try {
      CompletableFuture.runAsync(() -> play(new NetworkFolder(dir)))
          .orTimeout(PATIENCE_SECONDS, TimeUnit.SECONDS)
          .join();
      status = 0;
    } catch (CompletionException e) {
      LoggerFactory.getLogger(WarmUp.class).error("The warm-up failed", e);
    } finally {
      DataFolder.deleteTree(dir);
    }
    System.exit(status);
  }

  private static void play(NetworkFolder folder) {
    Feeder grid = Zoning.assign(FeederGenerator.generate(1), 1);
    Consortium consortium =
        new Consortium(
            new Plan(
                grid, MarketRules.defaults(), ClockKind.STEPPED, Instant.now(), Plan.freePorts(1)));
    Network network = consortium.network();
    try {
      consortium.save(folder);
      new Monitor(
              consortium.replica(0).certificate(),
              folder.root(),
              Optional.of(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0)))
          .close();
      try (Replica replica =
              Replica.start(
                  network,
                  consortium.replica(0),
                  folder.replica(0).resolve(NetworkFolder.DATA),
                  new Contracts(network));
          EveClient client = EveClient.connect(network, consortium.admin(Charter.UTILITY));
          Aggregators aggregators = new Aggregators(consortium)) {
        List.of("agg0", "agg1").forEach(name -> aggregators.start(name, own -> own::submit));
        Path bidder = folder.member(Charter.UTILITY, Consortium.GRID);
        run("bid", "--as", bidder.toString(), "--price-per-kwh", "0.2", "--json");
        new Admin(client).closeBidding(1).join();
        run("dispatch", "--as", bidder.toString(), "--wait", "--window", "1");
        new Admin(client).closeReadings(1).join();
        client.awaitStage(1, WindowRecord.Stage.SETTLED).join();
        run("status", folder.root().toString(), "--json");
        run(
            "meter",
            "read",
            "--reading-minutes",
            "15",
            Files.writeString(bidder.resolve("meter.csv"), "time,kWh\n2025-06-02T12:00Z,1\n")
                .toString());
        run("clear", Files.writeString(bidder.resolve("market.json"), MARKET).toString());
        run("--help");
        LoggerFactory.getLogger(WarmUp.class)
            .info("Warmed up on {} blocks", replica.status().getHeight());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void run(String... arguments) {
    StringWriter errors = new StringWriter();
    if (Eve.run(new PrintWriter(Writer.nullWriter()), new PrintWriter(errors), arguments) != 0) {
      throw new IllegalStateException(errors.toString());
    }
  }
}
