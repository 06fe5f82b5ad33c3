package eve.cli.prosumer;

import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.billing.Micros;
import eve.cli.console.IdentityOptions;
import eve.cli.console.Output;
import eve.crypto.Role;
import eve.formats.Ranges;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.sdk.Schedule;
import eve.wire.Progress;
import eve.wire.WindowRecord;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve dispatch}. */
@Command(
    name = "dispatch",
    description = "Show what you are to do in a window, or why your bid was refused or cut.",
    footer = "%nExample:%n  eve dispatch --as home --wait")
public final class DispatchCommand implements Callable<Integer> {
  @Mixin private final IdentityOptions as = new IdentityOptions();

  @Option(
      names = "--window",
      paramLabel = "N",
      description =
          "Default: the latest that is dispatched; with --wait, the next that you have bid for.")
  private @Nullable Long chosen;

  @Option(names = "--wait", description = "Wait until the window is dispatched.")
  private boolean wait;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() {
    try (EveClient client = as.connect(Role.PROSUMER)) {
      Progress progress = client.progress().join();
      long dispatched = progress.getDispatchedThrough();
      long window =
          Ranges.within(
              "--window",
              chosen != null
                  ? chosen
                  : wait ? nextWithBid(client, progress) : Math.max(1, dispatched),
              1,
              Integer.MAX_VALUE);
      if (window > dispatched && !wait) {
        throw new IllegalStateException(
            "Window " + window + " is not dispatched yet. Add --wait to wait for it.");
      }
      Optional<Schedule> found = new Prosumer(client).awaitDispatch(window).join();
      WindowRecord record = client.window(window).join();
      ObjectNode json =
          Output.object()
              .put("window", window)
              .put("begins", client.startOf(window).toString())
              .put("dispatched", found.filter(schedule -> schedule.window() == window).isPresent());
      if (!json.get("dispatched").asBoolean()) {
        String reason = whyNone(record, client.identity().certificate().attributes().aggregator());
        output.line(
            "Window %d has no dispatch for you: %s.%s",
            window,
            reason,
            found
                .map(last -> " Follow that of window " + last.window() + " as far as you can.")
                .orElse(""));
        json.put("reason", reason);
      }
      found.ifPresent(schedule -> describe(client, record, schedule, json));
      as.report(output, json);
    }
    return 0;
  }

  private static long nextWithBid(EveClient client, Progress progress) {
    long next = progress.getDispatchedThrough() + 1;
    return next < progress.getBiddingWindow() && Records.own(client, next).hasBid()
        ? next
        : progress.getBiddingWindow();
  }

  private static String whyNone(WindowRecord record, String aggregator) {
    if (record.getFellBack()) {
      return "the market gave no result";
    }
    if (record.getSuspendedList().contains(aggregator)) {
      return "your aggregator is suspended";
    }
    return record.getClearing().getLeftOutList().stream()
            .anyMatch(out -> out.getAggregator().equals(aggregator))
        ? "your aggregator was left out of the market"
        : "you had no bid in it, your aggregator posted none, or the window is too old";
  }

  private void describe(EveClient client, WindowRecord record, Schedule schedule, ObjectNode json) {
    Optional<String> outOfReach = new Prosumer(client).outOfReach(record.getWindow()).join();
    json.put("schedule_window", schedule.window())
        .putPOJO("power_kw", schedule.powerKw())
        .putPOJO("prices", List.copyOf(record.getPricesList()))
        .put("amount_micros", schedule.amountMicros())
        .put("held_by_budget", schedule.heldByBudget())
        .put("out_of_reach", outOfReach.orElse(null))
        .put("refusal", schedule.refusal().orElse(null));
    if (schedule.refusal().isPresent()) {
      output.line(
          "Your bid for window %d was refused: %s", schedule.window(), schedule.refusal().get());
      return;
    }
    output.line("%-20s %12s %14s", "from", "kW to grid", "price per kWh");
    for (int t = 0; t < schedule.powerKw().size(); t++) {
      output.line(
          "%-20s %12.3f %14.4f",
          Intervals.start(client, record.getWindow(), t),
          schedule.powerKw().get(t),
          record.getPrices(t));
    }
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
}
