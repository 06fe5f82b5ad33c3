package eve.replica.ordering;

import com.google.protobuf.ByteString;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The ids of one epoch's replicas, and the marks of the vote logs with which new ones joined. */
record SimulatedRoster(
    int epoch,
    long firstHeight,
    List<Integer> voters,
    List<Integer> joining,
    Map<Integer, ByteString> pledges) {
  static SimulatedRoster founders(int size) {
    return new SimulatedRoster(
        0, 1, IntStream.range(0, size).boxed().toList(), List.of(), Map.of());
  }

  /** Returns the one among those of consecutive epochs that decides a block. */
  static SimulatedRoster at(List<SimulatedRoster> rosters, long height) {
    int epoch = rosters.size() - 1;
    while (epoch > 0 && rosters.get(epoch).firstHeight > height) {
      epoch--;
    }
    return rosters.get(epoch);
  }

  List<Integer> listed() {
    return Stream.concat(voters.stream(), joining.stream()).toList();
  }

  int leaderOf(int regency) {
    return voters.get(regency % voters.size());
  }

  /** Returns the committee as one replica sees it. */
  Committee seenBy(int id) {
    return new CheapCommittee(this, id, ByteString.EMPTY);
  }
}
