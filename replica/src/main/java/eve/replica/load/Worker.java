package eve.replica.load;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One thread that serves its lanes in turn, so that a flood in one lane delays no other by more
 * than a task. Any thread may hand it work.
 */
public final class Worker implements Executor, AutoCloseable {
  private record Task(Runnable action, int bytes) {}

  private static final class Lane {
    final Deque<Task> tasks = new ArrayDeque<>();
    long bytes;
  }

  private final int laneTasks;
  private final int laneBytes;
  private final Consumer<Throwable> onFailure;
  private final String name;
  private final Object lock = new Object();

  /** By group, and then in the order of their turns. */
  private final Map<Object, Map<Object, Lane>> lanes = new LinkedHashMap<>();

  private final List<Runnable> urgent = new ArrayList<>();
  private volatile boolean closed;
  private @Nullable Thread thread;

  /** Makes a worker whose first failed task ends it, and is given to {@code onFailure}. */
  public Worker(String name, int laneTasks, int laneBytes, Consumer<Throwable> onFailure) {
    this.name = name;
    this.laneTasks = laneTasks;
    this.laneBytes = laneBytes;
    this.onFailure = onFailure;
  }

  /**
   * Starts the thread.
   *
   * @param tickMillis the pause between ticks. Missed ticks are not made up, so a count of them
   *     leaves out long tasks and any time for which the process stood still.
   * @param afterRound runs whenever every group of lanes has had its turn
   */
  public void start(long tickMillis, Runnable tick, Runnable afterRound) {
    thread = new Thread(() -> run(tickMillis * 1_000_000, tick, afterRound), name);
    thread.setDaemon(true);
    thread.start();
  }

  /** Queues a task, unless its lane is full. */
  public boolean offer(Object key, int bytes, Runnable action) {
    return offer(key, key, bytes, action);
  }

  /** The same, for a lane that shares one turn with the others of its group. */
  public boolean offer(Object group, Object key, int bytes, Runnable action) {
    synchronized (lock) {
      Lane lane =
          lanes
              .computeIfAbsent(group, unused -> new LinkedHashMap<>())
              .computeIfAbsent(key, unused -> new Lane());
      if (!lane.tasks.isEmpty()
          && (lane.tasks.size() >= laneTasks || lane.bytes + bytes > laneBytes)) {
        return false;
      }
      lane.tasks.add(new Task(action, bytes));
      lane.bytes += bytes;
      lock.notifyAll();
      return true;
    }
  }

  /** Queues a task ahead of the lanes. Only for work whose amount is bounded elsewhere. */
  @Override
  public void execute(Runnable action) {
    synchronized (lock) {
      urgent.add(action);
      lock.notifyAll();
    }
  }

  /** Tells whether no task is queued. */
  public boolean isDrained() {
    synchronized (lock) {
      return urgent.isEmpty() && lanes.isEmpty();
    }
  }

  private void run(long tickNanos, Runnable tick, Runnable afterRound) {
    try {
      long nextTick = System.nanoTime() + tickNanos;
      while (!closed) {
        for (Runnable action : nextRound(nextTick)) {
          if (closed) {
            return;
          }
          action.run();
        }
        if (System.nanoTime() - nextTick >= 0) {
          tick.run();
          nextTick = System.nanoTime() + tickNanos;
        }
        afterRound.run();
      }
    } catch (Throwable failure) {
      onFailure.accept(failure);
    }
  }

  private List<Runnable> nextRound(long deadlineNanos) throws InterruptedException {
    synchronized (lock) {
      while (!closed && isDrained() && deadlineNanos - System.nanoTime() > 0) {
        TimeUnit.NANOSECONDS.timedWait(lock, deadlineNanos - System.nanoTime());
      }
      List<Runnable> round = new ArrayList<>(urgent);
      urgent.clear();
      for (Map<Object, Lane> group : lanes.values()) {
        Object key = group.keySet().iterator().next();
        Lane lane = requireNonNull(group.remove(key));
        Task task = lane.tasks.remove();
        lane.bytes -= task.bytes();
        round.add(task.action());
        if (!lane.tasks.isEmpty()) {
          group.put(key, lane);
        }
      }
      lanes.values().removeIf(Map::isEmpty);
      return round;
    }
  }

  /** Drops what is queued and waits for the running task. Not for the worker's own thread. */
  @Override
  public void close() {
    synchronized (lock) {
      closed = true;
      lock.notifyAll();
    }
    if (thread != null) {
      join(thread);
    }
  }

  /** Waits for a thread even if interrupted: RocksDB crashes when it is closed under a reader. */
  public static void join(Thread thread) {
    boolean interrupted = false;
    while (thread.isAlive()) {
      try {
        thread.join();
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
