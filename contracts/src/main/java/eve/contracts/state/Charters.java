package eve.contracts.state;

import com.google.protobuf.ByteString;
import eve.genesis.Charter;
import eve.wire.Amendments;
import eve.wire.Edition;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Supplier;

/** The editions of the charter in one state: genesis's, and those that the admins have voted. */
public record Charters(Cache cache, State state) {
  /** The charters last used, since laying out a grid is slow. It changes no result. */
  public static final class Cache {
    private static final int KEPT = 8;

    private final Charter founding;
    private final SortedMap<ByteString, Charter> byDigest =
        new TreeMap<>(ByteString.unsignedLexicographicalComparator());

    public Cache(Charter founding) {
      this.founding = founding;
    }

    private synchronized Charter get(ByteString digest, Supplier<Edition> edition) {
      if (byDigest.size() >= KEPT && !byDigest.containsKey(digest)) {
        byDigest.clear();
      }
      return byDigest.computeIfAbsent(
          digest, absent -> new Charter(founding.network(), edition.get()));
    }
  }

  /** Returns genesis's, for what no vote changes: the clock, the intervals and the methods. */
  public Charter founding() {
    return cache.founding;
  }

  public Charter at(long window) {
    List<Amendments.EditionMark> marks = state.amendments().get().getEditionsList();
    for (int index = marks.size() - 1; index >= 0; index--) {
      Amendments.EditionMark mark = marks.get(index);
      if (mark.getFromWindow() <= window) {
        return cache.get(mark.getDigest(), state.editions().at(mark.getFromWindow())::get);
      }
    }
    return founding();
  }

  /** Returns the last that was voted, which may not have begun. It knows every organisation. */
  public Charter latest() {
    return at(Long.MAX_VALUE);
  }

  /** Returns the window from which a load bus of an aggregator's latest zone stays in that zone. */
  public long holdsSince(String aggregator, int bus) {
    long since = latest().firstWindow();
    while (since > state.progress().getBiddingWindow()
        && at(since - 1).isLoadBus(aggregator, bus)) {
      since = at(since - 1).firstWindow();
    }
    return since;
  }

  public Rosters rosters() {
    return new Rosters(this, state);
  }

  public String treasurer() {
    String appointed = state.amendments().get().getTreasurer();
    return appointed.isEmpty() ? founding().genesis().getTreasurer() : appointed;
  }
}
