package eve.replica.net;

import eve.crypto.Identity;
import eve.crypto.Tls;
import eve.replica.load.Bounds;
import eve.replica.ordering.Neighbours;
import eve.replica.ordering.Peers;
import eve.wire.peer.PeerMessage;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import javax.net.ssl.SSLEngine;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Connections to the other replicas. Each replica sends on the connections that it dials, and hears
 * on those that it accepts. Any thread may send; all else belongs to one event loop.
 */
public final class PeerLinks implements Peers, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(PeerLinks.class);
  private static final long CHECK_MILLIS = 100;
  private static final int MAX_REDIAL_CHECKS = 10;

  /** Heartbeats come five times a second, so a link this quiet is dead whatever TCP believes. */
  private static final int SILENT_CHECKS = 150;

  /** Two, so that a peer that has come back need not wait for its old connection to die. */
  private static final int INBOUND_PER_PEER = 2;

  /** Is told, on the event loop, what the links bring. */
  public interface Inbox {
    void receive(int peer, PeerFormat.Weighed message);

    void connected(int peer);
  }

  private static final class Link {
    final int peer;
    final Deque<Channel> inbound = new ArrayDeque<>();
    volatile @Nullable Channel outbound;
    boolean dialling;
    int failures;
    int checksUntilDial;
    int silentChecks;

    Link(int peer) {
      this.peer = peer;
    }
  }

  private final Neighbours neighbours;
  private final Tls tls;
  private final IntFunction<InetSocketAddress> addresses;
  private final Map<Integer, Link> links;
  private final EventLoopGroup loop = Listener.newLoop("peers");

  /** Looks up host names, which can take seconds. */
  private final ExecutorService resolver =
      Executors.newCachedThreadPool(new DefaultThreadFactory("peer-names", true));

  public PeerLinks(
      Neighbours neighbours, Identity identity, IntFunction<InetSocketAddress> addresses) {
    this.neighbours = neighbours;
    this.addresses = addresses;
    tls = new Tls(identity, certificate -> neighbours.idOf(certificate).isPresent());
    links = neighbours.ids().stream().collect(Collectors.toUnmodifiableMap(id -> id, Link::new));
  }

  public void start(Inbox inbox) throws IOException {
    Listener.bind(
        loop,
        addresses.apply(neighbours.self().id()),
        tls,
        (channel, certificate) ->
            hear(neighbours.idOf(certificate).map(links::get).orElseThrow(), channel, inbox));
    Frames.repeat(loop, CHECK_MILLIS, () -> links.values().forEach(link -> check(link, inbox)));
  }

  private void hear(Link link, Channel channel, Inbox inbox) {
    link.inbound.add(channel);
    Frames.whenDone(channel.closeFuture(), () -> link.inbound.remove(channel));
    if (link.inbound.size() > INBOUND_PER_PEER) {
      Frames.close(link.inbound.remove());
    }
    link.checksUntilDial = 0;
    Frames.Receiver receiver =
        frame -> {
          link.silentChecks = 0;
          inbox.receive(link.peer, PeerFormat.parse(frame));
        };
    channel.pipeline().addLast(new Frames(Bounds.PEER_FRAME_BYTES, receiver));
  }

  private void check(Link link, Inbox inbox) {
    Channel outbound = link.outbound;
    if (outbound != null && ++link.silentChecks > SILENT_CHECKS) {
      Frames.close(outbound);
    } else if (outbound == null && !link.dialling && --link.checksUntilDial < 0) {

      link.dialling = true;
      link.checksUntilDial = Math.min(link.failures++ / 5, MAX_REDIAL_CHECKS);
      resolver.execute(() -> dial(link, addresses.apply(link.peer), inbox));
    }
  }

  private void dial(Link link, InetSocketAddress address, Inbox inbox) {
    if (loop.isShuttingDown()) {
      return;
    }
    int queueBytes = Bounds.bytesForOnePeer(links.size() + 1);
    ChannelFuture connecting =
        new Bootstrap()
            .group(loop)
            .channel(NioSocketChannel.class)
            .option(ChannelOption.TCP_NODELAY, true)
            .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, 3000)
            .option(
                ChannelOption.WRITE_BUFFER_WATER_MARK,
                new WriteBufferWaterMark(queueBytes / 2, queueBytes))
            .handler(new ChannelInboundHandlerAdapter())
            .connect(address);
    Channel channel = connecting.channel();
    Frames.whenDone(
        connecting,
        () -> {
          if (!connecting.isSuccess()) {
            link.dialling = false;
            return;
          }
          SSLEngine engine = tls.clientEngine();
          Listener.secure(
              channel,
              engine,
              succeeded -> {
                link.dialling = false;
                if (succeeded && neighbours.idOf(Tls.peer(engine)).equals(Optional.of(link.peer))) {
                  opened(link, channel, inbox);
                } else {
                  Frames.close(channel);
                }
              });
        });
  }

  private void opened(Link link, Channel channel, Inbox inbox) {
    LOG.info("connected to replica {}", link.peer);
    link.outbound = channel;
    link.failures = 0;
    link.silentChecks = 0;
    Frames.whenDone(
        channel.closeFuture(),
        () -> {
          link.outbound = null;
          if (!loop.isShuttingDown()) {
            LOG.info("lost the connection to replica {}", link.peer);
          }
        });
    inbox.connected(link.peer);
  }

  @Override
  public void send(int peer, PeerMessage message) {
    Channel channel = outbound(peer);
    if (channel != null && channel.isWritable()) {
      Frames.write(channel, message);
    }
  }

  @Override
  public boolean isConnected(int peer) {
    return outbound(peer) != null;
  }

  private @Nullable Channel outbound(int peer) {
    Link link = links.get(peer);
    return link == null ? null : link.outbound;
  }

  @Override
  public void close() {
    Listener.shutDown(loop);
    resolver.shutdown();
  }
}
