package eve.ledger;

import com.google.protobuf.ByteString;
import com.google.protobuf.MessageLite;
import eve.crypto.Hashes;
import eve.crypto.Merkle;
import eve.crypto.SigningKey;
import eve.wire.Header;
import eve.wire.ReplicaSignature;
import eve.wire.SignedHeader;
import java.util.List;

/** How headers are hashed and signed, and what their Merkle roots cover. */
public final class Headers {
  private static final String PURPOSE = "eve header signature";

  private Headers() {}

  public static ByteString hash(Header header) {
    return ByteString.copyFrom(Hashes.tagged("eve header", header.toByteArray()));
  }

  /** Returns the tree over a block's entries, or over its events. */
  public static Merkle tree(List<? extends MessageLite> leaves) {
    return new Merkle(leaves.stream().map(MessageLite::toByteArray).toList());
  }

  public static ReplicaSignature sign(int replica, SigningKey key, ByteString headerHash) {
    return ReplicaSignature.newBuilder()
        .setReplica(replica)
        .setSignature(ByteString.copyFrom(key.sign(PURPOSE, headerHash.toByteArray())))
        .build();
  }

  public static boolean verifies(
      Network network, ByteString headerHash, ReplicaSignature signature) {
    int replica = signature.getReplica();
    return replica >= 0
        && replica < network.size()
        && network
            .replica(replica)
            .key()
            .verifies(PURPOSE, headerHash.toByteArray(), signature.getSignature().toByteArray());
  }

  /** Requires that the header is this network's, and that a quorum of its replicas signed it. */
  public static void check(Network network, SignedHeader block) throws InvalidMessageException {
    if (!block.getHeader().getNetwork().equals(network.id())) {
      throw new InvalidMessageException("the block is of another network");
    }
    ByteString hash = hash(block.getHeader());
    long signers =
        block.getSignaturesList().stream()
            .limit(network.size())
            .filter(signature -> verifies(network, hash, signature))
            .map(ReplicaSignature::getReplica)
            .distinct()
            .limit(network.quorum())
            .count();
    if (signers < network.quorum()) {
      throw new InvalidMessageException(
          "block "
              + block.getHeader().getHeight()
              + " is signed by "
              + signers
              + " replicas, and "
              + network.quorum()
              + " are needed");
    }
  }
}
