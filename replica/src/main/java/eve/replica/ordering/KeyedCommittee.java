package eve.replica.ordering;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import eve.crypto.SigningKey;
import eve.ledger.Network;
import org.jspecify.annotations.Nullable;

/** A network's replicas with their Ed25519 keys. Without a key of its own it can only check. */
public final class KeyedCommittee implements Committee {
  private static final String PURPOSE = "eve ordering";

  private final Network network;
  private final int self;
  private final @Nullable SigningKey key;

  public KeyedCommittee(Network network, int self, @Nullable SigningKey key) {
    this.network = network;
    this.self = self;
    this.key = key;
  }

  @Override
  public ByteString network() {
    return network.id();
  }

  @Override
  public int self() {
    return self;
  }

  @Override
  public int size() {
    return network.size();
  }

  @Override
  public ByteString sign(byte[] statement) {
    return ByteString.copyFrom(requireNonNull(key).sign(PURPOSE, statement));
  }

  @Override
  public boolean verifies(int replica, byte[] statement, ByteString signature) {
    return network.replica(replica).key().verifies(PURPOSE, statement, signature.toByteArray());
  }
}
