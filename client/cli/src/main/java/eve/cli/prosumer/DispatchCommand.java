package eve.cli.prosumer;

import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.IdentityOptions;
import eve.cli.console.LocalTimes;
import eve.cli.console.Output;
import eve.crypto.Role;
import eve.formats.BadInputException;
import eve.formats.Ranges;
import eve.network.device.Dispatched;
import eve.network.device.Timetable;
import eve.sdk.EveClient;
import eve.wire.ClockKind;
import eve.wire.Progress;
import eve.wire.WindowRecord;
import java.time.Instant;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code eve dispatch}. */
@Command(
    name = "dispatch",
    description =
        "Show your set point for now, and then a window's schedule, or why your bid was refused or cut.",
    footer =
        "%nExamples:%n  eve dispatch --as home --wait%n  eve dispatch --as home --follow --json")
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

  @Option(
      names = "--follow",
      description =
          "Go on with the set point of each interval, and each new schedule. With --json, each is a document on a line of its own.")
  private boolean follow;

  @Option(
      names = "--until",
      paramLabel = "N",
      description = "With --follow, stop when this window is over.")
  private @Nullable Long until;

  @Mixin private final LocalTimes times = new LocalTimes();
  @Mixin private final Output output = new Output();

  @Override
  public Integer call() throws InterruptedException {
    if (follow ? wait || chosen != null : until != null) {
      throw new BadInputException(
          follow
              ? "--follow begins now, and takes no --window or --wait."
              : "--until needs --follow.");
    }
    try (EveClient client = as.connect(Role.PROSUMER)) {
      boolean onTheClock = client.network().genesis().getClock() == ClockKind.WALL;
      if (follow && !onTheClock) {
        throw new BadInputException("--follow needs a network whose windows follow the clock.");
      }
      DispatchReport report = new DispatchReport(client, times.zone(client), output);
      if (follow) {
        new DispatchFollower(client, report, output)
            .follow(
                Ranges.within(
                    "--until", until == null ? Integer.MAX_VALUE : until, 1, Integer.MAX_VALUE));
        return 0;
      }
      long window = awaitWindow(client);
      ObjectNode json = Output.object().putNull("now");
      if (onTheClock) {
        Timetable timetable =
            Timetable.unread(client.network())
                .renewed(client, client.progress().join(), Instant.now());
        Instant now = Instant.now();
        json.set("now", report.now(timetable.at(now)));
        if (timetable.at(now).window() < window) {
          report.rest(timetable, now);
        }
      }
      as.report(
          output,
          json.setAll(
              report.window(DispatchReport.Window.read(client, Dispatched.read(client, window)))));
    }
    return 0;
  }

  private long awaitWindow(EveClient client) {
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
    client.awaitStage(window, WindowRecord.Stage.DELIVERY).join();
    return window;
  }

  private static long nextWithBid(EveClient client, Progress progress) {
    long next = progress.getDispatchedThrough() + 1;
    return next < progress.getBiddingWindow() && Records.own(client, next).hasBid()
        ? next
        : progress.getBiddingWindow();
  }
}
