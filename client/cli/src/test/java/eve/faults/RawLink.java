package eve.faults;

import com.google.protobuf.MessageLite;
import eve.crypto.Identity;
import eve.crypto.Tls;
import eve.wire.Reply;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.codec.LengthFieldBasedFrameDecoder;
import io.netty.handler.ssl.SslHandler;
import java.io.IOException;
import java.net.InetAddress;
import java.util.Set;

/** A connection to a port of one of the test's replicas, on which any frame can be sent. */
final class RawLink {
  private final Channel channel;

  /** The text of each rejection goes into {@code rejections}. */
  RawLink(EventLoopGroup loop, Identity identity, int port, Set<String> rejections) {
    SslHandler tls = new SslHandler(new Tls(identity, any -> true).clientEngine());
    tls.setHandshakeTimeoutMillis(0);
    channel =
        new Bootstrap()
            .group(loop)
            .channel(NioSocketChannel.class)
            .handler(
                new ChannelInitializer<Channel>() {
                  @Override
                  protected void initChannel(Channel opened) {
                    opened
                        .pipeline()
                        .addLast(
                            tls,
                            new LengthFieldBasedFrameDecoder(8 << 20, 0, 4, 0, 4),
                            new Replies(rejections));
                  }
                })
            .connect(InetAddress.getLoopbackAddress(), port)
            .syncUninterruptibly()
            .channel();
    tls.handshakeFuture().awaitUninterruptibly();
  }

  /** Waits while much is unsent, unless the replica has stopped reading. */
  void send(MessageLite message) {
    byte[] bytes = message.toByteArray();
    send(bytes.length, bytes);
  }

  void send(int length, byte[] bytes) {
    var sent =
        channel.writeAndFlush(
            Unpooled.wrappedBuffer(Unpooled.copyInt(length), Unpooled.wrappedBuffer(bytes)));
    if (!channel.isWritable() && channel.config().isAutoRead()) {
      sent.awaitUninterruptibly(30_000);
    }
  }

  void stopReading() {
    channel.config().setAutoRead(false);
  }

  private static final class Replies extends SimpleChannelInboundHandler<ByteBuf> {
    private final Set<String> rejections;

    Replies(Set<String> rejections) {
      this.rejections = rejections;
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, ByteBuf frame) throws IOException {
      rejections.add(Reply.parseFrom(frame.nioBuffer()).getRejection().getMessage());
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      context.close();
    }
  }
}
