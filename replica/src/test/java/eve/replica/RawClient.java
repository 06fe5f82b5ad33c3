package eve.replica;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import eve.crypto.Entropy;
import eve.crypto.Identity;
import eve.crypto.Tls;
import eve.ledger.InvalidMessageException;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.ledger.Receipts;
import eve.ledger.SignedRead;
import eve.ledger.Transaction;
import eve.replica.net.Frames;
import eve.replica.net.Listener;
import eve.wire.Empty;
import eve.wire.Read;
import eve.wire.ReadBody;
import eve.wire.Receipt;
import eve.wire.ReplicaStatus;
import eve.wire.Reply;
import eve.wire.Request;
import eve.wire.Signed;
import eve.wire.SignedHeader;
import eve.wire.TransactionBody;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.ssl.SslHandler;
import java.net.InetAddress;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** A client that speaks the gateway's frames to one replica, and checks nothing unasked. */
public final class RawClient implements AutoCloseable {
  private static final EventLoopGroup LOOP = Listener.newLoop("raw-client");

  public final Channel channel;
  public final Identity identity;
  private final Network network;
  private final AtomicLong ids = new AtomicLong();
  private final Map<Long, BlockingQueue<Reply>> replies = new ConcurrentHashMap<>();
  private SignedHeader lastBlock;

  public RawClient(Network network, int port, Identity identity) {
    this.network = network;
    this.identity = identity;
    SslHandler tls = new SslHandler(new Tls(identity, network::vouchesFor).clientEngine());
    Frames frames = new Frames(Limits.MAX_FRAME_BYTES, this::receive);
    channel =
        new Bootstrap()
            .group(LOOP)
            .channel(NioSocketChannel.class)
            .handler(
                new ChannelInitializer<Channel>() {
                  @Override
                  protected void initChannel(Channel opened) {
                    opened.pipeline().addLast(tls, frames);
                  }
                })
            .connect(InetAddress.getLoopbackAddress(), port)
            .syncUninterruptibly()
            .channel();
  }

  private void receive(byte[] frame) throws InvalidProtocolBufferException {
    Reply.Builder reply = Reply.parseFrom(frame).toBuilder();
    if (reply.hasReceipt()) {
      Receipt.Builder receipt = reply.getReceiptBuilder().getReceiptBuilder();
      lastBlock = receipt.hasBlock() ? receipt.getBlock() : lastBlock;
      receipt.setBlock(lastBlock);
    }
    inbox(reply.getId()).add(reply.build());
  }

  public BlockingQueue<Reply> inbox(long id) {
    return replies.computeIfAbsent(id, unused -> new LinkedBlockingQueue<>());
  }

  public long send(Request.Builder request) {
    long id = ids.incrementAndGet();
    Frames.write(channel, request.setId(id).build());
    return id;
  }

  public Reply next(long id) {
    try {
      for (int tenth = 0; tenth < 600; tenth++) {
        boolean open = channel.isActive();
        Reply reply = inbox(id).poll(100, TimeUnit.MILLISECONDS);
        if (reply != null) {
          return reply;
        } else if (!open) {
          throw new IllegalStateException("the connection is closed");
        }
      }
      throw new IllegalStateException("no reply to request " + id);
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  public Transaction transaction(String operation) {
    return transaction(operation, System.currentTimeMillis() + 600_000);
  }

  public Transaction transaction(String operation, long expiryMillis) {
    return Transaction.sign(
        identity.signingKey(),
        TransactionBody.newBuilder()
            .setNetwork(network.id())
            .setNonce(ByteString.copyFrom(Entropy.bytes(Limits.NONCE_BYTES)))
            .setExpiryMillis(expiryMillis)
            .setOperation(ByteString.copyFromUtf8(operation))
            .build());
  }

  public long submit(Signed signed) {
    return send(Request.newBuilder().setSubmit(signed));
  }

  /** Waits for a receipt, and checks its proof. */
  public Receipt receipt(long id) throws InvalidMessageException {
    Reply reply = next(id);
    assertThat(reply.hasReceipt()).as("%s", reply).isTrue();
    Receipts.check(network, reply.getReceipt().getReceipt());
    return reply.getReceipt().getReceipt();
  }

  /** Commits a transaction, and returns the height of its block. */
  public long commit(String operation) throws InvalidMessageException {
    return receipt(submit(transaction(operation).signed())).getBlock().getHeader().getHeight();
  }

  public Read.Builder read(String request, long height) {
    return read(ByteString.copyFromUtf8(request), height);
  }

  public Read.Builder read(ByteString request, long height) {
    ReadBody body =
        ReadBody.newBuilder()
            .setNetwork(network.id())
            .setExpiryMillis(System.currentTimeMillis() + 600_000)
            .setRequest(request)
            .build();
    return Read.newBuilder()
        .setRead(SignedRead.sign(identity.signingKey(), body).signed())
        .setHeight(height);
  }

  public Reply query(Read.Builder read) {
    return next(send(Request.newBuilder().setQuery(read)));
  }

  public String value(String key, long height) {
    return query(read(key, height)).getAnswer().getResult().getValue().toStringUtf8();
  }

  public long subscribe(String prefix, long after) {
    return send(Request.newBuilder().setSubscribe(read(prefix, after)));
  }

  public ReplicaStatus status() {
    return next(send(Request.newBuilder().setStatus(Empty.getDefaultInstance()))).getStatus();
  }

  @Override
  public void close() {
    channel.close().awaitUninterruptibly();
  }
}
