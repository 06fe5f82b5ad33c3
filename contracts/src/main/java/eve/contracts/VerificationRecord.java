package eve.contracts;

import eve.genesis.Charter;
import eve.wire.Progress;
import eve.wire.WindowRecord;

/** The Record contract's verification: one window at a time, once its readings have closed. */
final class VerificationRecord {
  private final Charter charter;
  private final State state;

  VerificationRecord(Charter charter, State state) {
    this.charter = charter;
    this.state = state;
  }

  /** Takes the next step that is due, and tells whether there was one. */
  boolean step() {
    Progress progress = state.progress();
    long window = progress.getVerifiedThrough() + 1;
    if (window >= progress.getReadingsWindow() || window > progress.getDispatchedThrough()) {
      return false;
    }
    state.updateWindow(
        window,
        record ->
            record.setStage(WindowRecord.Stage.BILLING).addAllAwaited(charter.zoneAggregators()));
    state.updateProgress(changed -> changed.setVerifiedThrough(window));
    return true;
  }

  boolean isTiming() {
    return false;
  }
}
