package eve.network.consortium;

import eve.ledger.Epoch;
import eve.ledger.Network;
import eve.wire.ReplicaChange;
import java.util.List;
import java.util.Optional;

/**
 * What a change of the replicas means for the first release's programs, which know only genesis's.
 */
public final class FirstRelease {
  private FirstRelease() {}

  /** Returns a warning if they work now, and would not after it. */
  public static Optional<String> warning(Network network, ReplicaChange change) {
    return isServed(network, ReplicaChange.getDefaultInstance()) && !isServed(network, change)
        ? Optional.of(
            "programs built on EVE's first release know only the replicas of genesis, and stop working with this change. Upgrade every device, aggregator and command first.")
        : Optional.empty();
  }

  /** They need a quorum's signatures for a receipt, and must reach f+1 for a read. */
  private static boolean isServed(Network network, ReplicaChange change) {
    Epoch founders = network.epochs().get(0);
    List<Network.Node> staying =
        network.replicas().stream()
            .filter(
                node ->
                    founders.voter(node.id()).isPresent()
                        && !change.getRemoveList().contains(node.id()))
            .toList();
    return staying.size() >= founders.quorum()
        && staying.stream()
                .filter(
                    node ->
                        founders.replicas().contains(node)
                            && change.getMoveList().stream()
                                .noneMatch(move -> move.getId() == node.id()))
                .count()
            > founders.faults();
  }
}
