package eve.replica.ordering;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import eve.crypto.Hashes;
import eve.crypto.SigningKey;
import eve.ledger.Epoch;
import eve.ledger.Network;
import eve.wire.Seat;
import org.jspecify.annotations.Nullable;

/** An epoch's replicas with their Ed25519 keys. Without a key of its own it can only check. */
public final class KeyedCommittee implements Committee {
  private static final String PURPOSE = "eve ordering";

  private final Network network;
  private final ByteString domain;
  private final Epoch epoch;
  private final int self;
  private final @Nullable SigningKey key;

  /** Makes that of the newest epoch, for the replica with an id. */
  public KeyedCommittee(Network network, int id, SigningKey key) {
    this(network, network.epoch(), network.epoch().seatOf(id).orElse(-1), key);
  }

  private KeyedCommittee(Network network, Epoch epoch, int self, @Nullable SigningKey key) {
    this.network = network;
    this.epoch = epoch;
    this.self = self;
    this.key = key;
    domain =
        epoch.number() == 0
            ? network.id()
            : ByteString.copyFrom(
                Hashes.tagged(
                    "eve epoch", network.id().concat(Epoch.hash(epoch.roster())).toByteArray()));
  }

  /** Returns the committee that decides a block. */
  public static Committee at(Network network, long height) {
    return new KeyedCommittee(network, network.at(height), -1, null);
  }

  @Override
  public ByteString network() {
    return domain;
  }

  @Override
  public int self() {
    return self;
  }

  @Override
  public int size() {
    return epoch.size();
  }

  @Override
  public int epoch() {
    return epoch.number();
  }

  @Override
  public long firstHeight() {
    return epoch.firstHeight();
  }

  @Override
  public int idOf(int seat) {
    return epoch.replicas().get(seat).id();
  }

  /** Only the roster of its first epoch of voting has it, and it may have missed that one. */
  @Override
  public ByteString pledge() {
    return network.epochs().stream()
        .flatMap(each -> each.roster().getReplicasList().stream())
        .filter(seat -> seat.getId() == idOf(self) && !seat.getPledge().isEmpty())
        .map(Seat::getPledge)
        .findFirst()
        .orElse(ByteString.EMPTY);
  }

  @Override
  public ByteString sign(byte[] statement) {
    return ByteString.copyFrom(requireNonNull(key).sign(PURPOSE, statement));
  }

  @Override
  public boolean verifies(int replica, byte[] statement, ByteString signature) {
    return epoch
        .replicas()
        .get(replica)
        .key()
        .verifies(PURPOSE, statement, signature.toByteArray());
  }
}
