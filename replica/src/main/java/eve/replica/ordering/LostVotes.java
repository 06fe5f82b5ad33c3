package eve.replica.ordering;

import eve.wire.peer.Memory;
import eve.wire.peer.Position;
import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Works out, for a replica without its vote log, from which height it cannot have voted before. It
 * goes by what each peer first said after the loss, since later votes are no concern of its own.
 */
final class LostVotes {
  private final Ports ports;
  private final Committee committee;
  private final SortedMap<Integer, Position> firstHeard = new TreeMap<>();

  LostVotes(Ports ports) {
    this.ports = ports;
    committee = ports.committee();
  }

  void receive(int peer, Position position) {
    Position first = firstHeard.get(peer);
    // It has been restored or has caught up, or has lost its own votes, since.
    if (first == null
        || (first.getMemory() != position.getMemory()
            && !(hasBlocks(first.getMemory()) && position.getMemory() == Memory.KEPT))) {
      firstHeard.put(peer, position);
    }
  }

  /** Tells whether it cannot have voted at the open height or above. */
  boolean areBehindUs(Memory own, int regency) {
    return isFounding(own)
        || ports.chain().height() >= lastPossible()
        || (isClearedByAll(own) && cannotProposeTwice(regency));
  }

  /** A new replica cannot be told from a wiped one, but a network without a block can. */
  private boolean isFounding(Memory own) {
    long alike =
        firstHeard.values().stream()
            .filter(peer -> peer.getHeight() == 0 && peer.getVoted() <= 1)
            .filter(peer -> peer.getMemory() == Memory.KEPT || peer.getMemory() == Memory.BLANK)
            .count();
    return own == Memory.BLANK && committee.epoch() == 0 && alike + 1 >= committee.quorum();
  }

  /**
   * It voted at most one above a decided block. Enough witnesses, f liars among them, include a
   * correct one that voted for that block, and so had the one before. The lowest are taken.
   */
  private long lastPossible() {
    int enough = committee.size() - committee.quorum() + committee.faults() + 1;
    long[] reaches =
        firstHeard.values().stream()
            .filter(peer -> hasBlocks(peer.getMemory()))
            .mapToLong(peer -> Math.max(peer.getVoted() - 1, peer.getHeight()))
            .sorted()
            .toArray();
    // Other replicas decided the block before an epoch's first, so the witnesses need not have it.
    return reaches.length < enough
        ? Long.MAX_VALUE
        : Math.max(committee.firstHeight(), Math.min(reaches[enough - 1], Long.MAX_VALUE - 2) + 2);
  }

  /**
   * If no replica at all knows of a vote at the open height, none can be contradicted. Each must be
   * in reach, so that it hears the same from this one before this one votes.
   */
  private boolean isClearedByAll(Memory own) {
    return unheard().isEmpty()
        && haveEveryReceipt(own)
        && firstHeard.values().stream()
            .allMatch(
                peer ->
                    peer.getClockMillis() != 0
                        && Math.max(peer.getHeight(), peer.getVoted()) <= ports.chain().height());
  }

  /** As leader it can have proposed a batch that no peer has seen yet. */
  private boolean cannotProposeTwice(int regency) {
    int highest = firstHeard.values().stream().mapToInt(Position::getRegency).max().orElse(0);
    long lastLed =
        (long) highest - Math.floorMod((long) highest - committee.self(), committee.size());
    return regency > lastLed
        || firstHeard.values().stream()
            .allMatch(peer -> Math.max(peer.getHeight(), peer.getVoted()) < ports.chain().height());
  }

  /** A quorum stored each block that has a receipt. One of them must still have it. */
  private boolean haveEveryReceipt(Memory own) {
    long whole = firstHeard.values().stream().filter(peer -> hasBlocks(peer.getMemory())).count();
    return whole + (hasBlocks(own) ? 1 : 0) > committee.size() - committee.quorum();
  }

  private static boolean hasBlocks(Memory memory) {
    return memory == Memory.KEPT || memory == Memory.VOTES_LOST;
  }

  private List<Integer> unheard() {
    return Arrays.stream(committee.others())
        .filter(peer -> !firstHeard.containsKey(peer) || !ports.peers().isConnected(peer))
        .mapToObj(committee::idOf)
        .toList();
  }

  /** Says what it waits for. */
  String reason(Memory own) {
    String lack =
        own == Memory.BLANK
            ? "it began with an empty folder, and "
            : "it has lost the record of its votes, and ";
    if (!unheard().isEmpty()) {
      return lack + "waits to hear from replicas " + unheard();
    } else if (!haveEveryReceipt(own)) {
      return lack
          + (committee.size() - committee.quorum() + 1)
          + " replicas must have their own stores back from 'eve restore'";
    }
    return lack + "waits for the others to decide a block without it";
  }
}
