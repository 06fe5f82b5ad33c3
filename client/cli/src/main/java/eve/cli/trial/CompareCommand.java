package eve.cli.trial;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Output;
import eve.formats.BadInputException;
import eve.formats.TextFile;
import eve.network.Cleanup;
import eve.replica.store.DataFolder;
import eve.simulator.results.RunChart;
import eve.simulator.results.SavedRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code eve compare}. */
@Command(
    name = "compare",
    description = "Set two runs of scenarios side by side, and draw them.",
    footer = "%nExample:%n  eve compare results results-2")
final class CompareCommand implements Callable<Integer> {
  @Spec private @Nullable CommandSpec command;

  @Parameters(
      index = "0",
      paramLabel = "A",
      description = "A folder of results, a run's saved JSON, or a scenario, which is then played.")
  private Path first = Path.of("");

  @Parameters(index = "1", paramLabel = "B", description = "Another.")
  private Path second = Path.of("");

  @Option(
      names = "--chart",
      paramLabel = "FILE.svg",
      description = "Default: a new comparison.svg here.")
  private @Nullable Path chart;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException, InterruptedException {
    Path picture = picture();
    Optional<SavedRun> savedA = SavedRun.folderOf(first).map(SavedRun::read);
    Optional<SavedRun> savedB = SavedRun.folderOf(second).map(SavedRun::read);
    SavedRun a = savedA.isPresent() ? savedA.get() : play(first);
    SavedRun b = savedB.isPresent() ? savedB.get() : play(second);
    List<String> names = List.of("A: " + first, "B: " + second);
    TextFile.write(picture, RunChart.of(names, List.of(a, b)));
    names.forEach(name -> output.line("%s", name));
    output.line("");
    new SummaryReport(output).table("A", a.summary(), "B", b.summary());
    output.line("");
    SummaryReport.remarks(a.summary()).forEach(remark -> output.line("A: %s", remark));
    SummaryReport.remarks(b.summary()).forEach(remark -> output.line("B: %s", remark));
    ObjectNode json = Output.object().put("chart", picture.toString());
    json.putObject("a").put("name", first.toString()).set("summary", a.summary());
    json.putObject("b").put("name", second.toString()).set("summary", b.summary());
    ObjectNode change = json.putObject("change");
    for (SummaryReport.Figure figure : SummaryReport.FIGURES) {
      JsonNode from = a.summary().path(figure.field());
      JsonNode to = b.summary().path(figure.field());
      change.put(
          figure.field(),
          from.isNumber() && to.isNumber()
              ? Double.valueOf(to.asDouble() - from.asDouble())
              : null);
    }
    List<String> cautions = cautions(a.summary(), b.summary());
    cautions.forEach(caution -> output.line("%s", caution));
    cautions.forEach(json.putArray("cautions")::add);
    output.progress("The chart is in %s", picture);
    output.json(json);
    return 0;
  }

  private static List<String> cautions(JsonNode a, JsonNode b) {
    List<String> cautions = new ArrayList<>();
    if (!a.path("from").equals(b.path("from")) || !a.path("to").equals(b.path("to"))) {
      cautions.add("The runs do not cover the same time.");
    }
    if (!Set.copyOf(a.path("members").findValuesAsText("id"))
        .equals(Set.copyOf(b.path("members").findValuesAsText("id")))) {
      cautions.add("The runs do not have the same members.");
    }
    return cautions;
  }

  /** An earlier chart is replaced only if it is named. */
  private Path picture() {
    Path file = chart != null ? chart : Path.of("comparison.svg");
    for (int number = 2; chart == null && Files.exists(file); number++) {
      file = Path.of("comparison-" + number + ".svg");
    }
    Path whole = file.toAbsolutePath().normalize();
    Path folder = whole.getParent();
    if (!whole.toString().toLowerCase(Locale.ROOT).endsWith(".svg") || Files.isDirectory(whole)) {
      throw new BadInputException("--chart " + file + ": name a file that ends in .svg.");
    }
    if (folder == null || !Files.isDirectory(folder) || !Files.isWritable(folder)) {
      throw new BadInputException(
          folder + " is no folder that you can write to. Name another with --chart.");
    }
    return whole;
  }

  /** Simulates a scenario as it stands, and keeps none of its tables. */
  @SuppressWarnings("try")
  private SavedRun play(Path scenario) throws IOException, InterruptedException {
    output.progress("Playing %s", scenario);
    Path folder = Files.createTempDirectory("eve-compare");
    try (Cleanup discarding = new Cleanup(() -> DataFolder.deleteTree(folder))) {
      SimulateCommand simulate = new SimulateCommand();
      new CommandLine(simulate)
          .setExpandAtFiles(false)
          .setErr(requireNonNull(command).commandLine().getErr())
          .parseArgs("--fault", "none", "--out", folder.toString(), "--", scenario.toString());
      List<String> problems = simulate.play().run().problems();
      if (!problems.isEmpty()) {
        throw new IllegalStateException(
            scenario + ": the money does not add up: " + problems.get(0));
      }
      return SavedRun.read(folder);
    }
  }
}
