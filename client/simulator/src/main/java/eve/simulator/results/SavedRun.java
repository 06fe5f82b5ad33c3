package eve.simulator.results;

import com.fasterxml.jackson.databind.JsonNode;
import eve.formats.BadInputException;
import eve.formats.JsonFile;
import eve.formats.TextFile;
import eve.formats.table.CsvTable;
import eve.formats.table.Stamp;
import eve.simulator.demo.ResultTables;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** A finished run of a scenario, as its folder of results has it. */
public record SavedRun(JsonNode summary, Instant end, List<Interval> intervals) {
  /**
   * All prosumers together in one interval.
   *
   * @param powerKw positive into the grid
   */
  public record Interval(Instant start, double pricePerKwh, double powerKw, double supplierCost) {}

  /** Returns the folder that a path means: itself, or that of a summary or of a run's JSON. */
  public static Optional<Path> folderOf(Path path) {
    if (Files.isDirectory(path)) {
      return Optional.of(path);
    }
    JsonFile top = JsonFile.read(TextFile.read(path));
    if (top.get("summary").isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        top.get("results")
            .map(name -> path.resolveSibling(name.text()))
            .orElse(path.resolveSibling(".")));
  }

  public static SavedRun read(Path folder) {
    Path file = folder.resolve(ResultTables.SUMMARY);
    if (!Files.exists(file)) {
      throw new BadInputException(
          folder
              + ": has no "
              + ResultTables.SUMMARY
              + ". Name the results of a scenario that was played to its end.");
    }
    JsonFile top = JsonFile.read(TextFile.read(file));
    JsonFile version = top.required("format_version");
    if (version.whole(1, Integer.MAX_VALUE) != ResultTables.FORMAT_VERSION) {
      throw version.refuse(
          "is " + version.text() + ", which this release cannot read. Use a newer EVE.");
    }
    JsonFile summary = top.required("summary");
    summary.required("members").items();
    summary.required("alone").required("members").items();
    JsonFile to = summary.required("to");
    List<CsvTable.Row> flows = rows(folder, ResultTables.FLOWS, "power_kw", "supplier_cost");
    List<CsvTable.Row> prices = rows(folder, "prices.csv", "price_per_kwh");
    if (flows.size() != prices.size()) {
      throw new BadInputException(
          folder + ": prices.csv and " + ResultTables.FLOWS + " do not have the same intervals");
    }
    List<Interval> intervals = new ArrayList<>();
    for (int k = 0; k < flows.size(); k++) {
      CsvTable.Row row = flows.get(k);
      intervals.add(
          new Interval(
              time(row.text("start"), cause -> row.refuse("start", cause)),
              prices.get(k).number("price_per_kwh"),
              row.number("power_kw"),
              row.number("supplier_cost")));
    }
    return new SavedRun(summary.json(), time(to.text(), to::refuse), intervals);
  }

  private static List<CsvTable.Row> rows(Path folder, String name, String... numbers) {
    List<String> columns = Stream.concat(Stream.of("start"), Stream.of(numbers)).toList();
    return new CsvTable(TextFile.read(folder.resolve(name)), columns, List.of(numbers)).rows();
  }

  private static Instant time(String text, Function<String, BadInputException> refusal) {
    Stamp stamp =
        Stamp.parse(text, Stamp.DateOrder.DMY)
            .orElseThrow(() -> refusal.apply("must be a time such as 2025-06-02T12:00Z"));
    return stamp.local().toInstant(stamp.offset().orElse(ZoneOffset.UTC));
  }

  /** Returns how long after the run's start a time is. */
  double hoursTo(Instant time) {
    return (double) Duration.between(intervals.get(0).start(), time).toSeconds() / 3600;
  }
}
