package eve.replica;

import com.google.protobuf.ByteString;
import eve.ledger.Application;
import eve.ledger.Execution;
import eve.ledger.History;
import eve.ledger.NotKept;
import eve.ledger.SignedRead;
import eve.ledger.StateView;
import eve.ledger.Transaction;
import eve.wire.Code;
import eve.wire.Entry;
import eve.wire.Event;
import eve.wire.Result;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * A small application. A transaction "key=value" sets a register, or deletes it if the value is
 * empty, and is its own event. The value "close" moves it to the history, where a query finds it if
 * its name begins with "closed". A query names a key; a subscription, a prefix of the keys.
 */
public final class Registers implements Application {
  public final Set<ByteString> barred = ConcurrentHashMap.newKeySet();

  public final Set<ByteString> strangers = ConcurrentHashMap.newKeySet();
  public volatile Quota quota = new Quota(1L << 30, "all", 1L << 40);

  /** Makes this copy compute another state than the rest, once. */
  public final AtomicBoolean miscomputes = new AtomicBoolean();

  /** The height from which its blocks are of protocol 2; with 0, genesis is. */
  public volatile long secondProtocolFrom = Long.MAX_VALUE;

  private int protocolAt(long height) {
    return height >= secondProtocolFrom ? 2 : 1;
  }

  public static ByteString key(String name) {
    return ByteString.copyFromUtf8("r/" + name);
  }

  private static SortedMap<ByteString, Optional<ByteString>> noWrites() {
    return new TreeMap<>(ByteString.unsignedLexicographicalComparator());
  }

  @Override
  public Execution genesis() {
    var writes = noWrites();
    writes.put(key("founded"), Optional.of(ByteString.copyFromUtf8("yes")));
    return new Execution(protocolAt(0), List.of(), List.of(), writes);
  }

  @Override
  public Execution execute(
      long height, long timeMillis, List<Transaction> transactions, StateView state) {
    var writes = noWrites();
    List<Entry> entries = new ArrayList<>();
    List<Event> events = new ArrayList<>();
    for (Transaction transaction : transactions) {
      ByteString seen = ByteString.copyFromUtf8("t/").concat(transaction.id());
      if (!transaction.isTimely(timeMillis)
          || writes.containsKey(seen)
          || state.get(seen) != null) {
        continue;
      }
      writes.put(seen, Optional.of(ByteString.EMPTY));
      String[] parts = transaction.operation().toStringUtf8().split("=", 2);
      if (parts[1].equals("close")) {
        events.add(History.closing(key(parts[0]), state.get(key(parts[0]))));
        parts[1] = "";
      }
      writes.put(
          key(parts[0]),
          Optional.of(ByteString.copyFromUtf8(parts[1])).filter(value -> !value.isEmpty()));
      entries.add(
          Entry.newBuilder()
              .setTransactionId(transaction.id())
              .setResult(Result.newBuilder().setMessage("set " + parts[0]))
              .build());
      events.add(
          Event.newBuilder().setAudience(parts[0]).setNotice(transaction.operation()).build());
    }
    if (miscomputes.getAndSet(false)) {
      writes.put(key("stray"), Optional.of(ByteString.copyFromUtf8("bit")));
    }
    return new Execution(protocolAt(height), entries, events, writes);
  }

  @Override
  public boolean remembers(Transaction transaction, StateView state) {
    return state.get(ByteString.copyFromUtf8("t/").concat(transaction.id())) != null;
  }

  @Override
  public Result query(SignedRead read, StateView state) {
    String name = read.request().toStringUtf8();
    ByteString value = name.startsWith("closed") ? state.recall(key(name)) : state.get(key(name));
    if (value == null && name.startsWith("closed")) {
      throw new NotKept(name);
    }
    return value == null
        ? Result.newBuilder().setCode(Code.NOT_FOUND).build()
        : Result.newBuilder().setValue(value).build();
  }

  @Override
  public Result maySubscribe(SignedRead read, StateView state) {
    return Result.newBuilder()
        .setCode(barred.contains(read.signer()) ? Code.REVOKED : Code.OK)
        .build();
  }

  @Override
  public List<ByteString> visible(SignedRead read, List<Event> events, StateView state) {
    return events.stream()
        .filter(event -> event.getAudience().startsWith(read.request().toStringUtf8()))
        .map(Event::getNotice)
        .toList();
  }

  @Override
  public Standing standing(ByteString signer, StateView state) {
    return barred.contains(signer) ? Standing.BARRED : Standing.MEMBER;
  }

  @Override
  public Optional<Quota> quota(ByteString signer, StateView state) {
    return strangers.contains(signer) ? Optional.empty() : Optional.of(quota);
  }

  @Override
  public List<String> audit(StateView state) {
    return state.get(key("debt")) == null ? List.of() : List.of("the money does not add up");
  }
}
