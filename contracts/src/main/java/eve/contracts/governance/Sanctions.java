package eve.contracts.governance;

import eve.contracts.account.Money;
import eve.contracts.state.State;
import eve.genesis.Charter;
import eve.wire.AggregatorStanding;
import eve.wire.Fine;
import eve.wire.Hold;
import java.util.Locale;

/** Fines, strikes and suspension. */
public record Sanctions(State state, Money money) {

  /** Fines an aggregator for a lie that the ledger itself proves. */
  public void fine(long window, String aggregator, String reason) {
    Fine.Builder fine = fineOf(window, aggregator, reason);
    money.transfer(aggregator, Money.COMMUNITY, fine.getAmountMicros());
    state.window(window).update(record -> record.toBuilder().addFines(fine).build());
    strike(aggregator);
  }

  /** Takes a fine that waits for the admins' vote. It is a strike only if they uphold it. */
  public void holdFine(long window, String aggregator, Hold.Reason reason) {
    Fine.Builder fine = fineOf(window, aggregator, reason.name().toLowerCase(Locale.ROOT));
    fine.setHold(money.hold(reason, window, aggregator, Money.COMMUNITY, fine.getAmountMicros()));
    state.window(window).update(record -> record.toBuilder().addFines(fine).build());
  }

  void strike(String aggregator) {
    AggregatorStanding standing = state.standing(aggregator).get();
    int strikes = standing.getStrikes() + 1;
    state.standing(aggregator).put(standing.toBuilder().setStrikes(strikes).build());
    long next = state.progress().getBiddingWindow();
    // Without the utility there would be no market for anybody.
    if (strikes >= state.rules().get().getStrikesToSuspend()
        && !aggregator.equals(Charter.UTILITY)
        && !isSuspended(aggregator, next)) {
      suspend(aggregator, next);
    }
  }

  void suspend(String aggregator, long fromWindow) {
    long next = state.progress().getBiddingWindow();
    // A later date must not lift a suspension that is already in force.
    long from =
        isSuspended(aggregator, next)
            ? Math.min(fromWindow, state.standing(aggregator).get().getSuspendedFrom())
            : fromWindow;
    state.updateStanding(
        aggregator, standing -> standing.setSuspendedFrom(from).clearReadmittedFrom());
  }

  void readmit(String aggregator, long fromWindow) {
    state.updateStanding(
        aggregator, standing -> standing.setReadmittedFrom(fromWindow).clearStrikes());
  }

  public boolean isSuspended(String aggregator, long window) {
    AggregatorStanding standing = state.standing(aggregator).get();
    return standing.getSuspendedFrom() != 0
        && standing.getSuspendedFrom() <= window
        && (standing.getReadmittedFrom() == 0 || window < standing.getReadmittedFrom());
  }

  private Fine.Builder fineOf(long window, String aggregator, String reason) {
    return Fine.newBuilder()
        .setAggregator(aggregator)
        .setReason(reason)
        .setAmountMicros(state.window(window).get().getRates().getFineMicros());
  }
}
