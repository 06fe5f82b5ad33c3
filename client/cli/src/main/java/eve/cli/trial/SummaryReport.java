package eve.cli.trial;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Output;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Prints summaries of runs as columns, side by side. */
record SummaryReport(Output output) {
  private static final int MOST_MEMBERS = 30;

  /** A row of the table: a summary's field, and by what it is multiplied to be read. */
  record Figure(String field, String title, double scale) {}

  static final List<Figure> FIGURES =
      List.of(
          new Figure("supplier_cost", "Paid to the supplier", 1),
          new Figure("cost", "Bills, with fees", 1),
          new Figure("community_gain", "Gain to share out", 1),
          new Figure("cost_after_gain", "Bills after that gain", 1),
          new Figure("self_sufficiency", "Self-sufficiency, %", 100),
          new Figure("peak_kw", "Peak import, kW", 1),
          new Figure("peak_export_kw", "Peak export, kW", 1),
          new Figure("used_kwh", "Used, kWh", 1),
          new Figure("import_kwh", "Bought, kWh", 1),
          new Figure("export_kwh", "Sold, kWh", 1),
          new Figure("stored_kwh", "Stored at the end, kWh", 1));

  /** Sets a run beside its prosumers alone, and adds its summary to a command's JSON. */
  void describe(ObjectNode summary, ObjectNode document) {
    document.set("summary", summary);
    output.line(
        "%,d windows, from %s to %s",
        summary.path("windows").asInt(),
        summary.path("from").asText(),
        summary.path("to").asText());
    output.line("");
    table("each alone", summary.path("alone"), "together", summary);
    output.line("");
    output.line(
        "A member's bills are before its share of the gain. Alone, it pays no dues or penalties.");
    remarks(summary).forEach(remark -> output.line("%s", remark));
  }

  /** Prints two summaries, and the change from the first to the second. */
  void table(String oneName, JsonNode one, String otherName, JsonNode other) {
    output.line("%-28s %13s %13s %13s", "", oneName, otherName, "change");
    for (Figure figure : FIGURES) {
      row(figure.title(), one.path(figure.field()), other.path(figure.field()), figure.scale());
    }
    Map<String, JsonNode> ones = costs(one);
    Map<String, JsonNode> others = costs(other);
    Set<String> ids = new LinkedHashSet<>(ones.keySet());
    ids.addAll(others.keySet());
    output.line("");
    if (ids.size() > MOST_MEMBERS) {
      output.line("The bills of all %,d members are in members.csv.", ids.size());
      return;
    }
    for (String id : ids) {
      row(
          "Bills of " + id,
          ones.getOrDefault(id, MissingNode.getInstance()),
          others.getOrDefault(id, MissingNode.getInstance()),
          1);
    }
  }

  /** Returns what a reader must know before trusting the figures. */
  static List<String> remarks(JsonNode summary) {
    List<String> remarks = new ArrayList<>();
    remarks.add(
        "Verdicts: "
            + summary
                .path("verdicts")
                .propertyStream()
                .map(entry -> entry.getValue().asInt() + " " + entry.getKey().replace('_', ' '))
                .collect(Collectors.joining(", "))
            + ".");
    long passive =
        summary
            .path("members")
            .valueStream()
            .filter(member -> member.path("passive").asBoolean())
            .count();
    if (passive > 0) {
      remarks.add("Members who never bid: " + passive + ". See members.csv.");
    }
    JsonNode broken = summary.path("broken_limits");
    remarks.add(
        !broken.isNumber()
            ? "There is no feeder, so no limit was checked."
            : broken.asInt() == 0
                ? "No schedule broke a limit of the feeder."
                : "Limits of the feeder that schedules broke: "
                    + broken.asInt()
                    + ". See limits.csv.");
    for (List<String> count :
        List.of(
            List.of("fallback_windows", "Windows that fell back to the last prices"),
            List.of("unserved_bids", "Bids that were refused, or found no plan alone"),
            List.of("doubtful_bills", "Bills that are wrong, missing or unchecked"))) {
      if (summary.path(count.get(0)).asInt() > 0) {
        remarks.add(count.get(1) + ": " + summary.path(count.get(0)).asInt() + ".");
      }
    }
    return remarks;
  }

  private static Map<String, JsonNode> costs(JsonNode summary) {
    Map<String, JsonNode> costs = new LinkedHashMap<>();
    summary
        .path("members")
        .forEach(member -> costs.put(member.path("id").asText(), member.path("cost")));
    return costs;
  }

  private void row(String title, JsonNode one, JsonNode other, double scale) {
    double first = one.isNumber() ? scale * one.asDouble() : Double.NaN;
    double second = other.isNumber() ? scale * other.asDouble() : Double.NaN;
    output.line(
        "%-28s %13s %13s %13s",
        title, cell(first, ""), cell(second, ""), cell(second - first, "+"));
  }

  private static String cell(double value, String plus) {
    double cents = Math.rint(100 * value);
    return Double.isNaN(value)
        ? "-"
        : (cents > 0 ? plus : "") + String.format(Locale.ROOT, "%,.2f", cents / 100 + 0.0);
  }
}
