package eve.contracts;

import com.google.protobuf.ByteString;
import eve.numeric.Doubles;
import eve.wire.BoundaryPost;
import eve.wire.ClaimPost;
import eve.wire.Operation;
import eve.wire.OperatorReadings;
import eve.wire.Readings;
import eve.wire.ReportPost;
import eve.wire.Verdict;
import eve.wire.ZoneClaim;
import eve.wire.ZoneReport;
import java.util.List;

/**
 * Plays windows on a {@link TestLedger} in which zone 2 takes what a test says, and the rest
 * nothing.
 */
record TestFeeder(TestLedger ledger) {
  void enrolOperator() {
    new TestCommunity(ledger);
  }

  static Operation.Builder nonMembers(long window, String name, double kw) {
    OperatorReadings.Builder post = OperatorReadings.newBuilder().setWindow(window);
    post.addSensorsBuilder().setSensor(name).addPKw(kw).addPKw(kw);
    return Operation.newBuilder().setImportReadings(post);
  }

  Verdict play(double inflowKw, double takenKw, double... nonMembersKw) {
    double[] inflow = {inflowKw, inflowKw};
    return play(inflow, inflow, new double[] {takenKw, takenKw}, nonMembersKw);
  }

  /** Takes what flows into the zone, what its own meter says of that, and what its members' say. */
  Verdict play(double[] inflowKw, double[] ownKw, double[] takenKw, double... nonMembersKw) {
    long window = ledger.progress().getBiddingWindow();
    double[] none = new double[2];
    ledger.deliver();
    for (String meter : List.of("sealed1", "sealed3")) {
      ledger.accept(
          meter,
          Operation.newBuilder()
              .setSubmitBoundaryReading(
                  BoundaryPost.newBuilder().setWindow(window).setValues(readings(inflowKw))));
    }
    for (double kw : nonMembersKw) {
      ledger.accept("operator", nonMembers(window, "non-members-agg2", kw));
    }
    ledger.closeReadings();
    report("agg1", window, none, List.of("down1", "up3"), inflowKw, inflowKw);
    report("agg2", window, takenKw, List.of("down3", "up4"), ownKw, none);
    report("agg3", window, none, List.of("down4"), none);
    for (String zone : List.of("agg1", "agg2", "agg3")) {
      ledger.accept(
          zone,
          Operation.newBuilder()
              .setPostClaim(
                  ClaimPost.newBuilder()
                      .setWindow(window)
                      .setClaim(ZoneClaim.newBuilder().setNoFit(true).setVouch(true))));
    }
    return ledger.window(window).getVerdict();
  }

  private void report(
      String zone, long window, double[] takenKw, List<String> meters, double[]... flowsKw) {
    ZoneReport.Builder report =
        ZoneReport.newBuilder()
            .addAllMeteredKw(Doubles.list(Doubles.times(-1, takenKw)))
            .setCommitment(ByteString.copyFrom(new byte[32]));
    for (int k = 0; k < meters.size(); k++) {
      report.addBoundariesBuilder().setSensor(meters.get(k)).setReadings(readings(flowsKw[k]));
    }
    ledger.accept(
        zone,
        Operation.newBuilder()
            .setPostReport(ReportPost.newBuilder().setWindow(window).setReport(report)));
  }

  private static Readings readings(double[] kw) {
    return TestLedger.values(2, 0).toBuilder().clearPKw().addAllPKw(Doubles.list(kw)).build();
  }
}
