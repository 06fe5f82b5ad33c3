package eve.cli.trial;

import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Bar;
import eve.cli.console.LogSetup;
import eve.cli.console.Output;
import eve.network.Cleanup;
import eve.network.NetworkAudit;
import eve.network.NetworkFolder;
import eve.network.ServiceProcess;
import eve.network.ShortRun;
import eve.replica.store.DataFolder;
import eve.simulator.demo.CommunityDemo;
import eve.simulator.demo.Demo;
import eve.simulator.demo.DemoPage;
import eve.simulator.demo.ResultTables;
import eve.simulator.demo.Scenario;
import eve.simulator.demo.ScheduledFault;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve demo}. */
@Command(
    name = "demo",
    description = "Make a network, start its replicas, and play whole windows from bids to bills.",
    footer =
        "%nExamples:%n  eve demo%n  eve demo --cheat lie:agg3 --fault kill-leader%n  eve demo --scenario config/scenario.json%n  eve demo --community config/community/community.json --readings config/community/readings.csv",
    sortOptions = false)
final class DemoCommand implements Callable<Integer> {
  /** What a demo leaves, with its own fields of the JSON. */
  private record Played(Demo.Outcome outcome, ObjectNode json) {}

  private interface Play {
    Played run(NetworkFolder folder, Consumer<String> progress, Bar bar, DemoPage page)
        throws IOException, InterruptedException;
  }

  @Option(
      names = "--scenario",
      paramLabel = "FILE",
      description = "Play this scenario, and write its results as CSV. Other options override it.")
  private @Nullable Path scenarioFile;

  @Mixin private final ScenarioOptions scenarioOptions = new ScenarioOptions();

  @Mixin private final CommunityOptions communityOptions = new CommunityOptions();

  @Mixin private final NetworkOptions options = new NetworkOptions();

  @Option(
      names = "--fault",
      paramLabel = "FAULT",
      description =
          "kill-leader, kill-all or corrupt-replica, during pricing (with @5, of that window); or lying-replica.")
  private List<String> faults = new ArrayList<>();

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description = "Keep the network in this new folder, so that it can be started again.")
  private @Nullable Path dir;

  @Mixin private final PageOptions pageOptions = new PageOptions();

  @Mixin private final Output output = new Output();

  private Optional<Path> results = Optional.empty();

  @Override
  public Integer call() throws IOException, InterruptedException {
    long startNanos = System.nanoTime();
    Play play =
        communityOptions
            .demo(options.replicas(), scenarioOptions.cheats())
            .map(this::playOf)
            .orElseGet(() -> playOf(scenarioOptions.scenario(scenarioFile, options)));
    results = scenarioOptions.results(scenarioFile != null, dir);
    LogSetup.quietAggregators();
    ShortRun.tuneThisJvm();
    try (DemoPage page = new DemoPage()) {
      pageOptions.open(page, dir, output);
      int status = playInFolder(play, page, startNanos);
      pageOptions.linger(output);
      return status;
    }
  }

  private Play playOf(Scenario scenario) {
    List<ScheduledFault> strikes = ScheduledFault.of(faults, options.replicas());
    int windows = scenarioOptions.windows();
    return (folder, progress, bar, page) -> {
      Optional<ResultTables> tables = results.map(path -> new ResultTables(path, scenario));
      bar.reached(0, windows);
      Demo.Outcome outcome =
          new Demo(scenario, options.replicas(), windows, strikes, folder, dir != null)
              .run(
                  progress,
                  (window, delivery) -> {
                    new DemoReport(output).describe(window, delivery);
                    bar.reached(window.record().getWindow(), windows);
                    tables.ifPresent(table -> table.add(window, delivery));
                  },
                  page);
      ObjectNode json = Output.object().put("prosumers", scenario.population().prosumers().size());
      tables
          .flatMap(ResultTables::finish)
          .ifPresent(summary -> new SummaryReport(output).describe(summary, json));
      return new Played(outcome, json);
    };
  }

  private Play playOf(CommunityDemo demo) {
    return (folder, progress, bar, page) -> {
      CommunityDemo.Outcome outcome =
          demo.run(
              folder, dir != null, progress, window -> bar.reached(window, demo.windows()), page);
      return new Played(
          outcome.network(),
          CommunityOptions.describe(demo, outcome, output).put("prosumers", outcome.sums().size()));
    };
  }

  private int playInFolder(Play play, DemoPage page, long startNanos)
      throws IOException, InterruptedException {
    NetworkFolder folder =
        new NetworkFolder(dir == null ? Files.createTempDirectory("eve-demo") : dir);
    try (Cleanup discarding = new Cleanup(() -> discard(folder))) {
      boolean passed = false;
      try {
        passed = play(play, folder, page, startNanos);
        return passed ? 0 : ExitCode.SOFTWARE;
      } finally {
        // The logs of a failed run are worth keeping.
        if ((dir != null || !passed)
            && discarding.cancel()
            && Files.exists(folder.log("replica0"))) {
          output.progress("The network is in %s", folder.root());
        }
      }
    }
  }

  /** Tells whether the audit passed. */
  private boolean play(Play play, NetworkFolder folder, DemoPage page, long startNanos)
      throws IOException, InterruptedException {
    Consumer<String> progress =
        step -> output.progress("[%5.1f s] %s", secondsSince(startNanos), step);
    Played played;
    try (Bar bar = output.bar("Windows")) {
      played = play.run(folder, progress, bar, page);
    }
    Demo.Outcome outcome = played.outcome();
    progress.accept("Auditing the chain");
    NetworkAudit audit;
    try (Bar bar = output.bar("Replaying blocks")) {
      audit = NetworkAudit.of(outcome.network(), folder.root(), List.of(), bar::reached);
    }
    Path file = pageOptions.report(dir);
    page.writeReport(file, audit.passed());
    new DemoReport(output)
        .conclude(outcome, audit, played.json(), secondsSince(startNanos), file, results);
    return audit.passed();
  }

  /** Removes a temporary folder. After a Ctrl-C, its replicas may still be stopping. */
  private void discard(NetworkFolder folder) throws IOException, InterruptedException {
    if (dir == null) {
      ServiceProcess.stop(
          IntStream.range(0, options.replicas())
              .mapToObj(id -> ServiceProcess.replica(folder, id))
              .toList());
      DataFolder.deleteTree(folder.root());
    }
  }

  private static double secondsSince(long startNanos) {
    return (double) (System.nanoTime() - startNanos) / 1e9;
  }
}
