package eve.contracts;

import com.google.protobuf.ByteString;
import eve.contracts.settlement.CommunityAudit;
import eve.contracts.settlement.PassiveForecast;
import eve.contracts.state.Charters;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.contracts.state.Sweep;
import eve.genesis.CommunityRules;
import eve.ledger.NotKept;
import eve.ledger.StateView;
import eve.wire.Bills;
import eve.wire.Pruning;
import eve.wire.WindowRecord;
import eve.wire.ZoneAccount;
import java.util.List;
import java.util.Map;

/**
 * Moves what no rule reads any more to the history: a ledger's bills once its working data has
 * gone, and then a window's record with its zones' accounts.
 *
 * <p>A replica may lack the oldest part of the history. So the first key to be closed of each
 * ledger and window is one that is always there: who holds that holds the rest, and may say that
 * there was no bill.
 */
record Closing(Charters charters, State state, Sweep sweep) {
  /** Throws {@link NotKept} if a window has been closed, and this copy lacks that history. */
  static void requireKept(State state, StateView view, String ledger, long window) {
    if (window >= 1
        && window <= state.historyThrough(ledger)
        && view.recall(firstKey(state, ledger, window)) == null) {
      throw new NotKept("window " + window);
    }
  }

  private static ByteString firstKey(State state, String ledger, long window) {
    return ByteString.copyFrom(
        (ledger.equals(State.GLOBAL) ? state.window(window) : state.bills(ledger).at(window))
            .key());
  }

  void close() {
    List<String> aggregators = charters.latest().aggregators();
    aggregators.forEach(this::closeBills);
    long last =
        aggregators.stream()
            .mapToLong(name -> state.pruning(name).get().getHistoryThrough())
            .reduce(state.emptiedThrough(State.GLOBAL), Math::min);
    for (long window = state.historyThrough(State.GLOBAL) + 1;
        window <= last && !sweep.isSpent() && !isForecastFrom(window);
        window++) {
      closeWindow(window);
    }
  }

  private void closeBills(String aggregator) {
    Slot<Pruning> slot = state.pruning(aggregator);
    for (long window = slot.get().getHistoryThrough() + 1;
        window <= state.emptiedThrough(aggregator) && !sweep.isSpent();
        window++) {
      Pruning.Builder pruning = slot.get().toBuilder();
      if (pruning.getHistoryKey().isEmpty()) {
        pruning.setHistoryKey(firstKey(state, aggregator, window));
        sweep.close(pruning.getHistoryKey(), Bills.getDefaultInstance());
        sweep.spend(1);
      }
      for (Map.Entry<ByteString, Bills> bills :
          sweep.take(state.bills(aggregator).at(window), pruning.getHistoryKey())) {
        sweep.close(bills.getKey(), bills.getValue());
        CommunityAudit.count(bills.getValue(), pruning.setHistoryKey(bills.getKey()));
      }
      if (!sweep.isSpent()) {
        pruning.clearHistoryKey().setHistoryThrough(window);
      }
      slot.put(pruning.build());
    }
  }

  private boolean isForecastFrom(long window) {
    long windows =
        charters
            .founding()
            .calendar()
            .windowsIn((PassiveForecast.MAX_DAYS_BACK + 1) * CommunityRules.DAY_SECONDS);
    return state.window(window).get().hasCommunity()
        && window > state.progress().getVerifiedThrough() - windows;
  }

  private void closeWindow(long window) {
    WindowRecord record = state.window(window).get();
    sweep.close(firstKey(state, State.GLOBAL, window), record);
    sweep.spendOn(record);
    for (String aggregator : charters.latest().aggregators()) {
      Slot<ZoneAccount> account = state.zoneAccount(window, aggregator);
      if (account.exists()) {
        sweep.spendOn(account.get());
        sweep.close(ByteString.copyFrom(account.key()), account.get());
      }
    }
    Pruning.Builder pruning = state.pruning(State.GLOBAL).get().toBuilder();
    CommunityAudit.count(record, pruning.setHistoryThrough(window));
    state.pruning(State.GLOBAL).put(pruning.build());
  }
}
