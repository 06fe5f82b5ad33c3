package eve.replica.gateway;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.UnsafeByteOperations;
import com.google.protobuf.WireFormat;
import eve.crypto.Certificate;
import eve.crypto.Identity;
import eve.crypto.PublicSigningKey;
import eve.crypto.Tls;
import eve.ledger.Application;
import eve.ledger.Decoder;
import eve.ledger.Limits;
import eve.ledger.Network;
import eve.replica.chain.Intake;
import eve.replica.chain.Quotas;
import eve.replica.load.Bounds;
import eve.replica.load.Resource;
import eve.replica.net.Frames;
import eve.replica.net.Listener;
import eve.replica.store.StateSnapshot;
import eve.replica.store.Store;
import eve.wire.Code;
import eve.wire.EpochProof;
import eve.wire.EpochProofs;
import eve.wire.Rejection;
import eve.wire.Reply;
import eve.wire.Request;
import eve.wire.Result;
import io.netty.channel.Channel;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.WriteBufferWaterMark;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The clients' port. Its methods are for any thread; its state belongs to its event loop. */
public final class Gateway implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Gateway.class);
  private static final long SWEEP_MILLIS = 1000;
  private static final long FAREWELL_MILLIS = 500;

  /** Room for the largest transaction with the request around it. */
  private static final int MAX_REQUEST_BYTES = Limits.MAX_TRANSACTION_BYTES + 64;

  /** A request of up to this length is not counted while it arrives. */
  private static final int SHORT_REQUEST_BYTES = 8 << 10;

  /** What a gateway works with. Requests pass {@code inbound}, and replies {@code outbound}. */
  public record Parts(
      Network network,
      Store store,
      Application application,
      Intake intake,
      Quotas quotas,
      Backend backend,
      InstantSource clock,
      Predicate<Request> inbound,
      UnaryOperator<Reply> outbound) {}

  private final Parts parts;
  private final EventLoopGroup loop = Listener.newLoop("gateway");
  private final Submissions submissions;
  private final Readers readers;
  private final Map<PublicSigningKey, Share> shares = new HashMap<>();
  private final Share.Use ofAll = new Share.Use();
  private final Map<String, Share.Use> byOrganisation = new HashMap<>();
  private final Set<Connection> connections = new HashSet<>();

  /** Counts what arrives, to tell which connection was heard from last. */
  private long frames;

  public Gateway(Parts parts) {
    this.parts = parts;
    submissions = new Submissions(parts, this::onLoop);
    readers = new Readers(parts);
  }

  public void start(Identity identity, InetSocketAddress address) throws IOException {
    readers.start();
    Tls tls = new Tls(identity, this::isVouchedFor);
    Listener.bind(
        loop, address, tls, (channel, certificate) -> guard(() -> admit(channel, certificate)));
    Frames.repeat(loop, SWEEP_MILLIS, () -> guard(this::sweep));
  }

  /** Notes a stored block, with the transactions of its batch that got no entry in it. */
  public void stored(List<ByteString> passedOver) {
    readers.wake();
    if (!passedOver.isEmpty()) {
      onLoop(() -> submissions.passedOver(passedOver));
    }
  }

  /** Notes that the next header has its signatures. */
  public void sealed(long height) {
    onLoop(() -> submissions.sealed(height));
    readers.sealed();
  }

  private void onLoop(Runnable action) {
    try {
      loop.execute(() -> guard(action));
    } catch (RejectedExecutionException e) {
      LOG.debug("the gateway has closed", e);
    }
  }

  /** Netty would log a fault of the store and carry on. */
  private void guard(Runnable action) {
    try {
      action.run();
    } catch (RuntimeException | Error e) {
      parts.backend().fail(e);
    }
  }

  private void admit(Channel channel, Certificate certificate) {
    Share.Use organisation =
        byOrganisation.computeIfAbsent(
            certificate.attributes().aggregator(), unused -> new Share.Use());
    Share share =
        shares.computeIfAbsent(
            certificate.signingKey(), unused -> new Share(organisation, ofAll, System::nanoTime));
    if (!share.hasRoom(Resource.CONNECTIONS, 1) && !closeStalest(share)) {
      Frames.close(channel);
      return;
    }
    Client client = new Client(channel, certificate, share, parts.outbound());
    share.count(Resource.CONNECTIONS, 1);
    Frames.whenDone(channel.closeFuture(), () -> share.count(Resource.CONNECTIONS, -1));
    if (isBarred(certificate)) {
      turnAway(channel, client);
      return;
    }
    Connection connection = new Connection(channel, client);
    connections.add(connection);
    channel
        .config()
        .setWriteBufferWaterMark(
            new WriteBufferWaterMark(Bounds.UNREAD_BYTES / 2, Bounds.UNREAD_BYTES));
    channel.pipeline().addLast(new Frames(Limits.MAX_FRAME_BYTES, connection));
    Frames.whenDone(
        channel.closeFuture(),
        () -> {
          connections.remove(connection);
          connection.arrived();
          readers.disconnected(client);
        });
  }

  /** A device whose link has dropped cannot close its old connections, and may have left many. */
  private boolean closeStalest(Share share) {
    Optional<Connection> stalest =
        connections.stream()
            .filter(connection -> connection.client.share().equals(share) && !connection.replaced)
            .min(Comparator.comparingLong(connection -> connection.heardAt));
    stalest.ifPresent(
        connection -> {
          connection.replaced = true;
          connection.client.close();
        });
    return stalest.isPresent();
  }

  /** Says why, under the id 0. Closing at once could reset the connection before that is read. */
  private void turnAway(Channel channel, Client client) {
    boolean expired = !client.certificate().validity().holdsAt(parts.clock().millis());
    client.sendAnswer(
        0,
        0,
        Result.newBuilder()
            .setCode(expired ? Code.CERTIFICATE_EXPIRED : Code.REVOKED)
            .setMessage(
                "the certificate of "
                    + client.certificate().attributes().id()
                    + (expired ? " has expired" : " is revoked"))
            .build());
    Frames.closeAfter(channel, FAREWELL_MILLIS);
  }

  private EpochProofs epochsAfter(int known) {
    List<EpochProof> all = parts.network().proofs();
    EpochProofs.Builder page = EpochProofs.newBuilder();
    long bytes = 0;
    for (int next = known; next >= 0 && next < all.size() && bytes < Limits.PAGE_BYTES; next++) {
      page.addEpochs(all.get(next));
      bytes += all.get(next).getSerializedSize();
    }
    return page.build();
  }

  private boolean isVouchedFor(Certificate certificate) {

    try (StateSnapshot state = parts.store().states().newest()) {
      return parts.application().admits(parts.network(), certificate, state);
    }
  }

  private boolean isBarred(Certificate certificate) {
    try (StateSnapshot state = parts.store().states().newest()) {
      ByteString key = ByteString.copyFrom(certificate.signingKey().bytes());
      return !certificate.validity().holdsAt(parts.clock().millis())
          || parts.application().standing(key, state) == Application.Standing.BARRED;
    }
  }

  private void sweep() {
    for (Connection connection : List.copyOf(connections)) {
      Client client = connection.client;
      connection.unreadMillis = client.isClogged() ? connection.unreadMillis + SWEEP_MILLIS : 0;
      if (connection.unreadMillis > Bounds.UNREAD_MILLIS || isBarred(client.certificate())) {
        client.close();
      }
    }
    submissions.sweep();
    shares.values().removeIf(Share::isUnused);
  }

  private final class Connection implements Frames.Receiver {
    private final Channel channel;
    private final Client client;
    private final List<Submissions.Submission> chunk = new ArrayList<>();
    private long unreadMillis;
    private long heardAt = ++frames;
    private int arrivingBytes;
    private boolean replaced;

    Connection(Channel channel, Client client) {
      this.channel = channel;
      this.client = client;
    }

    @Override
    public boolean keeps(int length) {
      if (length > SHORT_REQUEST_BYTES
          && length <= MAX_REQUEST_BYTES
          && arrivingBytes == 0
          && client.share().hasRoom(Resource.ARRIVING_BYTES, length)) {
        arrivingBytes = length;
        client.share().count(Resource.ARRIVING_BYTES, length);
      }
      return length <= SHORT_REQUEST_BYTES || arrivingBytes > 0;
    }

    void arrived() {
      client.share().count(Resource.ARRIVING_BYTES, -arrivingBytes);
      arrivingBytes = 0;
      heardAt = ++frames;
    }

    @Override
    public void frame(byte[] bytes) throws InvalidProtocolBufferException {
      arrived();
      Request request =
          Decoder.known(
              Request.parser(), UnsafeByteOperations.unsafeWrap(bytes), 2L * MAX_REQUEST_BYTES);
      if (parts.inbound().test(request)) {
        guard(() -> handle(request));
      }
    }

    private void handle(Request request) {
      long id = request.getId();
      if (!request.hasCancel() && !client.share().admitsRequest()) {
        client.reject(id, Rejection.Reason.BUSY, "too many requests each second");
        return;
      }
      Optional<String> outOfService = parts.backend().outOfService();
      if (outOfService.isPresent()
          && !request.hasStatus()
          && !request.hasEpochsAfter()
          && !request.hasCancel()) {
        client.reject(id, Rejection.Reason.UNAVAILABLE, outOfService.get());
        return;
      }
      switch (request.getKindCase()) {
        case SUBMIT -> submissions.admit(client, id, request.getSubmit()).ifPresent(chunk::add);
        case QUERY -> readers.ask(Question.Kind.QUERY, client, id, request.getQuery());
        case HEADER -> readers.ask(Question.Kind.HEADER, client, id, request.getHeader());
        case RECEIPT -> readers.ask(Question.Kind.RECEIPT, client, id, request.getReceipt());
        case SUBSCRIBE -> readers.subscribe(client, id, request.getSubscribe());
        case CANCEL -> readers.cancel(client, id);
        case STATUS -> client.send(id, Reply.newBuilder().setStatus(parts.backend().status()));
        case EPOCHS_AFTER ->
            client.send(id, Reply.newBuilder().setEpochs(epochsAfter(request.getEpochsAfter())));
        case KIND_NOT_SET ->
            client.reject(id, Rejection.Reason.INVALID, "this replica knows no such request");
      }
      if (chunk.size() == Intake.CHUNK) {
        drained();
      }
    }

    @Override
    public void skipped(byte[] start, int length) throws IOException {
      CodedInputStream in = CodedInputStream.newInstance(start);
      boolean hasId = WireFormat.getTagFieldNumber(in.readTag()) == Request.ID_FIELD_NUMBER;
      long id = hasId ? in.readUInt64() : 0;
      if (length > MAX_REQUEST_BYTES) {
        Submissions.rejectOversized(client, id);
      } else {
        client.reject(id, Rejection.Reason.BUSY, "too many long requests are arriving");
      }
    }

    @Override
    public void drained() {
      if (!chunk.isEmpty()) {
        submissions.verify(client.share(), List.copyOf(chunk));
        chunk.clear();
      }
    }

    @Override
    public void writabilityChanged() {
      channel.config().setAutoRead(channel.isWritable());
      if (channel.isWritable()) {
        unreadMillis = 0;
        readers.wake();
      }
    }
  }

  @Override
  public void close() {
    readers.close();
    Listener.shutDown(loop);
  }
}
