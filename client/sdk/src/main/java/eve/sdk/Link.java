package eve.sdk;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import eve.crypto.Identity;
import eve.crypto.Tls;
import eve.ledger.Decoder;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.ledger.Receipts;
import eve.wire.Empty;
import eve.wire.EpochProof;
import eve.wire.Proven;
import eve.wire.Receipt;
import eve.wire.Reply;
import eve.wire.Request;
import eve.wire.Result;
import eve.wire.SignedHeader;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.codec.LengthFieldBasedFrameDecoder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslHandshakeCompletionEvent;
import io.netty.handler.timeout.IdleStateEvent;
import io.netty.handler.timeout.IdleStateHandler;
import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The connection to one replica, made when it is first needed and again after a loss. Its state
 * belongs to the event loop.
 */
final class Link {
  private static final Logger LOG = LoggerFactory.getLogger(Link.class);
  private static final long ORIGIN_NANOS = System.nanoTime();
  private static final int CONNECT_TIMEOUT_MILLIS = 3000;
  private static final long RECONNECT_PAUSE_MILLIS = 250;

  /** A link that is silent for this long is probed, and closed after as long again. */
  private static final long SILENCE_MILLIS = 30_000;

  /** A replica that takes no bytes is as good as lost, and must not fill this process's memory. */
  private static final long MAX_UNSENT_BYTES = 64L << 20;

  /** Hears the replies to one request, until the request is forgotten or the link is lost. */
  interface Listener {
    void reply(Reply reply);

    void lost();
  }

  /** Is told what a replica says of the epochs, ahead of its other replies on a connection. */
  interface Greeter {
    int knownEpoch();

    void heard(Link link, List<EpochProof> epochs);
  }

  private final int replica;
  private final String host;
  private final int port;
  private final Greeter greeter;
  private final Tls tls;
  private final EventLoop loop;
  private final long silenceMillis;
  private final Map<Long, Listener> listeners = new LinkedHashMap<>();
  private @Nullable Channel channel;
  private long nextId;
  private long retryAtMillis;
  private long heardAtMillis;
  private long greetingId = -1;
  private boolean retired;
  private boolean flushing;
  private @Nullable Result turnedAway;
  private String trouble = "no answer";
  private SignedHeader lastBlock = SignedHeader.getDefaultInstance();

  Link(Network.Node node, Identity identity, EventLoop loop, Greeter greeter) {
    this(node, identity, loop, greeter, SILENCE_MILLIS);
  }

  Link(Network.Node node, Identity identity, EventLoop loop, Greeter greeter, long silenceMillis) {
    this(
        node.id(),
        node.host(),
        node.clientPort(),
        new Tls(identity, peer -> peer.signingKey().equals(node.key())),
        loop,
        greeter,
        silenceMillis);
  }

  private Link(
      int replica,
      String host,
      int port,
      Tls tls,
      EventLoop loop,
      Greeter greeter,
      long silenceMillis) {
    this.replica = replica;
    this.host = host;
    this.port = port;
    this.tls = tls;
    this.loop = loop;
    this.greeter = greeter;
    this.silenceMillis = silenceMillis;
  }

  /** Returns a link to whoever is at an address. Only the epochs that it proves may be believed. */
  static Link toStranger(
      InetSocketAddress address, Identity identity, EventLoop loop, Greeter greeter) {
    return new Link(
        -1,
        address.getHostString(),
        address.getPort(),
        new Tls(identity, anybody -> true),
        loop,
        greeter,
        SILENCE_MILLIS);
  }

  /** Returns the time by a clock that never goes back. */
  static long nowMillis() {
    return (System.nanoTime() - ORIGIN_NANOS) / 1_000_000;
  }

  int replica() {
    return replica;
  }

  boolean leadsTo(Network.Node node) {
    return node.id() == replica && node.host().equals(host) && node.clientPort() == port;
  }

  /** Ends it for good. Nothing that it has yet to bring is heard. */
  @SuppressWarnings("FutureReturnValueIgnored")
  void retire() {
    retired = true;
    if (channel != null) {
      channel.close();
    }
  }

  void askForEpochs() {
    greetingId = ++nextId;
    write(Request.newBuilder().setId(greetingId).setEpochsAfter(greeter.knownEpoch()).build());
  }

  /** Tells whether it is worth sending now: false for a moment after a loss. */
  boolean isUsable() {
    return nowMillis() >= retryAtMillis;
  }

  long heardAtMillis() {
    return heardAtMillis;
  }

  /** Returns why the replica turned this certificate away, if that is the last that it said. */
  Optional<Result> turnedAway() {
    return Optional.ofNullable(turnedAway);
  }

  /** Says what last went wrong, for an error message. */
  String trouble() {
    return "replica " + replica + " at " + host + ":" + port + ": " + trouble;
  }

  /** Sends a request and returns its id. The listener is never called before this returns. */
  long send(Request.Builder request, Listener listener) {
    if (channel == null) {
      askForEpochs();
    }
    long id = ++nextId;
    listeners.put(id, listener);
    write(request.setId(id).build());
    return id;
  }

  void forget(long id) {
    listeners.remove(id);
  }

  void cancel(long id) {
    if (listeners.remove(id) != null) {
      write(Request.newBuilder().setId(id).setCancel(Empty.getDefaultInstance()).build());
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A failed write closes the channel.
  private void write(Request request) {
    Channel open = channel == null ? connect() : channel;
    byte[] bytes = request.toByteArray();
    open.write(
        Unpooled.wrappedBuffer(Unpooled.copyInt(bytes.length), Unpooled.wrappedBuffer(bytes)));
    if (open.isActive() && open.bytesBeforeWritable() > MAX_UNSENT_BYTES) {
      open.close();
    }
    flushSoon();
  }

  /** One flush serves all that is written in this turn of the loop. Too early, it would fail. */
  private void flushSoon() {
    if (!flushing) {
      flushing = true;
      loop.execute(
          () -> {
            flushing = false;
            if (channel != null && channel.isActive()) {
              channel.flush();
            }
          });
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Every failure ends in the close listener.
  private Channel connect() {
    SslHandler secure = new SslHandler(tls.clientEngine());
    Channel opened =
        new Bootstrap()
            .group(loop)
            .channel(NioSocketChannel.class)
            .option(ChannelOption.TCP_NODELAY, true)
            .option(ChannelOption.SO_KEEPALIVE, true)
            .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_TIMEOUT_MILLIS)
            .handler(
                new ChannelInitializer<>() {
                  @Override
                  protected void initChannel(Channel fresh) {
                    fresh
                        .pipeline()
                        .addLast(
                            secure,
                            new LengthFieldBasedFrameDecoder(
                                Limits.MAX_FRAME_BYTES, 0, Integer.BYTES, 0, Integer.BYTES),
                            new Replies());
                  }
                })
            .connect(host, port)
            .addListener(
                attempt -> {
                  if (attempt.isSuccess()) {
                    flushSoon();
                  } else {
                    trouble = "cannot connect";
                  }
                })
            .channel();
    channel = opened;
    lastBlock = SignedHeader.getDefaultInstance();
    opened
        .closeFuture()
        .addListener(
            closed -> {
              if (!loop.isShuttingDown()) {
                loop.execute(this::lost);
              }
            });
    return opened;
  }

  private void lost() {
    channel = null;
    retryAtMillis = nowMillis() + RECONNECT_PAUSE_MILLIS;
    List<Listener> waiting = List.copyOf(listeners.values());
    listeners.clear();
    waiting.forEach(Listener::lost);
  }

  private Reply withBlock(Reply reply) {
    if (!reply.hasReceipt()) {
      return reply;
    }
    Receipt receipt = reply.getReceipt().getReceipt();
    if (receipt.hasBlock()) {
      lastBlock = receipt.getBlock();
    }
    return reply.toBuilder()
        .setReceipt(Proven.newBuilder().setReceipt(Receipts.arrived(reply.getReceipt(), lastBlock)))
        .build();
  }

  private final class Replies extends SimpleChannelInboundHandler<ByteBuf> {
    @Override
    protected void channelRead0(ChannelHandlerContext context, ByteBuf frame)
        throws InvalidProtocolBufferException {
      Reply reply =
          withBlock(
              Decoder.whole(
                  Reply.parser(), ByteString.copyFrom(frame.nioBuffer()), Limits.MAX_REPLY_WEIGHT));
      turnedAway = reply.getId() == 0 && reply.hasAnswer() ? reply.getAnswer().getResult() : null;
      Listener listener = listeners.get(reply.getId());
      if (retired) {
        return;
      } else if (reply.getId() == greetingId) {
        greetingId = -1;
        greeter.heard(Link.this, reply.getEpochs().getEpochsList());
      } else if (listener != null) {
        heardAtMillis = nowMillis();
        trouble = reply.hasRejection() ? reply.getRejection().getMessage() : "no answer";
        listener.reply(reply);
      }
    }

    /** A link that a router has forgotten looks idle, and TCP takes hours to notice. */
    @Override
    @SuppressWarnings("FutureReturnValueIgnored")
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
      if (event instanceof SslHandshakeCompletionEvent handshake && handshake.isSuccess()) {
        // Ahead of the framing, so that part of a slow reply is a sign of life too.
        context
            .pipeline()
            .addFirst(new IdleStateHandler(silenceMillis, 0, 0, TimeUnit.MILLISECONDS));
      } else if (event instanceof IdleStateEvent idle && idle.isFirst()) {
        write(Request.newBuilder().setId(++nextId).setStatus(Empty.getDefaultInstance()).build());
      } else if (event instanceof IdleStateEvent) {
        trouble = "no answer";
        context.close();
      }
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored")
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      LOG.debug("Closing the link to replica {}", replica, cause);
      trouble = String.valueOf(cause.getMessage());
      context.close();
    }
  }
}
