package eve.cli.prosumer;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.bids.BidKind;
import eve.billing.Micros;
import eve.cli.console.LocalTimes;
import eve.cli.console.Output;
import eve.network.device.Dispatched;
import eve.network.device.SetPoint;
import eve.network.device.Timetable;
import eve.numeric.Doubles;
import eve.sdk.EveClient;
import eve.sdk.Plan;
import eve.sdk.Price;
import eve.sdk.Prosumer;
import eve.sdk.Schedule;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What {@code eve dispatch} prints. Each method prints its text, and returns its JSON. */
record DispatchReport(EveClient client, ZoneId zone, Output output) {
  private static final int LEAST_COLUMN = 9;

  /**
   * A window whose dispatch is over.
   *
   * @param schedule its own, or else the most recent one before it; a household repeats none
   */
  record Window(Dispatched told, Optional<Schedule> schedule, Optional<String> outOfReach) {
    static Window read(EveClient client, Dispatched told) {
      long window = told.record().getWindow();
      Prosumer prosumer = new Prosumer(client);
      boolean repeats =
          !client.identity().certificate().attributes().asset().equals(BidKind.HOUSEHOLD.label());
      return new Window(
          told,
          prosumer.dispatch(window).join().filter(last -> repeats || last.window() == window),
          prosumer.outOfReach(window).join());
    }
  }

  ObjectNode now(SetPoint point) {
    String until = LocalTimes.text(point.end(), zone);
    point
        .step()
        .ifPresentOrElse(
            step ->
                output.line(
                    "Now, until %s: %s.%s",
                    until,
                    step.powerKw() > 0
                        ? "give " + kw(step.powerKw()) + " kW to the grid"
                        : "take " + kw(-step.powerKw()) + " kW from the grid",
                    step.assetsKw().isEmpty() ? "" : " In kW to the grid: " + assets(step) + "."),
            () -> output.line("Now, until %s: no set point, as %s.", until, point.reason()));
    return point.json();
  }

  private static String assets(Plan.Step step) {
    return step.assetsKw().entrySet().stream()
        .map(asset -> asset.getKey() + " " + kw(asset.getValue()))
        .collect(Collectors.joining(", "));
  }

  private static String kw(double value) {
    return String.format(Locale.ROOT, "%.3f", Doubles.rounded(value, 1e3));
  }

  /** Prints the set points that are left of the present window after this interval. */
  void rest(Timetable timetable, Instant now) {
    long window = timetable.at(now).window();
    List<Plan.Step> rest =
        timetable.ahead(now).stream()
            .filter(step -> step.binding() && step.start().isAfter(now))
            .filter(step -> step.start().isBefore(client.startOf(window + 1)))
            .toList();
    if (!rest.isEmpty()) {
      output.line("The rest of window %d:", window);
      table(rest);
    }
  }

  ObjectNode window(Window read) {
    Dispatched told = read.told();
    Optional<Schedule> found = read.schedule();
    long window = told.record().getWindow();
    boolean own = found.filter(schedule -> schedule.window() == window).isPresent();
    ObjectNode json =
        Output.object()
            .put("window", window)
            .put("begins", client.startOf(window).toString())
            .put("dispatched", own);
    if (!own) {
      output.line(
          "Window %d has no dispatch for you: %s.%s",
          window,
          told.whyNone(),
          found
              .map(
                  last ->
                      " If your bid still stands, follow that of window "
                          + last.window()
                          + " as far as you can.")
              .orElse(""));
      json.put("reason", told.whyNone());
    }
    found.ifPresent(schedule -> describe(told, schedule, read.outOfReach(), json));
    ArrayNode steps = json.putArray("steps");
    told.steps().forEach(step -> steps.add(SetPoint.json(step)));
    return json;
  }

  private void describe(
      Dispatched told, Schedule schedule, Optional<String> outOfReach, ObjectNode json) {
    long window = told.record().getWindow();
    json.put("schedule_window", schedule.window())
        .putPOJO("power_kw", schedule.powerKw())
        .putPOJO(
            "prices", told.prices().stream().filter(Price::binding).map(Price::perKwh).toList())
        .put("amount_micros", schedule.amountMicros())
        .put("held_by_budget", schedule.heldByBudget())
        .put("out_of_reach", outOfReach.orElse(null))
        .put("refusal", schedule.refusal().orElse(null));
    if (schedule.refusal().isPresent()) {
      output.line(
          "Your bid for window %d was refused: %s", schedule.window(), schedule.refusal().get());
      return;
    }
    if (schedule.window() == window) {
      output.line("Window %d:", window);
    }
    table(told.steps().isEmpty() ? repeated(told, schedule) : told.steps());
    output.line(
        "In window %d you %s %s for this.",
        schedule.window(),
        schedule.amountMicros() < 0 ? "earned" : "paid",
        Micros.text(Math.abs(schedule.amountMicros())));
    outOfReach.ifPresent(words -> output.line("%s", words));
    if (schedule.heldByBudget()) {
      output.line(
          "It was cut by your budget: a higher balance, or a higher budget in the bid, would have bought more.");
    }
  }

  /** Returns an earlier window's schedule at this window's times and prices. */
  private List<Plan.Step> repeated(Dispatched told, Schedule schedule) {
    long window = told.record().getWindow();
    return IntStream.range(0, schedule.powerKw().size())
        .mapToObj(
            t ->
                new Plan.Step(
                    Intervals.start(client, window, t),
                    Intervals.start(client, window, t + 1),
                    true,
                    told.prices().get(t).perKwh(),
                    schedule.powerKw().get(t),
                    Map.of()))
        .toList();
  }

  private void table(List<Plan.Step> steps) {
    List<String> names = List.copyOf(steps.get(0).assetsKw().keySet());
    String lead = "%-" + LocalTimes.text(steps.get(0).start(), zone).length() + "s %12s %14s%s%s";
    output.line(
        lead,
        "from",
        "kW to grid",
        "price per kWh",
        names.stream().map(name -> cell(name, name)).collect(Collectors.joining()),
        "");
    for (Plan.Step step : steps) {
      output.line(
          lead,
          LocalTimes.text(step.start(), zone),
          kw(step.powerKw()),
          String.format(Locale.ROOT, "%.4f", step.pricePerKwh()),
          names.stream()
              .map(name -> cell(name, kw(step.assetsKw().getOrDefault(name, 0.0))))
              .collect(Collectors.joining()),
          step.binding() ? "" : "  advice, not paid for");
    }
  }

  private static String cell(String column, String text) {
    return " ".repeat(Math.max(1, 1 + Math.max(LEAST_COLUMN, column.length()) - text.length()))
        + text;
  }
}
