package eve.ledger;

import com.google.protobuf.ByteString;
import com.google.protobuf.MessageLite;
import eve.crypto.Hashes;
import eve.crypto.Merkle;
import eve.crypto.SigningKey;
import eve.wire.Header;
import eve.wire.ReplicaSignature;
import eve.wire.SignedHeader;
import java.util.Collection;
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

  /** Tells whether one of an epoch's replicas signed a header. */
  public static boolean verifies(Epoch epoch, ByteString headerHash, ReplicaSignature signature) {
    return epoch
        .voter(signature.getReplica())
        .filter(
            node ->
                node.key()
                    .verifies(
                        PURPOSE, headerHash.toByteArray(), signature.getSignature().toByteArray()))
        .isPresent();
  }

  /**
   * Requires that the header is this network's, and that a quorum of its epoch's replicas signed
   * it. Returns the ids of that quorum.
   */
  public static List<Integer> check(Network network, SignedHeader block)
      throws InvalidMessageException {
    Header header = block.getHeader();
    if (!header.getNetwork().equals(network.id())) {
      throw new InvalidMessageException("the block is of another network");
    }
    if (contradicts(network, header)) {
      throw new InvalidMessageException(
          "block " + header.getHeight() + " is not the one with which its epoch is known to end");
    }
    Epoch epoch = network.at(header.getHeight());
    ByteString hash = hash(header);
    List<Integer> signers =
        block.getSignaturesList().stream()
            .limit(epoch.size())
            .filter(signature -> verifies(epoch, hash, signature))
            .map(ReplicaSignature::getReplica)
            .distinct()
            .limit(epoch.quorum())
            .toList();
    if (signers.size() < epoch.quorum()) {
      throw new InvalidMessageException(
          "block "
              + header.getHeight()
              + " is signed by "
              + signers.size()
              + " replicas, and "
              + epoch.quorum()
              + " are needed");
    }
    return signers;
  }

  /** Tells whether a header ends an epoch where, or as, the known epochs do not. */
  public static boolean contradicts(Network network, Header header) {
    int number = network.at(header.getHeight()).number();
    if (number == network.epoch().number()) {
      return false;
    }
    Header last = network.proofs().get(number).getLast().getHeader();
    return header.getHeight() == last.getHeight()
        ? !header.equals(last)
        : !header.getNextEpoch().isEmpty();
  }

  /**
   * Tells whether a correct replica is sure to be among those that vouch for a header. Where it is
   * not, the keys of replicas that have left could have made it up.
   */
  public static boolean isVouchedFor(Network network, Collection<Integer> replicas) {
    return network.replicas().stream().filter(node -> replicas.contains(node.id())).count()
        > network.faults();
  }
}
