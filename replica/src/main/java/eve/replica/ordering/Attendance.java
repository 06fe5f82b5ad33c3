package eve.replica.ordering;

import eve.replica.load.Bounds;
import eve.wire.Abstention;
import eve.wire.Abstention.Cause;
import eve.wire.peer.Memory;
import eve.wire.peer.Position;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Who takes part in the voting, by what this replica hears. */
final class Attendance {
  /** A slow replica misses a vote now and then. */
  private static final int MISSED_BLOCKS = 8;

  private final Ports ports;
  private final int self;
  private final long timeoutMillis;
  private final Position[] positions;
  private final long[] heardMillis;

  /** How far each clock is ahead of this replica's. */
  private final long[] aheadMillis;

  /** The blocks that this replica has decided since each peer's last vote. */
  private final int[] missed;

  /** The height of that vote. A replica that is behind gets votes long before it can use them. */
  private final long[] votedHeight;

  Attendance(Ports ports, long timeoutMillis) {
    this.ports = ports;
    this.timeoutMillis = timeoutMillis;
    self = ports.committee().self();
    int replicas = ports.committee().size();
    positions = new Position[replicas];
    Arrays.fill(positions, Position.getDefaultInstance());
    heardMillis = new long[replicas];
    aheadMillis = new long[replicas];
    missed = new int[replicas];
    votedHeight = new long[replicas];
  }

  void heard(int peer, long nowMillis) {
    heardMillis[peer] = nowMillis;
  }

  long silentMillis(int peer, long nowMillis) {
    return nowMillis - heardMillis[peer];
  }

  void receive(int peer, Position position) {
    positions[peer] = position;
    aheadMillis[peer] = Math.max(0, position.getClockMillis()) - ports.clock().millis();
  }

  /** Tells whether a peer says that it has lost its votes, on a network that is not new. */
  boolean hasLostVotes(int peer) {
    return positions[peer].getMemory() != Memory.KEPT && ports.chain().height() > 0;
  }

  void voted(int peer, long height) {
    missed[peer] = 0;
    votedHeight[peer] = height;
  }

  /** Notes a block that this replica decided by its own votes. One who is behind is excused. */
  void decided(long nowMillis) {
    for (int peer : ports.committee().others()) {
      boolean couldVote =
          isReachable(peer, nowMillis)
              && positions[peer].getHeight() >= ports.chain().height() - Bounds.FETCH_BLOCKS;
      boolean absent = couldVote && votedHeight[peer] < ports.chain().height();
      missed[peer] = absent ? Math.min(missed[peer] + 1, MISSED_BLOCKS) : 0;
    }
  }

  /** Returns those whose vote cannot be counted on, given what this replica says of itself. */
  List<Abstention> abstentions(Position own, long nowMillis) {
    positions[self] = own;
    return IntStream.range(0, positions.length)
        .mapToObj(replica -> abstention(replica, nowMillis))
        .flatMap(Optional::stream)
        .toList();
  }

  private Optional<Abstention> abstention(int replica, long nowMillis) {
    Position position = positions[replica];
    if (!isReachable(replica, nowMillis)) {
      return because(replica, Cause.UNREACHABLE, "it cannot be reached");
    } else if (position.getMemory() != Memory.KEPT) {
      return because(
          replica,
          Cause.VOTES_LOST,
          "it has no record of its votes, and waits until it cannot contradict them");
    } else if (position.getVoted() - 1 > position.getHeight()) {
      return because(
          replica,
          Cause.STORE_BEHIND,
          "its store ends at block %d, though it has voted on block %d"
              .formatted(position.getHeight(), position.getVoted()));
    } else if (position.getHeight() < ports.chain().height() - Bounds.FETCH_BLOCKS) {
      return because(replica, Cause.CATCHING_UP, "it is catching up");
    }
    return wrongClock(replica, nowMillis)
        .or(
            () ->
                missed[replica] < MISSED_BLOCKS
                    ? Optional.empty()
                    : because(
                        replica,
                        Cause.MUTE,
                        "it has cast no vote for the last " + MISSED_BLOCKS + " blocks"));
  }

  /** A clock is wrong unless most agree with it. One that is not known counts as agreeing. */
  private Optional<Abstention> wrongClock(int replica, long nowMillis) {
    int[] present =
        IntStream.range(0, positions.length).filter(each -> isReachable(each, nowMillis)).toArray();
    long[] gaps =
        Arrays.stream(present)
            .filter(other -> hasClock(replica) && hasClock(other))
            .mapToLong(other -> aheadMillis[replica] - aheadMillis[other])
            .filter(gap -> Math.abs(gap) > Candidate.MAX_SKEW_MILLIS)
            .sorted()
            .toArray();
    if (2 * gaps.length < present.length) {
      return Optional.empty();
    }
    long gap = gaps[gaps.length / 2];
    return because(
        replica,
        Cause.CLOCK,
        "its clock is %d s %s the others', and may differ by %d s"
            .formatted(
                Math.round(Math.abs(gap) / 1000.0),
                gap > 0 ? "ahead of" : "behind",
                Candidate.MAX_SKEW_MILLIS / 1000));
  }

  private boolean hasClock(int replica) {
    return positions[replica].getClockMillis() != 0;
  }

  private boolean isReachable(int replica, long nowMillis) {
    return replica == self
        || (ports.peers().isConnected(replica) && silentMillis(replica, nowMillis) < timeoutMillis);
  }

  private Optional<Abstention> because(int replica, Cause cause, String reason) {
    return Optional.of(
        Abstention.newBuilder()
            .setReplica(ports.committee().idOf(replica))
            .setCause(cause)
            .setReason(reason)
            .build());
  }
}
