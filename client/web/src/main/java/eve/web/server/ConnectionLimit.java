package eve.web.server;

import java.time.Duration;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.util.thread.Scheduler;

/**
 * Closes a connection that brings no request in time. One too many closes that which has waited
 * longest, so idle clients lock nobody out; if all others are being served, that is the new one.
 * Any thread may call it.
 */
final class ConnectionLimit implements Connection.Listener {
  private final int maxConnections;
  private final Duration requestTime;
  private final Scheduler scheduler;
  private final Set<Connection> open = new HashSet<>();
  private final Map<Connection, Scheduler.Task> deadlines = new LinkedHashMap<>();

  ConnectionLimit(int maxConnections, Duration requestTime, Scheduler scheduler) {
    this.maxConnections = maxConnections;
    this.requestTime = requestTime;
    this.scheduler = scheduler;
  }

  @Override
  public void onOpened(Connection connection) {
    Connection oldest;
    synchronized (this) {
      open.add(connection);
      waiting(connection);
      if (open.size() <= maxConnections) {
        return;
      }
      oldest = deadlines.keySet().iterator().next();
      onClosed(oldest);
    }
    oldest.getEndPoint().close();
  }

  @Override
  public synchronized void onClosed(Connection connection) {
    open.remove(connection);
    serving(connection);
  }

  synchronized void serving(Connection connection) {
    Optional.ofNullable(deadlines.remove(connection)).ifPresent(Scheduler.Task::cancel);
  }

  synchronized void waiting(Connection connection) {
    if (open.contains(connection)) {
      deadlines.put(connection, scheduler.schedule(connection.getEndPoint()::close, requestTime));
    }
  }
}
