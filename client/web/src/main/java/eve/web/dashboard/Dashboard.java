package eve.web.dashboard;

import eve.crypto.Identity;
import eve.sdk.EveClient;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/** The page of a running network, as one member sees it. */
public final class Dashboard implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(10);

  private final PageServer server;
  private final NetworkStatus networkStatus;
  private final SavedReceipts saved;

  /**
   * Starts serving. The client stays the caller's to close.
   *
   * @param admin of the same organisation, whose view is added
   * @param receipts the folder of the member's saved receipts, which need not exist
   * @param port 0 for any that is free
   */
  public Dashboard(EveClient client, Optional<Identity> admin, Path receipts, int port)
      throws IOException {
    saved = new SavedReceipts(receipts);
    server = new PageServer(new Page(), port);
    server.readFrom(
        new LiveSource(
            client,
            Stream.concat(Stream.of(client.identity()), admin.stream()).toList(),
            id -> saved.describe(client.network(), id)));
    networkStatus = new NetworkStatus(client.withTimeout(PATIENCE));
    networkStatus.watch(this::push);
  }

  /** Returns the page's address, with its token. */
  public String link() {
    return server.link();
  }

  private synchronized void push() {
    server.push(networkStatus.status().set("samples", saved.latest()));
  }

  /** Returns when this thread is interrupted. Ctrl-C ends the process before that. */
  public static void serveUntilStopped() {
    try {
      new CountDownLatch(1).await();
    } catch (InterruptedException stopped) {
      LoggerFactory.getLogger(Dashboard.class).debug("Stopped serving", stopped);
    }
  }

  @Override
  public void close() {
    networkStatus.close();
    server.close();
  }
}
