package eve.contracts.v1;

import com.google.protobuf.ByteString;
import eve.contracts.state.Charters;
import eve.contracts.state.State;
import eve.contracts.state.Sweep;
import java.util.Optional;

/** Prunes a window from all ledgers at once, at the pace of the slowest aggregator's bills. */
public record WindowPruner(Charters charters, State state, Sweep sweep) {
  /** An aggregator that is this many windows behind with its bills loses the right to post them. */
  private static final int MAX_UNBILLED_WINDOWS = 744;

  public void prune() {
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
        sweep.delete(state.working(window), state.clock().get().getPrunedKey());
    // Billing ends before the first key goes, so nobody bills from half a window.
    for (String name : charters.latest().zoneAggregators()) {
      if (state.standing(name).get().getBilledThrough() < window) {
        state.updateStanding(name, standing -> standing.setBilledThrough(window));
      }
    }
    state.updateClock(
        clock ->
            last.isPresent()
                ? clock.setPrunedKey(last.get())
                : clock.clearPrunedKey().setPrunedThrough(window));
  }
}
