package eve.sdk;

import com.google.protobuf.ByteString;
import eve.ledger.Headers;
import eve.ledger.InvalidMessageException;
import eve.ledger.Network;
import eve.ledger.Receipts;
import eve.wire.Receipt;
import eve.wire.Result;
import eve.wire.SignedHeader;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;

/**
 * The links to all replicas, and what this client has learnt of them. Belongs to the event loop.
 */
final class Replicas {
  private final Network network;
  private final List<Link> links;
  private final Executor callbacks;
  private long height;
  private SignedHeader checked = SignedHeader.getDefaultInstance();

  Replicas(Network network, List<Link> links, Executor callbacks) {
    this.network = network;
    this.links = new ArrayList<>(links);
    this.callbacks = callbacks;
    Collections.rotate(this.links, ThreadLocalRandom.current().nextInt(links.size()));
  }

  Network network() {
    return network;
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
    links.remove(link);
    links.add(link);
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
        Headers.check(network, block);
        checked = block;
      }
      return true;
    } catch (InvalidMessageException e) {
      return false;
    }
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
