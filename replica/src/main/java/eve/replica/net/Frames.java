package eve.replica.net;

import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.MessageLite;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoopGroup;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.codec.TooLongFrameException;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Cuts a stream into frames: a four-byte big-endian length, and then so many bytes. */
@SuppressWarnings("FutureReturnValueIgnored") // A write or a close that fails ends the channel.
public final class Frames extends ByteToMessageDecoder {
  private static final Logger LOG = LoggerFactory.getLogger(Frames.class);
  private static final int GLIMPSE_BYTES = 16;

  /** Is given the frames of one connection, on its event loop. */
  public interface Receiver {
    /** Takes a frame; throws if it is malformed, which closes the connection. */
    void frame(byte[] bytes) throws InvalidProtocolBufferException;

    /** Tells whether the frame that has begun is wanted. May be asked again until it is whole. */
    default boolean keeps(int length) {
      return true;
    }

    /** Is shown the first bytes of a frame that it did not want. */
    default void skipped(byte[] start, int length) throws IOException {}

    /** Is told that nothing more has arrived for now. */
    default void drained() {}

    default void writabilityChanged() {}
  }

  private final int maxBytes;
  private final Receiver receiver;
  private int toSkip;

  /** A frame above {@code maxBytes} closes the connection. */
  public Frames(int maxBytes, Receiver receiver) {
    this.maxBytes = maxBytes;
    this.receiver = receiver;
  }

  public static void write(Channel channel, MessageLite message) {
    channel.writeAndFlush(framed(message));
  }

  /** Writes a frame, and says when it has left this process or never will. */
  public static void write(Channel channel, MessageLite message, Runnable whenGone) {
    whenDone(channel.writeAndFlush(framed(message)), whenGone);
  }

  private static ByteBuf framed(MessageLite message) {
    int size = message.getSerializedSize();
    byte[] frame = ByteBuffer.allocate(Integer.BYTES + size).putInt(size).array();
    try {
      message.writeTo(CodedOutputStream.newInstance(frame, Integer.BYTES, size));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return Unpooled.wrappedBuffer(frame);
  }

  public static void close(Channel channel) {
    channel.close();
  }

  /** Closes a channel after a while. What comes in meanwhile is dropped. */
  public static void closeAfter(Channel channel, long millis) {
    channel.eventLoop().schedule(() -> close(channel), millis, TimeUnit.MILLISECONDS);
  }

  public static void whenDone(Future<?> future, Runnable action) {
    future.addListener(unused -> action.run());
  }

  /** Runs an action on a loop again and again, until the loop is shut down. */
  public static void repeat(EventLoopGroup loop, long periodMillis, Runnable action) {
    loop.scheduleWithFixedDelay(action, 0, periodMillis, TimeUnit.MILLISECONDS);
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> unused)
      throws IOException {
    if (!context.channel().isActive()) {
      in.skipBytes(in.readableBytes());
    } else if (toSkip > 0) {
      int skipped = Math.min(toSkip, in.readableBytes());
      in.skipBytes(skipped);
      toSkip -= skipped;
    } else if (in.readableBytes() >= Integer.BYTES) {
      int length = in.getInt(in.readerIndex());
      if (length < 0 || length > maxBytes) {
        in.skipBytes(in.readableBytes());
        throw new TooLongFrameException("a frame of " + length + " bytes");
      }
      int wanted = receiver.keeps(length) ? length : Math.min(length, GLIMPSE_BYTES);
      if (in.readableBytes() >= Integer.BYTES + wanted) {
        byte[] bytes = new byte[wanted];
        in.skipBytes(Integer.BYTES).readBytes(bytes);
        toSkip = length - wanted;
        if (toSkip > 0) {
          receiver.skipped(bytes, length);
        } else {
          receiver.frame(bytes);
        }
      }
    }
  }

  /** Unlike the usual decoder this never asks for more, so that a paused channel stays paused. */
  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    discardSomeReadBytes();
    receiver.drained();
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    receiver.writabilityChanged();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    LOG.debug("closing the connection with {}", context.channel().remoteAddress(), cause);
    context.close();
  }
}
