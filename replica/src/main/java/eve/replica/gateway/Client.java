package eve.replica.gateway;

import eve.crypto.Certificate;
import eve.ledger.Limits;
import eve.ledger.Receipts;
import eve.replica.load.Resource;
import eve.replica.net.Frames;
import eve.wire.Answer;
import eve.wire.Receipt;
import eve.wire.Rejection;
import eve.wire.Reply;
import eve.wire.Result;
import eve.wire.SignedHeader;
import io.netty.channel.Channel;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;

/** One client's connection. Any thread may send on it. */
final class Client {
  /** What a reply takes in a queue besides its bytes. */
  private static final int QUEUED_BYTES = 256;

  private final Channel channel;
  private final Certificate certificate;
  private final Share share;
  private final UnaryOperator<Reply> outbound;

  private final AtomicLong unreadBytes = new AtomicLong();

  /** Belongs to the event loop. */
  private long lastReceiptHeight;

  Client(Channel channel, Certificate certificate, Share share, UnaryOperator<Reply> outbound) {
    this.channel = channel;
    this.certificate = certificate;
    this.share = share;
    this.outbound = outbound;
  }

  Certificate certificate() {
    return certificate;
  }

  Share share() {
    return share;
  }

  boolean isOpen() {
    return channel.isActive();
  }

  /** Tells whether enough of what was sent has been read for more to be sent. */
  boolean isReading() {
    return channel.isWritable() && share.hasRoom(Resource.UNREAD_BYTES, 0);
  }

  /** Tells whether that is not so, and this connection is one of the causes. */
  boolean isClogged() {
    return !isReading() && unreadBytes.get() > 0;
  }

  /** Sends a reply, or a rejection if it is too large; tells whether the reply went. */
  boolean send(long id, Reply.Builder reply) {
    Reply built = outbound.apply(reply.setId(id).build());
    if (built.getSerializedSize() > Limits.MAX_FRAME_BYTES) {
      reject(id, Rejection.Reason.TOO_LARGE, "the answer does not fit in a frame; ask for less");
      return false;
    }
    // Receipts and rejections are sent whether it reads or not.
    if (unreadBytes.get() > 0 && !share.hasRoom(Resource.UNREAD_BYTES, -Limits.MAX_FRAME_BYTES)) {
      close();
      return false;
    }
    int bytes = built.getSerializedSize() + QUEUED_BYTES;
    countUnread(bytes);
    Frames.write(channel, built, () -> countUnread(-bytes));
    return true;
  }

  private void countUnread(int bytes) {
    unreadBytes.addAndGet(bytes);
    share.count(Resource.UNREAD_BYTES, bytes);
  }

  void sendAnswer(long id, long height, Result result) {
    send(id, Reply.newBuilder().setAnswer(Answer.newBuilder().setHeight(height).setResult(result)));
  }

  void sendReceipt(long id, Receipt.Builder receipt, SignedHeader block) {
    if (!channel.eventLoop().inEventLoop()) {
      channel.eventLoop().execute(() -> sendReceipt(id, receipt, block));
      return;
    }
    if (block.getHeader().getHeight() != lastReceiptHeight) {
      receipt.setBlock(block);
      lastReceiptHeight = block.getHeader().getHeight();
    }
    send(id, Reply.newBuilder().setReceipt(Receipts.inTransit(receipt, block.getHeader())));
  }

  void reject(long id, Rejection.Reason reason, String message) {
    reject(id, rejection(reason, message));
  }

  void reject(long id, Rejection rejection) {
    send(id, Reply.newBuilder().setRejection(rejection));
  }

  static Rejection rejection(Rejection.Reason reason, String message) {
    return Rejection.newBuilder().setReason(reason).setMessage(message).build();
  }

  void close() {
    Frames.close(channel);
  }
}
