package eve.replica.chain;

import com.google.protobuf.ByteString;
import eve.ledger.Application;
import eve.ledger.Transaction;
import eve.replica.load.Bounds;
import eve.replica.store.StateSnapshot;
import eve.replica.store.Store;
import eve.wire.Entry;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * How much each member has added to the chain today, through whichever replica. A refused
 * transaction is stored like any other, so only keeping it out of a block can save the disk. Any
 * thread may ask. A restart forgets the count.
 */
public final class Quotas {
  /** A transaction's entry and its place in the index. */
  private static final int ENTRY_BYTES = 256;

  private static final class Account {
    final String holder;
    final long quota;
    long used;

    Account(String holder, long quota) {
      this.holder = holder;
      this.quota = quota;
    }
  }

  private final Application application;
  private final Store store;
  private final InstantSource clock;

  /** A member's own account, and its group's. */
  private final Map<ByteString, List<Account>> bySigner = new HashMap<>();

  private final Map<String, Account> byGroup = new HashMap<>();
  private long day;

  public Quotas(Application application, Store store, InstantSource clock) {
    this.application = application;
    this.store = store;
    this.clock = clock;
  }

  /** Counts a stored block. A repeat, which any leader can add, is not its signer's doing. */
  public synchronized void charge(Blocks.Built block) {
    turnDay();
    if (block.header().getTimeMillis() / Bounds.DAY_MILLIS < day) {
      return;
    }
    Set<ByteString> fresh =
        block.entries().stream().map(Entry::getTransactionId).collect(Collectors.toSet());
    for (Transaction transaction : block.transactions()) {
      if (fresh.remove(transaction.id())) {
        long bytes = bytesOf(transaction) + Bounds.BLOCK_BYTES / block.entries().size();
        accountsOf(transaction.signer()).forEach(account -> account.used += bytes);
      }
    }
  }

  /**
   * Returns why a client's transaction may not be stored, if so. Keys cost nothing, so all that are
   * not enrolled share a quota of the organisation whose connection brings them.
   */
  public synchronized Optional<String> refusal(Transaction transaction, String organisation) {
    turnDay();
    List<Account> own = accountsOf(transaction.signer());
    List<Account> accounts =
        own.isEmpty()
            ? List.of(
                group(
                    "the keys of " + organisation + " that are not enrolled",
                    Bounds.STRANGERS_DAILY_BYTES))
            : own;
    long bytes = bytesOf(transaction);
    for (Account account : accounts) {
      if (account.used + bytes > account.quota) {
        return Optional.of(
            "%s may store %d MiB a day, and that is used up until midnight UTC"
                .formatted(account.holder, account.quota >> 20));
      }
    }
    if (own.isEmpty()) {
      accounts.get(0).used += bytes + Bounds.BLOCK_BYTES;
    }
    return Optional.empty();
  }

  public synchronized boolean isMember(ByteString signer) {
    turnDay();
    return !accountsOf(signer).isEmpty();
  }

  /** Tells whether a peer that counts a little differently could have taken this transaction. */
  public synchronized boolean covers(Transaction transaction) {
    turnDay();
    List<Account> own = accountsOf(transaction.signer());
    return !own.isEmpty() && own.stream().allMatch(account -> account.used < 2 * account.quota);
  }

  private List<Account> accountsOf(ByteString signer) {
    if (!bySigner.containsKey(signer)) {
      try (StateSnapshot state = store.states().newest()) {
        application
            .quota(signer, state)
            .ifPresent(
                quota ->
                    bySigner.put(
                        signer,
                        List.of(
                            new Account("this member", quota.bytes()),
                            group(quota.group(), quota.groupBytes()))));
      }
    }
    return bySigner.getOrDefault(signer, List.of());
  }

  private Account group(String name, long quota) {
    return byGroup.computeIfAbsent(name, unused -> new Account(name, quota));
  }

  private void turnDay() {
    long today = clock.millis() / Bounds.DAY_MILLIS;
    if (today != day) {
      day = today;
      bySigner.clear();
      byGroup.clear();
    }
  }

  private static long bytesOf(Transaction transaction) {
    return (long) transaction.signed().getSerializedSize() + ENTRY_BYTES;
  }
}
