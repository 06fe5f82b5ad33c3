package eve.ledger;

import com.google.protobuf.ByteString;
import eve.wire.Entry;
import eve.wire.Event;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;

/**
 * What one block did.
 *
 * @param entries the results, in order. A transaction that an earlier entry already answered, or
 *     whose expiry is not {@linkplain Transaction#isTimely timely}, has none.
 * @param writes the changed keys; an empty value deletes its key
 */
public record Execution(
    int protocolVersion,
    List<Entry> entries,
    List<Event> events,
    SortedMap<ByteString, Optional<ByteString>> writes) {}
