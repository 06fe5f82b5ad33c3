package eve.ledger;

import com.google.protobuf.ByteString;
import eve.wire.Entry;
import eve.wire.Event;
import eve.wire.Roster;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;

/**
 * What one block did.
 *
 * @param entries the results, in order. A transaction that an earlier entry already answered, or
 *     whose expiry is not {@linkplain Transaction#isTimely timely}, has none.
 * @param dropped the {@link Sections} that go whole, before the writes
 * @param writes the changed keys; an empty value deletes its key
 * @param nextEpoch the roster of the next block, if this one ends an epoch
 */
public record Execution(
    int protocolVersion,
    List<Entry> entries,
    List<Event> events,
    List<ByteString> dropped,
    SortedMap<ByteString, Optional<ByteString>> writes,
    Optional<Roster> nextEpoch) {

  /** A block that ends no epoch. */
  public Execution(
      int protocolVersion,
      List<Entry> entries,
      List<Event> events,
      List<ByteString> dropped,
      SortedMap<ByteString, Optional<ByteString>> writes) {
    this(protocolVersion, entries, events, dropped, writes, Optional.empty());
  }

  /** A block that drops no section. */
  public Execution(
      int protocolVersion,
      List<Entry> entries,
      List<Event> events,
      SortedMap<ByteString, Optional<ByteString>> writes) {
    this(protocolVersion, entries, events, List.of(), writes);
  }

  public Execution followedBy(Roster next) {
    return new Execution(protocolVersion, entries, events, dropped, writes, Optional.of(next));
  }

  /** Makes the changes to a state and a history that are held in memory. */
  public void applyTo(
      SortedMap<ByteString, ByteString> state, Map<ByteString, ByteString> history) {
    for (ByteString section : dropped) {
      Iterator<ByteString> keys = state.tailMap(section).keySet().iterator();
      while (keys.hasNext() && keys.next().startsWith(section)) {
        keys.remove();
      }
    }
    writes.forEach((key, value) -> state.compute(key, (same, old) -> value.orElse(null)));
    events.stream()
        .flatMap(event -> History.closedBy(event).stream())
        .forEach(closed -> history.put(closed.getKey(), closed.getValue()));
  }
}
