package eve.cli.trial;

import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Bar;
import eve.cli.console.LogSetup;
import eve.cli.console.Output;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.network.ShortRun;
import eve.sdk.internal.Spelling;
import eve.simulator.demo.ResultTables;
import eve.simulator.demo.Scenario;
import eve.simulator.demo.Simulation;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eve simulate}. */
@Command(
    name = "simulate",
    description =
        "Play a scenario in this process, to the same prices and bills as a demo, and set it beside each prosumer alone.",
    footer =
        "%nExamples:%n  eve simulate config/homes/scenario.json%n  eve simulate config/scenario.json --fault none --out day",
    modelTransformer = SimulateCommand.WithoutReplicas.class,
    sortOptions = false)
final class SimulateCommand implements Callable<Integer> {
  /** Of a network's options, this one means nothing here. */
  static final class WithoutReplicas implements CommandLine.IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec command) {
      return command.remove(command.findOption("--replicas"));
    }
  }

  record Played(Simulation run, ObjectNode summary, Path results) {}

  @Parameters(paramLabel = "SCENARIO", description = "The scenario's file. Options override it.")
  private Path file = Path.of("");

  @Mixin private final ScenarioOptions scenarioOptions = new ScenarioOptions();

  @Mixin private final NetworkOptions options = new NetworkOptions();

  @Option(
      names = "--fault",
      paramLabel = "none",
      description = "Leave out the scenario's faults, which need the replicas of 'eve demo'.")
  private List<String> faults = new ArrayList<>();

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException {
    long startNanos = System.nanoTime();
    Played played = play();
    Simulation run = played.run();
    Path results = played.results();
    ObjectNode json = Output.object().put("prosumers", played.summary().path("members").size());
    new SummaryReport(output).describe(played.summary(), json);
    DemoReport report = new DemoReport(output);
    run.problems().forEach(problem -> output.progress("The money does not add up: %s", problem));
    double seconds = (double) (System.nanoTime() - startNanos) / 1e9;
    output.progress("This took %.1f s. The results are in %s, as CSV", seconds, results);
    report.print(
        json.put("seconds", seconds).put("books", run.problems().isEmpty() ? "ok" : "failed"),
        run.windows(),
        run.books(),
        Optional.of(results));
    return run.problems().isEmpty() ? 0 : ExitCode.SOFTWARE;
  }

  /** Plays the scenario, and writes its results. */
  Played play() throws IOException {
    Scenario scenario = scenarioOptions.scenario(file, options);
    List<String> strikes = faults.stream().filter(text -> !Spelling.same(text, "none")).toList();
    if (!strikes.isEmpty()) {
      throw new BadInputException(
          file
              + ": a simulation has no replicas, so it cannot play the fault "
              + TextFile.quote(strikes.get(0))
              + ". Add --fault none, or use 'eve demo --scenario'. A fault changes no price and no bill.");
    }
    Path results = scenarioOptions.results(true, null).orElseThrow();
    LogSetup.quietAggregators();
    ShortRun.tuneThisJvm();
    ResultTables tables = new ResultTables(results, scenario);
    int windows = scenarioOptions.windows();
    Simulation run;
    try (Bar bar = output.bar("Windows")) {
      bar.reached(0, windows);
      run =
          Simulation.of(
              scenario,
              windows,
              (window, delivery) -> {
                tables.add(window, delivery);
                bar.reached(window.record().getWindow(), windows);
              });
    }
    return new Played(run, tables.finish().orElseThrow(), results);
  }
}
