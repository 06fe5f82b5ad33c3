package eve.replica.store;

import com.google.protobuf.ByteString;
import eve.ledger.Execution;
import eve.ledger.Sections;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBatch;

/**
 * Writes blocks' changes to the state from protocol 2 on, and keeps its sums. Each section has a
 * sum of its own beside the total, so that it can be dropped unread. It belongs to one thread at a
 * time.
 */
final class SumWriter {
  private final Database database;
  private final StateSum total;

  /** The sums that the first block of protocol 2 is to store. */
  private final Map<ByteString, StateSum> unstored;

  SumWriter(Database database, StateSum total, Map<ByteString, StateSum> unstored) {
    this.database = database;
    this.total = total;
    this.unstored = unstored;
  }

  /** Takes up the sums of a store, and throws {@link Damage} unless they give this root. */
  static SumWriter load(Database database, ByteString root) {
    byte[] stored = database.get(null, Keys.TOTAL);
    if (stored == null || !StateSum.of(stored).root().equals(root)) {
      throw new Damage("the sum of the state is not the one that the last block names");
    }
    return new SumWriter(database, StateSum.of(stored), new HashMap<>());
  }

  /** Returns by how much a block's writes change each section, and under "" all other keys. */
  static Map<ByteString, StateSum> changes(Execution execution, NextBlock before) {
    Map<ByteString, StateSum> changes = new HashMap<>();
    execution
        .writes()
        .forEach(
            (key, value) -> {
              ByteString section = Sections.of(key);
              ByteString old = execution.dropped().contains(section) ? null : before.get(key);
              if (!value.equals(Optional.ofNullable(old))) {
                StateSum change = changes.computeIfAbsent(section, unused -> new StateSum());
                value.ifPresent(fresh -> change.add(key, fresh));
                if (old != null) {
                  change.subtract(key, old);
                }
              }
            });
    return changes;
  }

  /** Adds a block's changes to a batch, and returns the new root. */
  ByteString apply(Execution execution, NextBlock before, Excerpts excerpts, WriteBatch batch)
      throws RocksDBException {
    for (ByteString section : execution.dropped()) {
      total.subtract(sumOf(section));
      unstored.put(section, new StateSum());
      byte[] first = Keys.of(Keys.STATE, section);
      batch.deleteRange(first, Keys.after(first));
    }
    changes(execution, before)
        .forEach(
            (section, change) -> {
              total.add(change);
              if (!section.isEmpty()) {
                unstored.put(section, sumOf(section).add(change));
              }
            });
    for (Map.Entry<ByteString, Optional<ByteString>> write : execution.writes().entrySet()) {
      byte[] key = Keys.of(Keys.STATE, write.getKey());
      if (write.getValue().isPresent()) {
        batch.put(key, excerpts.encode(write.getValue().get(), before.quotes(write.getKey())));
      } else {
        batch.delete(key);
      }
    }
    for (Map.Entry<ByteString, StateSum> section : unstored.entrySet()) {
      byte[] key = Keys.of(Keys.SUM, section.getKey());
      if (section.getValue().size() == 0) {
        batch.delete(key);
      } else {
        batch.put(key, section.getValue().stored());
      }
    }
    unstored.clear();
    batch.put(Keys.TOTAL, total.stored());
    return total.root();
  }

  private StateSum sumOf(ByteString section) {
    StateSum known = unstored.get(section);
    if (known != null) {
      return known;
    }
    byte[] stored = database.get(null, Keys.of(Keys.SUM, section));
    return stored == null ? new StateSum() : StateSum.of(stored);
  }

  ByteString summary() {
    return total.summary();
  }

  long size() {
    return total.size();
  }
}
