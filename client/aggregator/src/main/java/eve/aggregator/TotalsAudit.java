package eve.aggregator;

import com.google.protobuf.ByteString;
import eve.billing.MemberWindow;
import eve.billing.Sealer;
import eve.billing.ZoneSums;
import eve.crypto.CryptoException;
import eve.wire.Genesis;
import eve.wire.ReadingBody;
import eve.wire.SealedReading;
import eve.wire.Statement;
import eve.wire.WindowRecord;
import eve.wire.ZoneTotals;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** The utility's audit of a zone's D and G: its totals, made again from the opened records. */
record TotalsAudit(
    Genesis genesis, Sealer sealer, WindowRecord window, ByteString auditedKey, ShownKeys keys) {
  /** Returns why the zone fails; empty if it passes. */
  Optional<String> failure(ZoneTotals posted, List<Statement> statements) {
    List<MemberWindow> members = new ArrayList<>();
    for (Statement statement : statements) {
      try {
        members.add(open(statement, posted.getSerial()));
      } catch (CryptoException e) {
        return Optional.of("it did not show a schedule, or a reading of the meter operator");
      }
    }
    ZoneTotals due =
        ZoneSums.of(posted.getWindow(), posted.getSerial(), posted.getIntervalsCount(), members);
    for (int t = 0; t < due.getIntervalsCount(); t++) {
      if (!due.getIntervals(t).equals(posted.getIntervals(t))) {
        return Optional.of(
            "its totals of interval " + t + " do not follow from its members' records");
      }
    }
    return Optional.of("it miscounts the readings that are missing or provisional")
        .filter(
            wrong ->
                due.getMissing() != posted.getMissing()
                    || due.getProvisional() != posted.getProvisional());
  }

  private MemberWindow open(Statement statement, long serial) {
    String sensor = statement.getReadings().getSensor();
    Function<SealedReading, ReadingBody> opener =
        part ->
            sealer.openShownReading(
                sensor, window.getWindow(), part, keys.of(ShownKeys.reading(sensor, part)));
    // A member's meter may have sealed its reading badly. The utility's own operator has not.
    for (SealedReading part : statement.getReadings().getPartsList()) {
      if (!part.getPostedFor().isEmpty()
          && part.getSerial() <= serial
          && Sealer.names(part.getSealed(), auditedKey)) {
        sealer.openShownReading(
            sensor, window.getWindow(), part, keys.of(ShownKeys.reading(sensor, part)));
      }
    }
    return MemberWindow.of(
        genesis,
        window,
        statement,
        serial,
        opener,
        statement.hasDispatch() ? schedule(statement) : List.of());
  }

  private List<Double> schedule(Statement statement) {
    return keys.schedule(statement)
        .filter(powerKw -> Sealer.isSchedule(powerKw, genesis.getRules().getIntervals()))
        .orElseThrow(() -> new CryptoException("that is not the schedule of its dispatch"));
  }
}
