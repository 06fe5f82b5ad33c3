package eve.contracts;

import eve.contracts.state.Charters;
import eve.contracts.state.Periods;
import eve.contracts.state.State;
import eve.contracts.state.Sweep;
import eve.contracts.v1.WindowPruner;
import eve.ledger.Limits;
import java.util.Arrays;

/** Removes, a little in each block, what the state no longer needs. Bills and prices stay. */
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
      state.announceWindows();
    } else {
      new WindowPruner(charters, state, sweep).prune();
    }
  }

  private void forgetTransactions(Sweep sweep) {
    byte[] timely = state.answered().at(state.timeMillis() - Limits.EXPIRY_GRACE_MILLIS).key();
    sweep
        .delete(
            state.answered(),
            state.clock().get().getForgottenKey(),
            key -> Arrays.compareUnsigned(key, timely) < 0,
            key -> {})
        .ifPresent(last -> state.updateClock(clock -> clock.setForgottenKey(last)));
  }
}
