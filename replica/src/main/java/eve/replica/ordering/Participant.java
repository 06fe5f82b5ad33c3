package eve.replica.ordering;

import eve.replica.ordering.core.Remedy;
import eve.wire.Abstention;
import eve.wire.peer.PeerMessage;
import eve.wire.peer.Position;
import eve.wire.peer.VoteRecord;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A replica among its neighbours, which it knows by their ids. It votes if it has a seat and its
 * chain has come to the committee's epoch. Otherwise it follows: it fetches what the others decide.
 * Either way it serves the neighbours that follow. A new one is made for each epoch, and when one
 * that followed has come to it. It belongs to one thread, as {@link Ordering} does.
 */
public final class Participant {
  /**
   * Where a replica stands.
   *
   * @param outsiders the ids of its neighbours without a seat
   * @param committeeAt gives the committee that decides a block, in any epoch that is known
   * @param inEpoch whether the next block is one of the newest epoch that is known
   */
  public record Place(
      int id, List<Integer> outsiders, LongFunction<Committee> committeeAt, boolean inEpoch) {}

  private final Ports ports;
  private final int id;

  /** The ids of those with a seat, and then of the rest. The ports number them in this order. */
  private final List<Integer> ids;

  private final @Nullable Ordering ordering;
  private final CatchUp catchUp;
  private long nowMillis;

  /** Takes ports whose peers go by their ids, and whose committee is the newest that is known. */
  public Participant(Ports byId, Place place, long timeoutMillis) {
    this(byId, place, timeoutMillis, EnumSet.allOf(Remedy.class));
  }

  Participant(Ports byId, Place place, long timeoutMillis, Set<Remedy> remedies) {
    Committee committee = byId.committee();
    id = place.id();
    ids =
        Stream.concat(
                IntStream.range(0, committee.size()).mapToObj(committee::idOf),
                place.outsiders().stream())
            .toList();
    ports =
        new Ports(
            committee,
            numbered(byId.peers(), ids),
            byId.chain(),
            byId.voteLog(),
            byId.examiner(),
            byId.clock());
    // A log of a later epoch shows that this one is over.
    boolean votes =
        place.inEpoch()
            && committee.self() >= 0
            && ports.voteLog().read().record().getEpoch() <= committee.epoch();
    ordering = votes ? new Ordering(ports, timeoutMillis, remedies) : null;
    catchUp =
        new CatchUp(
            ports,
            ids,
            place.committeeAt(),
            (peer, message) -> ports.peers().send(peer, message.build()));
  }

  private static Peers numbered(Peers byId, List<Integer> ids) {
    return new Peers() {
      @Override
      public void send(int peer, PeerMessage message) {
        byId.send(ids.get(peer), message);
      }

      @Override
      public boolean isConnected(int peer) {
        return byId.isConnected(ids.get(peer));
      }
    };
  }

  public boolean votes() {
    return ordering != null;
  }

  /** Takes verified requests from a peer or from this replica. Returns those without room. */
  public List<Request> submit(int source, List<Request> requests) {
    Committee committee = ports.committee();
    if (ordering != null) {
      int seat = committee.seatOf(source);
      // One that joins has nothing to hand in but its word that it is ready.
      return seat >= 0
          ? ordering.submit(seat, requests)
          : ordering.submit(committee.self(), requests.stream().limit(1).toList());
    }
    if (source == id) {
      sendToOthers(0, committee.size(), PeerMessage.newBuilder().setBundle(Batch.bundle(requests)));
    }
    return List.of();
  }

  public void receive(int from, PeerMessage message) {
    int peer = ids.indexOf(from);
    if (peer < 0) {
      return;
    } else if (ordering != null && peer < ports.committee().size()) {
      ordering.receive(peer, message);
    } else if (message.hasFetchDecisions()) {
      catchUp.receiveFetch(peer, message.getFetchDecisions());
    } else if (ordering == null && message.hasPosition()) {
      catchUp.receive(peer, message.getPosition());
    } else if (ordering == null && message.hasDecisions()) {
      catchUp.receive(peer, message.getDecisions(), nowMillis, ports.chain()::append);
    }
  }

  /** Notes a new connection to a neighbour, which may have missed anything. */
  public void connected(int to) {
    int seat = ports.committee().seatOf(to);
    if (ordering != null && seat >= 0) {
      ordering.connected(seat);
    }
  }

  public void tick() {
    nowMillis += Ordering.TICK_MILLIS;
    if (ordering != null) {
      ordering.tick();
      catchUp.serveWaiting();
    } else {
      catchUp.tick(nowMillis);
    }
    if (nowMillis % Ordering.HEARTBEAT_MILLIS == 0) {
      sendToOthers(
          ordering == null ? 0 : ports.committee().size(),
          ids.size(),
          PeerMessage.newBuilder().setPosition(position()));
    }
  }

  private void sendToOthers(int first, int end, PeerMessage.Builder message) {
    IntStream.range(first, end)
        .filter(peer -> ids.get(peer) != id)
        .forEach(peer -> ports.peers().send(peer, message.build()));
  }

  private Position position() {
    if (ordering != null) {
      return ordering.position();
    }
    VoteRecord votes = ports.voteLog().read().record();
    boolean current = votes.getEpoch() == ports.committee().epoch();
    return Position.newBuilder()
        .setHeight(ports.chain().height())
        .setOldest(ports.chain().oldest())
        .setRegency(current ? votes.getRegency() : 0)
        .setWanted(current ? votes.getWanted() : 0)
        .setSynced(Integer.MAX_VALUE)
        .setClockMillis(ports.clock().millis())
        .setVoted(votes.getHeight())
        .setMemory(votes.getMemory())
        .setEpoch(ports.committee().epoch())
        .build();
  }

  /** See {@link Ordering#step}. */
  public void step(boolean mayPropose) {
    if (ordering != null) {
      ordering.step(mayPropose);
    }
  }

  /** One that follows hears no votes, and speaks only of itself. */
  public Ordering.Health health() {
    if (ordering != null) {
      return ordering.health();
    }
    Committee committee = ports.committee();
    long height = ports.chain().height();
    long behind = Math.max(0, catchUp.vouchedHeight() - height);
    Abstention.Builder own = Abstention.newBuilder().setReplica(id);
    if (behind == 0 && height < committee.firstHeight() - 1) {
      own.setCause(Abstention.Cause.STORE_BEHIND)
          .setReason(
              "its store ends at block %d, before epoch %d, and it waits for replicas that have more. Where those have lost their stores, 'eve restore' them"
                  .formatted(height, committee.epoch()));
    } else {
      own.setCause(Abstention.Cause.CATCHING_UP).setReason("it is catching up");
    }
    return new Ordering.Health(0, ids.get(0), List.of(own.build()), behind, 0);
  }

  /** Returns how many requests wait for a block. */
  public int waitingRequests() {
    return ordering == null ? 0 : ordering.waitingRequests();
  }

  /** Returns its part in the voting, if it has one. */
  @Nullable Ordering ordering() {
    return ordering;
  }
}
