package eve.sdk;

import eve.wire.BillLine;
import java.util.List;

/**
 * A prosumer's bill for one window, checked against its own bid, dispatch and readings and the
 * public prices. Amounts are what it pays, in millionths of the currency; a credit is negative.
 *
 * @param revision from 0; a late reading brings a new one
 * @param lines one for each interval, as the aggregator wrote them
 * @param dispatchMicros what was paid at dispatch, for the schedule
 * @param billedMicros what all revisions come to, on top of that
 * @param heldMicros the part of its credit that was put in escrow
 * @param remark why the aggregator set a reading aside, or empty
 * @param problems what was found to be wrong with it
 * @param overchargeMicros what to dispute, if this is above zero
 * @param unchecked what could not be checked, and why; no accusation
 */
public record Bill(
    long window,
    int revision,
    List<BillLine> lines,
    long dispatchMicros,
    long billedMicros,
    long heldMicros,
    String remark,
    List<String> problems,
    long overchargeMicros,
    List<String> unchecked) {

  /** Makes a bill that was checked in full. */
  public Bill(
      long window,
      int revision,
      List<BillLine> lines,
      long dispatchMicros,
      long billedMicros,
      long heldMicros,
      String remark,
      List<String> problems,
      long overchargeMicros) {
    this(
        window,
        revision,
        lines,
        dispatchMicros,
        billedMicros,
        heldMicros,
        remark,
        problems,
        overchargeMicros,
        List.of());
  }

  /** Tells whether the SDK could work all of the bill out for itself, and got the same. */
  public boolean isRight() {
    return problems.isEmpty() && unchecked.isEmpty();
  }

  /**
   * Tells whether a fault was found. A bill that is neither right nor wrong is {@link #unchecked}.
   */
  public boolean isWrong() {
    return !problems.isEmpty();
  }

  /** Returns what the window cost in all. */
  public long totalMicros() {
    return dispatchMicros + billedMicros;
  }
}
