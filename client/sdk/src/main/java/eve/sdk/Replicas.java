package eve.sdk;

import com.google.protobuf.ByteString;
import eve.ledger.Headers;
import eve.ledger.InvalidMessageException;
import eve.ledger.Network;
import eve.ledger.Receipts;
import eve.wire.EpochProof;
import eve.wire.Receipt;
import eve.wire.Result;
import eve.wire.SignedHeader;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The links to all replicas, and what this client has learnt of them. Belongs to the event loop.
 */
final class Replicas implements Link.Greeter {
  private static final Logger LOG = LoggerFactory.getLogger(Replicas.class);

  private final BiFunction<Network.Node, Link.Greeter, Link> dialler;
  private final Executor callbacks;
  private final Consumer<Network> keeper;

  /** To those that vote. */
  private final List<Link> links = new ArrayList<>();

  private final List<Link> joining = new ArrayList<>();
  private volatile Network network;
  private long height;
  private SignedHeader checked = SignedHeader.getDefaultInstance();
  private List<Integer> signers = List.of();

  /** The keeper is told of each later epoch, before anything that follows from it is believed. */
  Replicas(
      Network network,
      BiFunction<Network.Node, Link.Greeter, Link> dialler,
      Executor callbacks,
      Consumer<Network> keeper) {
    this.network = network;
    this.dialler = dialler;
    this.callbacks = callbacks;
    this.keeper = keeper;
    relink();
  }

  /** For any thread. */
  Network network() {
    return network;
  }

  @Override
  public int knownEpoch() {
    return network.epoch().number();
  }

  @Override
  public void heard(Link link, List<EpochProof> epochs) {
    try {
      Network later = network.with(epochs);
      if (later.epoch().number() > knownEpoch()) {
        network = later;
        checked = SignedHeader.getDefaultInstance();
        reached(later.epoch().firstHeight() - 1);
        keeper.accept(later);
        link.askForEpochs();
        relink();
      }
    } catch (InvalidMessageException e) {
      LOG.warn("Replica {} is not believed: {}", link.replica(), e.getMessage());
    }
  }

  private void relink() {
    List<Link> former = new ArrayList<>(links);
    former.addAll(joining);
    links.clear();
    joining.clear();
    for (Network.Node node : network.epoch().listed()) {
      Link link =
          former.stream()
              .filter(each -> each.leadsTo(node))
              .findFirst()
              .orElseGet(() -> dialler.apply(node, this));
      former.remove(link);
      (network.replicas().contains(node) ? links : joining).add(link);
    }
    former.forEach(Link::retire);
    Collections.rotate(links, ThreadLocalRandom.current().nextInt(links.size()));
  }

  /** Returns the link to a replica that votes or joins. */
  Optional<Link> link(int replica) {
    return Stream.concat(links.stream(), joining.stream())
        .filter(link -> link.replica() == replica)
        .findFirst();
  }

  /**
   * Tells whether these include a correct replica. One that has been removed since does not count.
   */
  boolean suffice(Collection<Link> witnesses) {
    return countOf(witnesses) >= enough();
  }

  /** Returns how many of those that vote are not among these. */
  long countBesides(Collection<Link> some) {
    return links.size() - countOf(some);
  }

  long countOf(Collection<Link> some) {
    return links.stream().filter(some::contains).count();
  }

  boolean votes(Link link) {
    return links.contains(link);
  }

  /** Returns the fewest replicas that are sure to include a correct one. */
  int enough() {
    return network.faults() + 1;
  }

  /** Returns the links that can be used now, those that have served well first. */
  List<Link> usable() {
    return links.stream().filter(Link::isUsable).toList();
  }

  /** Moves a replica that failed this client to the back of the line. */
  void demote(Link link) {
    if (links.remove(link)) {
      links.add(link);
    }
  }

  /**
   * Returns the refusal of this client's certificate, once a correct replica must have given it.
   */
  Optional<Result> turnedAway() {
    List<Result> refusals = links.stream().flatMap(link -> link.turnedAway().stream()).toList();
    return refusals.stream()
        .filter(refusal -> Collections.frequency(refusals, refusal) >= enough())
        .findFirst();
  }

  /** Returns the height below which no answer is believed. */
  long height() {
    return height;
  }

  void reached(long proven) {
    height = Math.max(height, proven);
  }

  /** Tells whether a quorum signed the header. A run of receipts of one block costs one check. */
  boolean isGenuine(SignedHeader block) {
    try {
      if (!block.hasHeader() || !block.equals(checked)) {
        signers = Headers.check(network, block);
        checked = block;
      }
      return true;
    } catch (InvalidMessageException e) {
      return false;
    }
  }

  /**
   * Tells whether a genuine header stands with these replicas' word for it. That of an earlier
   * epoch may need some, since the keys of removed replicas can still sign for it.
   */
  boolean isVouchedFor(SignedHeader block, Collection<Link> witnesses) {
    return isGenuine(block)
        && Headers.isVouchedFor(
            network,
            Stream.concat(signers.stream(), witnesses.stream().map(Link::replica)).toList());
  }

  boolean proves(Receipt receipt, ByteString transactionId) {
    try {
      Receipts.checkPath(receipt);
      return receipt.getEntry().getTransactionId().equals(transactionId)
          && isGenuine(receipt.getBlock());
    } catch (InvalidMessageException e) {
      return false;
    }
  }

  /** Runs the caller's code off the event loop, where it may block. */
  void callBack(Runnable callback) {
    callbacks.execute(callback);
  }

  UnavailableException unavailable(String what) {
    return new UnavailableException(
        what
            + ". "
            + links.stream()
                .sorted(Comparator.comparingInt(Link::replica))
                .map(Link::trouble)
                .collect(Collectors.joining("; ")));
  }
}
