package eve.cli.console;

import java.io.PrintWriter;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/**
 * A progress bar with the time that is left. It draws only on a terminal, and is wiped at the end.
 */
public final class Bar implements AutoCloseable {
  private static final int WIDTH = 79;
  private static final int REDRAW_MILLIS = 200;

  private final String task;
  private final PrintWriter err;
  private final boolean visible;
  private @Nullable ProgressBar drawn;

  Bar(String task, PrintWriter err, boolean visible) {
    this.task = task;
    this.err = err;
    this.visible = visible;
  }

  /** Any thread may call this. */
  public synchronized void reached(long done, long total) {
    if (visible && drawn == null) {
      drawn =
          new ProgressBarBuilder()
              .setTaskName(task)
              .setInitialMax(total)
              .setStyle(ProgressBarStyle.ASCII)
              .setUpdateIntervalMillis(REDRAW_MILLIS)
              .continuousUpdate()
              .setConsumer(new DelegatingProgressBarConsumer(this::draw, WIDTH))
              .build();
    }
    if (drawn != null) {
      drawn.maxHint(total).stepTo(done);
    }
  }

  private void draw(String line) {
    err.print(line + "\r");
    err.flush();
  }

  /** Makes room for a line of text. The bar comes back below it. */
  synchronized void wipe() {
    if (drawn != null) {
      draw(" ".repeat(WIDTH));
    }
  }

  @Override
  public synchronized void close() {
    if (drawn != null) {
      drawn.close();
      wipe();
      drawn = null;
    }
  }
}
