package eve.contracts;

import com.google.protobuf.ByteString;
import eve.contracts.state.Charters;
import eve.contracts.state.State;
import eve.ledger.Limits;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** Removes, a little in each block, what the state no longer needs. Bills and prices stay. */
record Pruner(Charters charters, State state) {
  private static final int KEYS_PER_BLOCK = 2000;
  private static final int KEYS_PER_TRANSACTION = 4;

  /** An aggregator that is this many windows behind with its bills loses the right to post them. */
  private static final int MAX_UNBILLED_WINDOWS = 744;

  void prune(int transactions) {
    int allowance = KEYS_PER_BLOCK + KEYS_PER_TRANSACTION * transactions;
    forgetTransactions(allowance);
    pruneWindow(allowance);
  }

  private void forgetTransactions(int allowance) {
    byte[] timely = state.answered().at(state.timeMillis() - Limits.EXPIRY_GRACE_MILLIS).key();
    delete(
            state.answered().key(),
            state.clock().get().getForgottenKey(),
            allowance,
            key -> Arrays.compareUnsigned(key, timely) < 0)
        .ifPresent(last -> state.updateClock(clock -> clock.setForgottenKey(last)));
  }

  private void pruneWindow(int allowance) {
    long window = state.clock().get().getPrunedThrough() + 1;
    long billed =
        charters.latest().zoneAggregators().stream()
            .mapToLong(name -> state.standing(name).get().getBilledThrough())
            .min()
            .orElseThrow();
    if (window
        > Math.max(billed, state.progress().getVerifiedThrough() - MAX_UNBILLED_WINDOWS)
            - state.rules().get().getDisputeWindows()) {
      return;
    }
    if (state.audits().get().getAuditsList().stream().anyMatch(audit -> audit.getWindow() == window)
        || state.clock().get().getAdmmWindow() == window) {
      return;
    }
    Optional<ByteString> last =
        delete(
            state.working(window).key(),
            state.clock().get().getPrunedKey(),
            allowance,
            key -> true);
    // Billing ends before the first key goes, so nobody bills from half a window.
    for (String name : charters.latest().zoneAggregators()) {
      if (state.standing(name).get().getBilledThrough() < window) {
        state.updateStanding(name, standing -> standing.setBilledThrough(window));
      }
    }
    state
        .clock()
        .update(
            clock ->
                (last.isPresent()
                        ? clock.toBuilder().setPrunedKey(last.get())
                        : clock.toBuilder().clearPrunedKey().setPrunedThrough(window))
                    .build());
  }

  /**
   * Starts from a remembered key, since stepping over deleted ones is slow in a log-structured
   * store.
   */
  private Optional<ByteString> delete(
      byte[] prefix, ByteString from, int allowance, Predicate<byte[]> old) {
    List<byte[]> keys = new ArrayList<>();
    state
        .overlay()
        .scan(
            prefix,
            from.toByteArray(),
            (key, value) -> old.test(key) && keys.add(key) && keys.size() < allowance);
    keys.forEach(key -> state.overlay().put(key, null));
    return keys.isEmpty()
        ? Optional.empty()
        : Optional.of(ByteString.copyFrom(keys.get(keys.size() - 1)));
  }
}
