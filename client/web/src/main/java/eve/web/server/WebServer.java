package eve.web.server;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import javax.net.ssl.SSLContext;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.SslConnectionFactory;
import org.eclipse.jetty.server.handler.ErrorHandler;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.HostPort;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves routes on one port. A request gets a thread only once its head is complete. */
public final class WebServer implements AutoCloseable {
  static final int MAX_HEAD_BYTES = 64 << 10;

  private static final Logger LOG = LoggerFactory.getLogger(WebServer.class);
  private static final int BACKLOG = 1024;
  private static final int STOP_MILLIS = 1000;

  /** To accept and to select, and to refuse a connection while every other has a thread. */
  private static final int OWN_THREADS = 4;

  /** Answers a request before it returns, and may block to do so. */
  public interface Routes {
    void answer(Request request, Response response) throws IOException;
  }

  private final Server server;
  private final String url;

  /**
   * Starts serving; port 0 takes any that is free.
   *
   * @param requestTime for the head of a request to arrive; an answer may stall for twice as long
   * @param headers for every answer, also that to a malformed request
   */
  public WebServer(
      InetSocketAddress address,
      int maxConnections,
      Duration requestTime,
      Map<String, String> headers,
      Routes routes)
      throws IOException {
    this(address, Optional.empty(), maxConnections, requestTime, headers, routes);
  }

  /** The same, over TLS if there is a context for it. */
  public WebServer(
      InetSocketAddress address,
      Optional<SSLContext> tls,
      int maxConnections,
      Duration requestTime,
      Map<String, String> headers,
      Routes routes)
      throws IOException {
    QueuedThreadPool threads = new QueuedThreadPool(maxConnections + OWN_THREADS, OWN_THREADS);
    threads.setName("http");
    threads.setDaemon(true);
    threads.setReservedThreads(0);
    threads.setStopTimeout(STOP_MILLIS);
    server = new Server(threads);
    ConnectionLimit limit = new ConnectionLimit(maxConnections, requestTime, server.getScheduler());
    ServerConnector connector = connector(server, tls, limit);
    connector.setIdleTimeout(2 * requestTime.toMillis());
    server.addConnector(connector);
    Handler handler =
        new Handler.Abstract() {
          @Override
          public boolean handle(Request request, Response response, Callback done) {
            Connection connection = request.getConnectionMetaData().getConnection();
            limit.serving(connection);
            // A route may take its time: only a read or a write that stalls times out.
            request.addIdleTimeoutListener(timeout -> false);
            headers.forEach(response.getHeaders()::put);
            try {
              routes.answer(request, response);
            } catch (IOException clientIsGone) {
              connection.getEndPoint().close();
            } catch (RuntimeException e) {
              LOG.error("Could not serve {}", request.getHttpURI().getPath(), e);
              throw e;
            } finally {
              limit.waiting(connection);
            }
            done.succeeded();
            return true;
          }
        };
    server.setHandler(handler);
    server.setErrorHandler(
        (request, response, done) -> {
          // Whether a request needs a Host is for the routes to say.
          if ("No Host".equals(request.getAttribute(ErrorHandler.ERROR_MESSAGE))) {
            return handler.handle(request, response, done);
          }
          headers.forEach(response.getHeaders()::put);
          int status = response.getStatus();
          send(
              response,
              status,
              status == 500
                  ? "The server failed. Its log says why."
                  : HttpStatus.getMessage(status));
          done.succeeded();
          return true;
        });
    ServerSocketChannel channel = ServerSocketChannel.open();
    try {
      channel.socket().bind(address, BACKLOG);
      connector.open(channel);
      LifeCycle.start(server);
    } catch (IOException | RuntimeException e) {
      channel.close();
      throw e;
    }
    String host = channel.socket().getInetAddress().getHostAddress();
    url =
        (tls.isPresent() ? "https://" : "http://")
            + HostPort.normalizeHost(host)
            + ":"
            + connector.getLocalPort();
  }

  private static ServerConnector connector(
      Server server, Optional<SSLContext> tls, ConnectionLimit limit) {
    HttpConfiguration settings = new HttpConfiguration();
    settings.setSendServerVersion(false);
    settings.setRequestHeaderSize(MAX_HEAD_BYTES);
    HttpConnectionFactory http = new HttpConnectionFactory(settings);
    // Not on the connector, where a connection over TLS would count twice.
    http.addEventListener(limit);
    if (tls.isEmpty()) {
      return new ServerConnector(server, 1, 1, http);
    }
    SslContextFactory.Server secure = new SslContextFactory.Server();
    secure.setSslContext(tls.get());
    return new ServerConnector(
        server, 1, 1, new SslConnectionFactory(secure, http.getProtocol()), http);
  }

  public String url() {
    return url;
  }

  public static void send(Response response, int status, String text) throws IOException {
    send(response, status, "text/plain", ByteString.copyFromUtf8(text));
  }

  public static void send(Response response, int status, String type, ByteString body)
      throws IOException {
    response.setStatus(status);
    response.getHeaders().put("Content-Type", type + "; charset=utf-8");
    Content.Sink.write(response, true, body.asReadOnlyByteBuffer());
  }

  @Override
  public void close() {
    LifeCycle.stop(server);
  }

  /** Sends what is gzipped already. */
  public static void sendPacked(Response response, String type, ByteString gzip)
      throws IOException {
    response.getHeaders().put("Content-Encoding", "gzip");
    send(response, HttpStatus.OK_200, type, gzip);
  }
}
