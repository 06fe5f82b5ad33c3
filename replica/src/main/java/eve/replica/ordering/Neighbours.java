package eve.replica.ordering;

import eve.crypto.Certificate;
import eve.ledger.Epoch;
import eve.ledger.Network;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The replicas that one of them talks to: those of the newest epoch, and those that join it. One
 * that lacks the end of the epoch before, or has been removed, also talks to that epoch's.
 *
 * @param others all but itself
 */
public record Neighbours(Network network, Network.Node self, List<Network.Node> others) {
  /** Returns those of a replica whose headers are signed up to a height. */
  public static Neighbours of(Network network, int id, long sealedHeight) {
    Epoch newest = network.epoch();
    long boundary = newest.firstHeight() - 1;
    boolean listed = newest.listed().stream().anyMatch(node -> node.id() == id);
    List<Network.Node> former =
        listed && sealedHeight >= boundary ? List.of() : network.at(boundary).replicas();
    return new Neighbours(
        network,
        network.replica(id),
        Stream.concat(newest.listed().stream(), former.stream())
            .map(Network.Node::id)
            .distinct()
            .filter(other -> other != id)
            .map(network::replica)
            .toList());
  }

  public List<Integer> ids() {
    return others.stream().map(Network.Node::id).toList();
  }

  /** Returns the ids of the others that have no vote. */
  public List<Integer> outsiders() {
    return ids().stream().filter(id -> network.epoch().voter(id).isEmpty()).toList();
  }

  /** Returns the other that has a certificate's key. */
  public Optional<Integer> idOf(Certificate certificate) {
    return others.stream()
        .filter(node -> node.key().equals(certificate.signingKey()))
        .map(Network.Node::id)
        .findFirst();
  }

  public boolean hasSeat() {
    return network.epoch().voter(self.id()).isPresent();
  }

  public boolean isRemoved() {
    return !network.epoch().listed().contains(self);
  }
}
