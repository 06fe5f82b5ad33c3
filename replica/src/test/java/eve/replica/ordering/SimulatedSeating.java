package eve.replica.ordering;

import com.google.protobuf.ByteString;
import eve.ledger.Epoch;
import eve.wire.peer.Decision;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * Stands in for the contract that changes the replicas: its state after some block.
 *
 * @param rosters those of all epochs so far; the last is that of the next block
 * @param serial counts the motions
 * @param coming those who are to vote once they are ready; empty if no change waits
 * @param ready the pledge of each that has said so, which is empty unless it joins
 */
record SimulatedSeating(
    List<SimulatedRoster> rosters,
    int serial,
    List<Integer> coming,
    Map<Integer, ByteString> ready) {
  static SimulatedSeating founded(int size) {
    return new SimulatedSeating(List.of(SimulatedRoster.founders(size)), 0, List.of(), Map.of());
  }

  /** Returns a request that these be the replicas. */
  static String motion(List<Integer> voters, Object nonce) {
    return "seat %s %s"
        .formatted(
            voters.stream().sorted().map(String::valueOf).collect(Collectors.joining(",")), nonce);
  }

  SimulatedRoster roster() {
    return rosters.get(rosters.size() - 1);
  }

  boolean awaits(int id, ByteString pledge) {
    return coming.contains(id)
        && (!ready.containsKey(id)
            || (roster().joining().contains(id) && !ready.get(id).equals(pledge)));
  }

  /** Returns a replica's word that it is ready. */
  String word(int id, ByteString pledge, Object nonce) {
    return "ready %d %d %s %s"
        .formatted(serial, id, roster().joining().contains(id) ? pledge.toStringUtf8() : "", nonce);
  }

  SimulatedSeating after(Decision block) {
    SimulatedSeating state = this;
    for (Request request : Batch.parse(block.getBatch()).orElseThrow().requests()) {
      if (SimulatedReplica.begins(request, "seat ")) {
        String ids = request.bytes().toStringUtf8().split(" ")[1];
        state =
            state.carry(
                block.getHeight(), Arrays.stream(ids.split(",")).map(Integer::valueOf).toList());
      } else if (SimulatedReplica.begins(request, "ready ")) {
        String[] words = request.bytes().toStringUtf8().split(" ");
        if (Integer.parseInt(words[1]) == state.serial) {
          state =
              state.hear(
                  block.getHeight(), Integer.parseInt(words[2]), ByteString.copyFromUtf8(words[3]));
        }
      }
    }
    return state;
  }

  private SimulatedSeating carry(long height, List<Integer> voters) {
    SimulatedRoster now = roster();
    if (voters.stream().anyMatch(this::hasRemoved)) {
      return this;
    }
    List<Integer> joining = voters.stream().filter(id -> !now.voters().contains(id)).toList();
    return new SimulatedSeating(
        joining.equals(now.joining())
            ? rosters
            : change(
                height,
                now.voters(),
                joining,
                now.firstHeight() > height ? now.pledges() : Map.of()),
        serial + 1,
        voters,
        Map.of());
  }

  boolean hasRemoved(int id) {
    return !roster().listed().contains(id)
        && rosters.stream().anyMatch(each -> each.listed().contains(id));
  }

  private SimulatedSeating hear(long height, int id, ByteString pledge) {
    if (!coming.contains(id)) {
      return this;
    }
    Map<Integer, ByteString> said = new HashMap<>(ready);
    said.put(id, pledge);
    return said.size() >= Epoch.quorumOf(coming.size())
            && said.keySet().containsAll(roster().joining())
        ? new SimulatedSeating(change(height, coming, List.of(), said), serial, List.of(), Map.of())
        : new SimulatedSeating(rosters, serial, coming, said);
  }

  /** Makes a block the last of its epoch. All the changes of one block go into one epoch. */
  private List<SimulatedRoster> change(
      long height, List<Integer> voters, List<Integer> joining, Map<Integer, ByteString> pledges) {
    List<SimulatedRoster> next = new ArrayList<>(rosters);
    next.removeIf(roster -> roster.firstHeight() > height);
    next.add(new SimulatedRoster(next.size(), height + 1, voters, joining, pledges));
    return next;
  }
}
