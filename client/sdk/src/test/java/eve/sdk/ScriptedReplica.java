package eve.sdk;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.InvalidProtocolBufferException;
import eve.crypto.Tls;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.wire.Genesis;
import eve.wire.Reply;
import eve.wire.Request;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.LengthFieldBasedFrameDecoder;
import io.netty.handler.codec.LengthFieldPrepender;
import io.netty.handler.ssl.SslHandler;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** The client port of a network's only replica, where the test takes each request and answers. */
final class ScriptedReplica implements AutoCloseable {
  /** A request, with the connection that it came on. */
  record Heard(Request request, Channel channel) {
    void reply(Reply.Builder reply) {
      channel
          .writeAndFlush(Unpooled.wrappedBuffer(reply.setId(request.getId()).build().toByteArray()))
          .syncUninterruptibly();
    }
  }

  final Network network;
  private final EventLoopGroup loop = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
  private final BlockingQueue<Heard> heard = new LinkedBlockingQueue<>();

  ScriptedReplica() {
    this(0);
  }

  /** With the keys of this one of the tiny network's replicas. */
  ScriptedReplica(int id) {
    Tls tls = new Tls(TinyNetwork.REPLICAS.get(id), peer -> true);
    Channel port =
        new ServerBootstrap()
            .group(loop)
            .channel(NioServerSocketChannel.class)
            .childHandler(
                new ChannelInitializer<>() {
                  @Override
                  protected void initChannel(Channel fresh) {
                    fresh
                        .pipeline()
                        .addLast(
                            new SslHandler(tls.serverEngine()),
                            new LengthFieldBasedFrameDecoder(Limits.MAX_FRAME_BYTES, 0, 4, 0, 4),
                            new LengthFieldPrepender(4),
                            new Requests());
                  }
                })
            .bind("127.0.0.1", 0)
            .syncUninterruptibly()
            .channel();
    Genesis four = TinyNetwork.NETWORK.genesis();
    network =
        new Network(
            four.toBuilder()
                .clearReplicas()
                .addReplicas(
                    four.getReplicas(id).toBuilder()
                        .setClientPort(((InetSocketAddress) port.localAddress()).getPort()))
                .build());
  }

  /** Waits for the next request, which must be of one of these kinds. */
  Heard next(Request.KindCase... kinds) throws InterruptedException {
    Heard next = requireNonNull(heard.poll(20, TimeUnit.SECONDS), "no request came");
    assertThat(next.request().getKindCase()).isIn(List.of(kinds));
    return next;
  }

  @Override
  public void close() {
    loop.shutdownGracefully(0, 1, TimeUnit.SECONDS).syncUninterruptibly();
  }

  private final class Requests extends SimpleChannelInboundHandler<ByteBuf> {
    @Override
    protected void channelRead0(ChannelHandlerContext context, ByteBuf frame)
        throws InvalidProtocolBufferException {
      Heard one = new Heard(Request.parseFrom(frame.nioBuffer()), context.channel());
      if (!one.request().hasEpochsAfter()) {
        heard.add(one);
      }
    }
  }
}
