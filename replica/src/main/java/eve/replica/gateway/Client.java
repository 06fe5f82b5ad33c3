package eve.replica.gateway;

import eve.crypto.Certificate;
import eve.ledger.Limits;
import eve.ledger.Receipts;
import eve.replica.net.Frames;
import eve.wire.Answer;
import eve.wire.Receipt;
import eve.wire.Rejection;
import eve.wire.Reply;
import eve.wire.Result;
import eve.wire.SignedHeader;
import io.netty.channel.Channel;
import java.util.function.UnaryOperator;

/** One client's connection. Any thread may send on it. */
final class Client {
  private final Channel channel;
  private final Certificate certificate;
  private final Share share;
  private final UnaryOperator<Reply> outbound;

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

  /** Tells whether the client has read enough of what it was sent to be sent more. */
  boolean isReading() {
    return channel.isWritable();
  }

  /** Sends a reply, or a rejection if it is too large; tells which. */
  boolean send(long id, Reply.Builder reply) {
    Reply built = outbound.apply(reply.setId(id).build());
    if (built.getSerializedSize() > Limits.MAX_FRAME_BYTES) {
      reject(id, Rejection.Reason.TOO_LARGE, "the answer does not fit in a frame; ask for less");
      return false;
    }
    Frames.write(channel, built);
    return true;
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
    send(
        id,
        Reply.newBuilder()
            .setRejection(Rejection.newBuilder().setReason(reason).setMessage(message)));
  }

  void close() {
    Frames.close(channel);
  }
}
