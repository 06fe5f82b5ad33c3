package eve.replica.store;

import com.google.protobuf.ByteString;
import java.util.Arrays;
import java.util.function.BooleanSupplier;

/** The check of a state from protocol 2 on: its total, and each section's own sum. */
final class SumCheck implements StateCheck {
  private final StateSnapshot state;
  private final Summing summing = new Summing(this::compare);
  private long unmatched;

  SumCheck(StateSnapshot state) {
    this.state = state;
  }

  @Override
  public boolean advance(BooleanSupplier keepGoing) {
    if (!state.sumInto(summing, keepGoing)) {
      return false;
    }
    StateSum total = summing.finish();
    state.scanStored(
        new byte[] {Keys.SUM},
        new byte[0],
        (key, sum) -> {
          unmatched++;
          return true;
        });
    if (!total.root().equals(state.header().getStateRoot())
        || !Arrays.equals(total.stored(), state.stored(Keys.TOTAL))
        || unmatched != 0) {
      throw state.mismatch();
    }
    return true;
  }

  private void compare(ByteString section, StateSum sum) {
    if (!Arrays.equals(sum.stored(), state.stored(Keys.of(Keys.SUM, section)))) {
      throw state.mismatch();
    }
    unmatched--;
  }
}
