package eve.aggregator;

import eve.sdk.EveException;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A thread that attends to one duty whenever there is news, and again after a failure. */
final class DutyThread implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(DutyThread.class);
  private static final long RETRY_MILLIS = 500;

  private final Duty duty;
  private final Supplier<Notices> notices;
  private final Semaphore bell = new Semaphore(1);
  private final Thread thread;

  DutyThread(String name, Duty duty, Supplier<Notices> notices) {
    this.duty = duty;
    this.notices = notices;
    thread = new Thread(this::run, name);
    thread.setDaemon(true);
  }

  void start() {
    thread.start();
  }

  void wake() {
    bell.release();
  }

  @Override
  public void close() {
    thread.interrupt();
  }

  private void run() {
    String lastTrouble = "";
    try {
      while (true) {
        bell.acquire();
        bell.drainPermits();
        try {
          duty.attend(notices.get());
          lastTrouble = "";
        } catch (RuntimeException e) {
          duty.forget();
          // Sleeping first ends the thread quietly if the failure came from closing.
          Thread.sleep(RETRY_MILLIS);
          lastTrouble = report(e, lastTrouble);
          wake();
        }
      }
    } catch (InterruptedException closed) {
      Thread.currentThread().interrupt();
    }
  }

  private String report(RuntimeException failure, String lastTrouble) {
    String trouble = String.valueOf(failure.getMessage());
    if (trouble.equals(lastTrouble)) {
      return trouble;
    }
    if (failure.getCause() instanceof EveException known) {
      LOG.warn("{} will try again: {}", thread.getName(), known.getMessage());
    } else {
      LOG.error("{} failed, and will try again", thread.getName(), failure);
    }
    return trouble;
  }
}
