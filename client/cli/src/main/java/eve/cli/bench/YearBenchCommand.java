package eve.cli.bench;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.LogSetup;
import eve.cli.console.Output;
import eve.formats.BadInputException;
import eve.formats.Ranges;
import eve.network.ShortRun;
import eve.simulator.bench.Year;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve bench year}. */
@Command(
    name = "year",
    description =
        "Time, memory, state and disk by month, as a small community plays whole windows for a simulated year.",
    footer = "%nExample:%n  eve bench year --window-hours 1",
    sortOptions = false)
final class YearBenchCommand implements Callable<Integer> {
  /** By its end the first windows have closed, after their 90 days for corrections. */
  private static final int STEADY_MONTH = 4;

  private static final double MEGABYTE = 1e6;

  @Option(names = "--months", description = "Of 30 days each (default: ${DEFAULT-VALUE}).")
  private int months = 12;

  @Option(
      names = "--members",
      description = "Half of them are passive (default: ${DEFAULT-VALUE}).")
  private int members = 20;

  @Option(names = "--window-hours", description = "1, 2, 3, 4 or 6 (default: ${DEFAULT-VALUE}).")
  private int windowHours = 6;

  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws IOException, InterruptedException {
    // The members' certificates last two years.
    Ranges.within("--months", months, 1, 23);
    Ranges.within("--members", members, 2, 1000);
    if (Ranges.within("--window-hours", windowHours, 1, 6) == 5) {
      throw new BadInputException("--window-hours must divide a day.");
    }
    LogSetup.quietAggregators();
    ShortRun.tuneThisJvm();
    output.line(
        "Method: %d members bid, meter and are billed in windows of %d h, on one replica process that keeps %d days. Its clock skips from window to window.",
        members, windowHours, Year.KEPT_DAYS);
    output.line("month  seconds  resident MB  state keys  state MB  store MB  archive MB");
    ObjectNode json = Output.object();
    ArrayNode rows = json.putArray("months");
    List<Year.Month> played = new ArrayList<>();
    new Year(members, windowHours)
        .play(
            months,
            month -> {
              played.add(month);
              show(month, rows.addObject());
            });
    if (months > STEADY_MONTH) {
      compare(played.get(months - 1), played.get(STEADY_MONTH - 1), json);
    }
    output.json(json);
    return 0;
  }

  private void show(Year.Month month, ObjectNode row) {
    output.line(
        "%5d %8.1f %12.0f %,11d %9.1f %9.1f %11.1f",
        month.number(),
        month.seconds(),
        month.residentMegabytes(),
        month.stateKeys(),
        month.stateBytes() / MEGABYTE,
        month.storeBytes() / MEGABYTE,
        month.archiveBytes() / MEGABYTE);
    row.put("month", month.number())
        .put("seconds", month.seconds())
        .put("resident_mb", month.residentMegabytes())
        .put("state_keys", month.stateKeys())
        .put("state_bytes", month.stateBytes())
        .put("disk_bytes", month.storeBytes())
        .put("archive_bytes", month.archiveBytes());
  }

  private void compare(Year.Month last, Year.Month steady, ObjectNode json) {
    double time = last.seconds() / steady.seconds();
    double memory = last.residentMegabytes() / steady.residentMegabytes();
    double state = (double) last.stateBytes() / steady.stateBytes();
    double disk = (double) last.storeBytes() / steady.storeBytes();
    output.line(
        "Month %d against month %d: time %.2f, memory %.2f, state %.2f, store %.2f.",
        last.number(), steady.number(), time, memory, state, disk);
    json.put("time_ratio", time)
        .put("resident_ratio", memory)
        .put("state_ratio", state)
        .put("disk_ratio", disk);
  }
}
