package eve.replica.store;

import com.google.protobuf.ByteString;
import eve.ledger.Execution;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BooleanSupplier;

/**
 * Gets the sums of protocol 2 ready while the chain is still of protocol 1, so that the vote stops
 * nothing, however soon it takes effect. One thread sums a snapshot in slices, another adds what
 * each later block changes, and the two add up. Nothing is stored before the first block of
 * protocol 2, so a crash loses only the work.
 */
final class Conversion implements AutoCloseable {
  private final StateSnapshot start;

  // These belong to whoever holds the lock.
  private final Map<ByteString, StateSum> found = new HashMap<>();
  private final Summing summing = new Summing(found::put);
  private boolean reading = true;

  // These belong to the thread that appends, which so never waits for a slice.
  private final Map<ByteString, StateSum> sections = new HashMap<>();
  private final StateSum total = new StateSum();
  private boolean whole;

  private volatile boolean read;

  /** Takes the state from which on it will be told of every block, and closes it. */
  Conversion(StateSnapshot start) {
    this.start = start;
  }

  /** Goes on with the snapshot for as long as it may. */
  synchronized void read(BooleanSupplier keepGoing) {
    if (reading && start.sumInto(summing, keepGoing)) {
      summing.finish();
      close();
      read = true;
    }
  }

  void follow(Execution execution, NextBlock before) {
    if (read) {
      takeInSnapshot();
    }
    SumWriter.changes(execution, before)
        .forEach(
            (section, change) -> {
              total.add(change);
              if (!section.isEmpty()) {
                add(section, change);
              }
            });
  }

  private synchronized void takeInSnapshot() {
    if (!whole) {
      total.add(summing.finish());
      found.forEach(this::add);
      found.clear();
      whole = true;
    }
  }

  private void add(ByteString section, StateSum change) {
    sections.compute(
        section,
        (same, known) -> {
          StateSum sum = known == null ? change : known.add(change);
          // A change alone can have no size; a section that has keys cannot.
          return whole && sum.size() == 0 ? null : sum;
        });
  }

  /** Reads what is left, and returns the writer for the first block of protocol 2. */
  SumWriter finish(Database database) {
    read(() -> true);
    takeInSnapshot();
    return new SumWriter(database, total, sections);
  }

  @Override
  public synchronized void close() {
    if (reading) {
      reading = false;
      start.close();
    }
  }
}
