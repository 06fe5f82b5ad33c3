package eve.replica.ordering;

import com.code_intelligence.jazzer.api.FuzzerSecurityIssueHigh;
import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import eve.crypto.Certificate;
import eve.crypto.CryptoException;
import eve.ledger.InvalidMessageException;
import eve.ledger.Network;
import eve.ledger.SignedRead;
import eve.ledger.Transaction;
import eve.replica.LocalCluster;
import eve.replica.Registers;
import eve.replica.chain.Blocks;
import eve.replica.chain.Notary;
import eve.replica.net.PeerFormat;
import eve.replica.store.Store;
import eve.replica.transfer.Transfers;
import eve.wire.peer.Decision;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Position;
import eve.wire.peer.Sync;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;

/**
 * Jazzer's target. The first byte picks a moment in a cluster's life, and the rest is a frame from
 * replica 1, which signs whatever it says. No frame may throw, fork or stall the others.
 */
public final class PeerFuzzer {
  private static final int LIAR = 1;
  private static final Proofs LIARS_KEY = new Proofs(new CheapCommittee(LIAR, 4));

  private static Blocks blocks;
  private static Network network;
  private static Notary notary;
  private static Transfers transfers;

  private PeerFuzzer() {}

  /** Takes a scratch folder, for the parts that need a real store. */
  public static void fuzzerInitialize(String[] arguments) throws IOException {
    Path folder = Path.of(arguments[0]);
    LocalCluster keys = new LocalCluster(folder, 4);
    network = keys.network;
    blocks = new Blocks(network);
    Store store =
        Store.open(
            folder.resolve("chain"), network.id(), new Registers()::genesis, Store.Mode.SCRATCH);
    Peers nowhere =
        new Peers() {
          @Override
          public void send(int peer, PeerMessage message) {}

          @Override
          public boolean isConnected(int peer) {
            return true;
          }
        };
    notary =
        new Notary(
            Neighbours.of(network, 0, 0),
            keys.identities.get(0).signingKey(),
            store,
            nowhere,
            height -> {});
    Batch batch = Batch.of(1, List.of());
    notary.stored(
        blocks
            .append(store, new Registers(), Decision.newBuilder().setHeight(1).build(), batch)
            .header());
    transfers =
        new Transfers(
            network,
            0,
            store,
            nowhere,
            new Transfers.Staging(folder.resolve("incoming"), 8, () -> {}, () -> false));
  }

  /** What the gateway makes of the same bytes, as a request and as a certificate. */
  private static void decodeAsAClients(byte[] frame) {
    List<Callable<?>> decoders =
        List.of(
            () ->
                Transaction.parse(eve.wire.Request.parseFrom(frame).getSubmit(), network.id())
                    .isAuthentic(),
            () ->
                SignedRead.check(
                    eve.wire.Request.parseFrom(frame).getQuery().getRead(), network.id(), 0),
            () -> network.vouchesFor(Certificate.parse(frame)));
    for (Callable<?> decoder : decoders) {
      try {
        decoder.call();
      } catch (InvalidProtocolBufferException | InvalidMessageException | CryptoException refused) {
        continue;
      } catch (Exception unexpected) {
        throw new AssertionError(unexpected);
      }
    }
  }

  public static void fuzzerTestOneInput(byte[] input) {
    if (input.length == 0) {
      return;
    }
    byte[] frame = Arrays.copyOfRange(input, 1, input.length);
    decodeAsAClients(frame);
    Batch.parse(ByteString.copyFrom(frame));
    blocks.isAuthentic(Request.of(ByteString.copyFrom(frame)));
    PeerMessage message;
    try {
      message = signed(PeerFormat.parse(frame).message());
    } catch (InvalidProtocolBufferException refused) {
      return;
    }
    switch (message.getKindCase()) {
      case ENDORSEMENTS, FETCH_ENDORSEMENTS -> {
        notary.receive(LIAR, message.getEndorsements());
        notary.serve(LIAR, message.getFetchEndorsements());
        notary.tick();
      }
      case FETCH_SNAPSHOT, SNAPSHOT, FETCH_PAGE, PAGE, FETCH_HISTORY, HISTORY -> {
        transfers.receive(
            LIAR,
            PeerMessage.newBuilder().setPosition(Position.newBuilder().setHeight(99)).build());
        transfers.tick();
        transfers.receive(LIAR, message);
      }
      // A bundle reaches ordering only as requests whose signatures have been checked.
      case BUNDLE ->
          message
              .getBundle()
              .getRequestsList()
              .forEach(bytes -> blocks.isAuthentic(Request.of(bytes)));
      case KIND_NOT_SET -> {}
      default -> order(input[0], message);
    }
  }

  private static void order(int moment, PeerMessage message) {
    SimulatedCluster cluster = clusterAt(moment);
    new Impostor(cluster, LIAR).send(message.toBuilder(), 0, 2, 3);
    cluster.run(letter -> letter.origin() == null);
    cluster.replica(LIAR).crash();
    cluster.impersonated.clear();
    cluster.submit("last", 2);
    ByteString last = SimulatedCluster.request("last").digest();
    for (int second = 0; second < 60 && !cluster.replica(3).answered.contains(last); second++) {
      cluster.pass(second == 0 ? 0 : 1000);
    }
    if (!cluster.violations.isEmpty() || !cluster.replica(3).answered.contains(last)) {
      throw new FuzzerSecurityIssueHigh("a fork or a stall: " + cluster.violations);
    }
  }

  /** Returns a cluster that is idle, in mid-vote, or on its way to regency 1 or 2 with a lock. */
  private static SimulatedCluster clusterAt(int moment) {
    SimulatedCluster cluster = new SimulatedCluster(4);
    if ((moment & 3) > 0) {
      cluster.show("X", 0);
      cluster.run(letter -> !letter.message().hasAccept());
    }
    for (int change = 1; change < (moment & 3); change++) {
      cluster.suspect(0, 2, 3);
      cluster.run(letter -> letter.message().hasPosition());
    }
    return cluster;
  }

  private static PeerMessage signed(PeerMessage message) {
    PeerMessage.Builder signed = message.toBuilder();
    if (message.hasAccept()) {
      signed.setAccept(LIARS_KEY.signAccept(message.getAccept()));
    } else if (message.hasCollect()) {
      signed.setCollect(LIARS_KEY.sign(message.getCollect()));
    } else if (message.hasSync()) {
      Sync.Builder sync = signed.getSyncBuilder().clearCollects();
      message
          .getSync()
          .getCollectsList()
          .forEach(
              each -> sync.addCollects(each.getReplica() == LIAR ? LIARS_KEY.sign(each) : each));
      signed.setSync(LIARS_KEY.sign(sync.build()));
    }
    return signed.build();
  }

  /** Returns inputs to start from: what replica 1 really says from each moment on. */
  static Set<ByteString> seeds() {
    Set<ByteString> seeds = new LinkedHashSet<>();
    for (byte moment = 0; moment < 4; moment++) {
      SimulatedCluster cluster = clusterAt(moment);
      ByteString prefix = ByteString.copyFrom(new byte[] {moment});
      cluster.submit("Y", LIAR);
      cluster.pass(
          1000,
          letter -> {
            if (letter.from() == LIAR) {
              seeds.add(prefix.concat(letter.message().toByteString()));
            }
            return !letter.message().hasAccept() || letter.message().getAccept().getRegency() > 0;
          });
      PeerMessage.getDescriptor()
          .getFields()
          .forEach(
              kind ->
                  seeds.add(
                      prefix.concat(
                          PeerMessage.newBuilder()
                              .setField(kind, PeerMessage.getDefaultInstance().getField(kind))
                              .build()
                              .toByteString())));
    }
    return seeds;
  }
}
