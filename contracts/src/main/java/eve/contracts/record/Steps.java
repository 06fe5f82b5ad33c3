package eve.contracts.record;

import eve.billing.Micros;
import eve.contracts.state.State;
import eve.wire.FailedStep;
import java.util.List;
import java.util.Locale;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;

/**
 * Takes the contract's own steps. One that fails is undone and reported, and the window goes on.
 */
final class Steps {
  private Steps() {}

  /** Tells whether a step for the whole window was taken. */
  static boolean attempt(State state, long window, FailedStep.Kind kind, Runnable step) {
    return attempt(state, window, kind, "", step);
  }

  static boolean attempt(
      State state, long window, FailedStep.Kind kind, String aggregator, Runnable step) {
    return run(
        state, window, FailedStep.newBuilder().setKind(kind), List.of(aggregator), false, step);
  }

  /** Tells whether the aggregators made a payment. If not, each still owes the amount. */
  static boolean attemptPayment(
      State state,
      long window,
      FailedStep.Kind kind,
      List<String> payers,
      LongSupplier amountMicros,
      LongConsumer payment) {
    FailedStep.Builder due = FailedStep.newBuilder().setKind(kind);
    return run(
        state,
        window,
        due,
        payers,
        true,
        () -> payment.accept(due.setOwedMicros(amountMicros.getAsLong()).getOwedMicros()));
  }

  /** The same, for a step that would have found what each is to pay. */
  static boolean attemptSettling(
      State state, long window, FailedStep.Kind kind, List<String> payers, Runnable step) {
    return run(state, window, FailedStep.newBuilder().setKind(kind), payers, true, step);
  }

  private static boolean run(
      State state,
      long window,
      FailedStep.Builder failed,
      List<String> aggregators,
      boolean pays,
      Runnable step) {
    return state
        .overlay()
        .atomically(
            () -> {
              step.run();
              return true;
            },
            cause -> {
              aggregators.forEach(
                  name -> report(state, window, failed.setAggregator(name).build(), pays, cause));
              return false;
            });
  }

  private static void report(
      State state, long window, FailedStep step, boolean pays, RuntimeException cause) {
    String owed =
        step.hasOwedMicros() ? Micros.text(step.getOwedMicros()) : "an amount that is not known";
    state.fault(
        step.getKind().name().toLowerCase(Locale.ROOT).replace('_', ' ')
            + " of window "
            + window
            + (step.getAggregator().isEmpty() ? "" : " for " + step.getAggregator())
            + (pays ? ", which still owes " + owed : ""),
        cause);
    if (state.protocolOf(window).recordsFailedSteps()) {
      state.updateWindow(window, record -> record.addFailedSteps(step));
      if (pays) {
        state.updateStanding(
            step.getAggregator(),
            standing -> standing.setFailedPayments(standing.getFailedPayments() + 1));
      }
    }
  }
}
