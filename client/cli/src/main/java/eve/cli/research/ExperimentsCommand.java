package eve.cli.research;

import static eve.formats.Labels.label;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Bar;
import eve.cli.console.Output;
import eve.cli.console.SourceOption;
import eve.formats.BadInputException;
import eve.grid.Feeder;
import eve.grid.InvalidGridException;
import eve.grid.Zoning;
import eve.simulator.experiments.FieldExperiment;
import eve.simulator.experiments.PricingExperiment;
import eve.simulator.experiments.SteadyTheftExperiment;
import eve.simulator.experiments.Table;
import eve.simulator.experiments.VerificationExperiments;
import eve.simulator.grid.FeederGenerator;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve experiments}: repeats the measurements in the docs on pricing and verification. */
@Command(
    name = "experiments",
    description =
        "Measure false alarms, detection and pricing rounds on a feeder. All parts together take some minutes.",
    footer = "%nExample:%n  eve experiments --only honest,thresholds --windows 1000")
final class ExperimentsCommand implements Callable<Integer> {
  private static final int MOST_WINDOWS = 1_000_000;
  private static final int MOST_TRIALS = 300;

  enum Part {
    HONEST,
    ATTACKS,
    THRESHOLDS,
    FIELD,
    STEADY,
    PRICING
  }

  @Mixin Output output = new Output();
  @Mixin SourceOption source = new SourceOption();

  @Option(
      names = "--grid",
      paramLabel = "CASE.m",
      description = "The feeder (default: a generated one of 141 buses).")
  @Nullable Path file;

  @Option(
      names = "--aggregators",
      paramLabel = "N",
      description = "The number of zones (default: 7).")
  int aggregators = 7;

  @Option(
      names = "--only",
      split = ",",
      paramLabel = "PART",
      description = "honest, attacks, thresholds, field, steady or pricing (default: all).")
  List<Part> only = new ArrayList<>();

  @Option(names = "--windows", paramLabel = "N", description = "Honest windows (default: 10000).")
  int windows = 10_000;

  @Option(
      names = "--trials",
      paramLabel = "N",
      description = "Windows for each threshold; the other parts scale with it (default: 60).")
  int trials = 60;

  @Option(names = "--seed", paramLabel = "N", description = "Of every random draw (default: 1).")
  long seed = 1;

  @Override
  public Integer call() {
    if (windows < 1 || windows > MOST_WINDOWS || trials < 1 || trials > MOST_TRIALS) {
      throw new BadInputException(
          "--windows must be from 1 to "
              + MOST_WINDOWS
              + ", and --trials from 1 to "
              + MOST_TRIALS);
    }
    ObjectNode json = Output.object();
    try (Bar bar = output.bar("Experiments")) {
      Feeder grid =
          Zoning.assign(source.readOr(file, () -> FeederGenerator.generate(seed)), aggregators);
      List<Part> parts = only.isEmpty() ? List.of(Part.values()) : only;
      for (Part part : parts) {
        bar.reached(json.size(), parts.size());
        String name = label(part);
        output.progress("Running %s...", name);
        Table table = run(part, grid);
        print(table);
        addRows(table, json.putObject(name));
      }
    } catch (InvalidGridException e) {
      throw new BadInputException((file == null ? "" : file + ": ") + e.getMessage(), e);
    }
    output.json(json);
    return 0;
  }

  private Table run(Part part, Feeder grid) {
    return switch (part) {
      case HONEST -> new VerificationExperiments(grid, seed).honest(windows);
      case ATTACKS -> new VerificationExperiments(grid, seed).attacks(Math.max(1, trials / 6));
      case THRESHOLDS -> new VerificationExperiments(grid, seed).thresholds(trials);
      case FIELD -> new FieldExperiment(grid, seed).run(windows);
      case STEADY -> new SteadyTheftExperiment(grid, seed).run(Math.max(1, trials / 3));
      case PRICING -> PricingExperiment.run(grid, seed, Math.max(1, trials / 7));
    };
  }

  private void print(Table table) {
    List<List<String>> lines =
        new ArrayList<>(
            List.of(table.columns().stream().map(column -> column.replace('_', ' ')).toList()));
    table.rows().forEach(row -> lines.add(row.stream().map(ExperimentsCommand::text).toList()));
    output.line("%s", table.method());
    for (List<String> line : lines) {
      output.line(
          "%s",
          IntStream.range(0, line.size())
              .mapToObj(
                  k -> {
                    int width =
                        lines.stream().mapToInt(other -> other.get(k).length()).max().orElseThrow();
                    return " ".repeat(2 + width - line.get(k).length()) + line.get(k);
                  })
              .collect(Collectors.joining()));
    }
    output.line("");
  }

  private static String text(Object value) {
    if (value instanceof OptionalDouble number) {
      return number.isPresent() ? text(number.getAsDouble()) : "none";
    }
    return value instanceof Double number
        ? String.format(Locale.ROOT, number >= 100 ? "%.0f" : "%.3g", number)
        : value.toString();
  }

  private static void addRows(Table table, ObjectNode json) {
    ArrayNode rows = json.put("method", table.method()).putArray("rows");
    for (List<Object> row : table.rows()) {
      ObjectNode entry = rows.addObject();
      for (int k = 0; k < row.size(); k++) {
        String column = table.columns().get(k);
        Object value = row.get(k);
        if (value instanceof OptionalDouble number) {
          entry.put(column, number.isPresent() ? number.getAsDouble() : null);
        } else if (value instanceof Double number) {
          entry.put(column, number);
        } else if (value instanceof Number count) {
          entry.put(column, count.longValue());
        } else {
          entry.put(column, value.toString());
        }
      }
    }
  }
}
