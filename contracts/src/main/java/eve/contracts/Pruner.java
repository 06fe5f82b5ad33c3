package eve.contracts;

import com.google.protobuf.ByteString;
import eve.contracts.state.Charters;
import eve.contracts.state.Periods;
import eve.contracts.state.State;
import eve.contracts.state.Sweep;
import eve.contracts.v1.WindowPruner;
import eve.ledger.Limits;
import eve.ledger.Sections;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** Removes, a little in each block, what the state no longer needs. */
record Pruner(Charters charters, State state) {
  private static final int KEYS_PER_BLOCK = 2000;
  private static final int KEYS_PER_TRANSACTION = 4;

  void prune(int transactions) {
    int allowance = KEYS_PER_BLOCK + KEYS_PER_TRANSACTION * transactions;
    forgetTransactions(new Sweep(state, allowance));
    Sweep sweep = new Sweep(state, allowance);
    // A window that has begun to go is finished by the rule that began it.
    if (state.protocol().prunesEachLedgerWhenFinal()
        && state.clock().get().getPrunedKey().isEmpty()) {
      new LedgerPruner(charters, state, new Periods(charters.founding(), state), sweep).prune();

    } else {
      new WindowPruner(charters, state, sweep).prune();
    }
  }

  private void forgetTransactions(Sweep sweep) {
    byte[] timely = state.answered().at(state.timeMillis() - Limits.EXPIRY_GRACE_MILLIS).key();
    if (state.protocol().keepsStateBounded()) {
      dropSectionsBelow(Sections.of(ByteString.copyFrom(timely)), sweep);
      return;
    }
    sweep
        .delete(
            state.answered(),
            state.clock().get().getForgottenKey(),
            key -> Arrays.compareUnsigned(key, timely) < 0)
        .ifPresent(last -> state.updateClock(clock -> clock.setForgottenKey(last)));
  }

  private void dropSectionsBelow(ByteString limit, Sweep sweep) {
    ByteString from = state.clock().get().getForgottenKey();
    if (from.equals(limit)) {
      return;
    }
    Optional<ByteString> next = firstAnswered(from, limit);
    for (; next.isPresent() && !sweep.isSpent(); next = firstAnswered(next.get(), limit)) {
      sweep.drop(next.get().toByteArray());
    }
    ByteString reached = next.orElse(limit);
    state.updateClock(clock -> clock.setForgottenKey(reached));
  }

  /** Returns the first section of answered transactions between two. */
  private Optional<ByteString> firstAnswered(ByteString from, ByteString limit) {
    List<ByteString> first = new ArrayList<>();
    state
        .overlay()
        .scan(
            state.answered().key(),
            from.toByteArray(),
            (key, value) -> !first.add(Sections.of(ByteString.copyFrom(key))));
    return first.stream()
        .filter(
            section -> ByteString.unsignedLexicographicalComparator().compare(section, limit) < 0)
        .findFirst();
  }
}
