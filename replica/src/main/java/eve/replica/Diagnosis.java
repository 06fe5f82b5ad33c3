package eve.replica;

import eve.ledger.Network;
import eve.replica.ordering.Ordering;
import eve.wire.Abstention;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * How the ordering thread last found things, for any thread to read.
 *
 * @param dissenters the peers that have made another header of a block
 */
record Diagnosis(Ordering.Health health, List<Abstention> dissenters, long madeNanos) {
  /** No block takes so long to execute and store. */
  private static final long STUCK_SECONDS = 30;

  /** Returns one for each replica that cannot be counted on, in order. */
  List<Abstention> abstentions() {
    SortedMap<Integer, Abstention> byReplica = new TreeMap<>();
    dissenters.forEach(each -> byReplica.put(each.getReplica(), each));
    health.abstentions().forEach(each -> byReplica.put(each.getReplica(), each));
    return List.copyOf(byReplica.values());
  }

  Optional<Abstention> of(int replica) {
    return health.abstentions().stream().filter(each -> each.getReplica() == replica).findAny();
  }

  /** Returns why this replica does not vote or can give no receipt; empty if all is well. */
  String trouble(Setup setup) {
    Network network = setup.network();
    long ageSeconds = (System.nanoTime() - madeNanos) / 1_000_000_000;
    if (ageSeconds >= STUCK_SECONDS) {
      return "it has been at one step for " + ageSeconds + " s; check its disk";
    }
    List<Abstention> all = abstentions();
    long reachable =
        network.size()
            - all.stream().filter(each -> each.getCause() == Abstention.Cause.UNREACHABLE).count();
    if (reachable < network.quorum()) {
      return "no quorum: it reaches %d of the %d replicas, itself included, and needs %d"
          .formatted(reachable, network.size(), network.quorum());
    }
    Optional<Abstention> own = of(setup.self());
    if (own.isPresent()) {
      return "it does not vote: " + own.get().getReason();
    }
    if (network.size() - all.size() < network.quorum()) {
      Abstention named = Collections.max(all, Comparator.comparing(Abstention::getCause));
      return "no quorum: %d of the %d replicas vote, and %d are needed; replica %d: %s"
          .formatted(
              network.size() - all.size(),
              network.size(),
              network.quorum(),
              named.getReplica(),
              named.getReason());
    }
    return health.stalledMillis() > 2 * setup.settings().timeoutMillis()
        ? "no block has been decided for " + health.stalledMillis() / 1000 + " s"
        : "";
  }
}
