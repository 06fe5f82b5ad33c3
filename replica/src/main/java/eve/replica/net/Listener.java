package eve.replica.net;

import eve.crypto.Certificate;
import eve.crypto.Tls;
import eve.replica.load.Bounds;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioChannelOption;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.flush.FlushConsolidationHandler;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import javax.net.ssl.SSLEngine;
import jdk.net.ExtendedSocketOptions;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A port that gives a connection to its owner only once the TLS handshake has succeeded. */
public final class Listener {
  private static final Logger LOG = LoggerFactory.getLogger(Listener.class);

  /** The system's own two hours would leave the connections of vanished devices in the way. */
  private static final int KEEPALIVE_SECONDS = 120;

  /** What to do with a connection whose other side has proved its certificate. */
  public interface Welcome {
    void admit(Channel channel, Certificate certificate);
  }

  private final Tls tls;
  private final Welcome welcome;

  // Both belong to the event loop.
  private final Map<InetAddress, Integer> handshakes = new HashMap<>();
  private int connections;

  private Listener(Tls tls, Welcome welcome) {
    this.tls = tls;
    this.welcome = welcome;
  }

  /** Returns an event loop of one thread. */
  public static EventLoopGroup newLoop(String name) {
    return new MultiThreadIoEventLoopGroup(
        1, new DefaultThreadFactory(name, true), NioIoHandler.newFactory());
  }

  /** Closes a loop's connections and waits for its thread. */
  public static void shutDown(EventLoopGroup loop) {
    loop.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
  }

  /** Listens until the loop is shut down. */
  public static void bind(EventLoopGroup loop, InetSocketAddress address, Tls tls, Welcome welcome)
      throws IOException {
    Listener listener = new Listener(tls, welcome);
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loop)
            .channel(NioServerSocketChannel.class)
            .option(ChannelOption.SO_REUSEADDR, true)
            .childOption(ChannelOption.TCP_NODELAY, true)
            .childOption(ChannelOption.SO_KEEPALIVE, true)
            .childOption(NioChannelOption.of(ExtendedSocketOptions.TCP_KEEPIDLE), KEEPALIVE_SECONDS)
            .childHandler(
                new ChannelInitializer<Channel>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    listener.accept(channel);
                  }
                })
            .bind(address)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      throw new IOException(
          "cannot listen on %s port %d: %s"
              .formatted(address.getHostString(), address.getPort(), bound.cause()),
          bound.cause());
    }
  }

  private void accept(Channel channel) {
    InetAddress from = ((InetSocketAddress) channel.remoteAddress()).getAddress();
    if (connections >= Bounds.CONNECTIONS
        || handshakes.getOrDefault(from, 0) >= Bounds.ADDRESS_HANDSHAKES) {
      Frames.close(channel);
      return;
    }
    connections++;
    Frames.whenDone(channel.closeFuture(), () -> connections--);
    handshakes.merge(from, 1, Integer::sum);
    SSLEngine engine = tls.serverEngine();
    secure(
        channel,
        engine,
        succeeded -> {
          handshakes.computeIfPresent(from, (unused, count) -> count > 1 ? count - 1 : null);
          if (succeeded) {
            welcome.admit(channel, Tls.peer(engine));
          }
        });
  }

  /** Starts TLS on a channel, and tells {@code then} how the handshake ended. */
  static void secure(Channel channel, SSLEngine engine, Consumer<Boolean> then) {
    SslHandler tls = new SslHandler(engine);
    tls.setHandshakeTimeoutMillis(Bounds.HANDSHAKE_MILLIS);
    tls.setCloseNotifyFlushTimeoutMillis(100);
    channel
        .pipeline()
        .addLast(tls)
        .addLast(new FlushConsolidationHandler(256, true))
        .addLast(
            new ChannelInboundHandlerAdapter() {
              @Override
              public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
                LOG.debug("closing the connection with {}", channel.remoteAddress(), cause);
                Frames.close(channel);
              }
            });
    Frames.whenDone(tls.handshakeFuture(), () -> then.accept(tls.handshakeFuture().isSuccess()));
  }
}
