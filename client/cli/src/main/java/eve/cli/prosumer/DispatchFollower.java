package eve.cli.prosumer;

import com.fasterxml.jackson.databind.node.ObjectNode;
import eve.cli.console.Output;
import eve.network.device.Dispatched;
import eve.network.device.SetPoint;
import eve.network.device.Timetable;
import eve.sdk.EveClient;
import eve.sdk.UnavailableException;
import java.time.Duration;
import java.time.Instant;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/**
 * {@code eve dispatch --follow}. Another thread asks the ledger, so that a set point ends on time
 * even while no answer comes. Only the caller's thread prints.
 */
final class DispatchFollower {
  private final EveClient client;
  private final DispatchReport report;
  private final Output output;
  private final Semaphore news = new Semaphore(0);
  private final CompletableFuture<Void> asking = new CompletableFuture<>();
  private final Queue<DispatchReport.Window> windows = new ConcurrentLinkedQueue<>();
  private volatile Timetable timetable;
  private long lastRead;

  DispatchFollower(EveClient client, DispatchReport report, Output output) {
    this.client = client;
    this.report = report;
    this.output = output;
    timetable = Timetable.unread(client.network());
  }

  void follow(long lastWindow) throws InterruptedException {
    renew(lastWindow);
    Thread asker = new Thread(() -> ask(lastWindow), "dispatch");
    asker.setDaemon(true);
    asker.start();
    try {
      SetPoint shown = null;
      for (SetPoint point = timetable.at(Instant.now());
          point.window() <= lastWindow;
          point = timetable.at(Instant.now())) {
        if (!point.equals(shown)) {
          output.json(Output.object().set("now", report.now(point)));
          shown = point;
        }
        for (DispatchReport.Window next = windows.poll(); next != null; next = windows.poll()) {
          ObjectNode json = Output.object().set("now", point.json());
          output.json(json.setAll(report.window(next)));
        }
        if (news.tryAcquire(
            Duration.between(Instant.now(), point.end()).toMillis() + 1, TimeUnit.MILLISECONDS)) {
          asking.getNow(null);
        }
      }
    } finally {
      asker.interrupt();
    }
  }

  private void ask(long lastWindow) {
    try {
      while (true) {
        Thread.sleep(timetable.pollPeriod().toMillis());
        renew(lastWindow);
      }
    } catch (InterruptedException | RuntimeException e) {
      asking.completeExceptionally(e);
      news.release();
    }
  }

  private void renew(long lastWindow) {
    try {
      timetable = timetable.renewed(client, client.progress().join(), Instant.now());
      for (Dispatched told : timetable.windows().values()) {
        long window = told.record().getWindow();
        if (window > lastRead && window <= lastWindow) {
          windows.add(DispatchReport.Window.read(client, told));
          lastRead = window;
        }
      }
    } catch (CompletionException e) {
      if (!(e.getCause() instanceof UnavailableException outage)) {
        throw e;
      }
      timetable = timetable.troubled(String.valueOf(outage.getMessage()));
    }
    news.release();
  }
}
