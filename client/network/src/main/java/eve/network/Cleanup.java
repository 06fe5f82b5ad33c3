package eve.network;

import java.io.IOException;
import org.slf4j.LoggerFactory;

/** Work that is done once: when this is closed, or when the JVM is told to end before that. */
public final class Cleanup implements AutoCloseable {
  /** The work. */
  public interface Action {
    void run() throws IOException, InterruptedException;
  }

  private static final String HOOK = "cleanup";

  private final Action action;
  private final Thread hook = new Thread(this::runAtExit, HOOK);
  private boolean done;

  public Cleanup(Action action) {
    this.action = action;
    Runtime.getRuntime().addShutdownHook(hook);
  }

  /** Lets the work go undone, and tells whether that was still possible. */
  public synchronized boolean cancel() {
    boolean inTime = !done;
    done = true;
    return inTime;
  }

  @Override
  public void close() throws IOException, InterruptedException {
    runOnce();
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException alreadyEnding) {
      // The command has failed only because it was told to end, and has nothing to report. But
      // another clean-up that closes this one must go on.
      if (!Thread.currentThread().getName().equals(HOOK)) {
        Thread.currentThread().join();
      }
    }
  }

  private synchronized void runOnce() throws IOException, InterruptedException {
    if (!done) {
      done = true;
      action.run();
    }
  }

  private void runAtExit() {
    try {
      runOnce();
    } catch (IOException | InterruptedException e) {
      LoggerFactory.getLogger(Cleanup.class).error("Could not clean up", e);
    }
  }
}
