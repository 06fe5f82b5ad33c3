package eve.aggregator;

import com.google.protobuf.ByteString;
import eve.billing.Sealer;
import eve.ledger.Limits;
import eve.wire.AuditFile;
import eve.wire.AuditOpeningBody;
import eve.wire.SealedReading;
import eve.wire.Statement;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The keys that an audited zone has shown. It belongs to the thread that made it. */
final class ShownKeys {
  private static final int MAX_KEY_BYTES = 64;
  private static final long DISPATCH = -1;
  private static final AuditOpeningBody.Key NOT_SHOWN = AuditOpeningBody.Key.getDefaultInstance();

  private final Map<AuditOpeningBody.Key, AuditOpeningBody.Key> keys = new HashMap<>();

  /** The zone may show any number of keys, so only those of this file's boxes are kept. */
  ShownKeys(AuditFile file) {
    Stream.concat(
            file.getRecordsList().stream(),
            file.getStatementsList().stream().map(Statement::getReadings))
        .forEach(
            record ->
                record
                    .getPartsList()
                    .forEach(part -> keys.put(reading(record.getSensor(), part), NOT_SHOWN)));
    file.getStatementsList().forEach(statement -> keys.put(dispatch(statement), NOT_SHOWN));
  }

  static AuditOpeningBody.Key reading(String sensor, SealedReading part) {
    return AuditOpeningBody.Key.newBuilder()
        .setSensor(sensor)
        .setFirstInterval(part.getFirstInterval())
        .setSerial(part.getSerial())
        .build();
  }

  static AuditOpeningBody.Key dispatch(Statement statement) {
    return AuditOpeningBody.Key.newBuilder()
        .setSensor(statement.getCustomer().getId())
        .setSerial(DISPATCH)
        .build();
  }

  void add(AuditOpeningBody body) {
    body.getKeysList().stream()
        .filter(
            key ->
                key.getMessageKey().size() <= MAX_KEY_BYTES
                    && key.getPowerKwCount() <= Limits.MAX_INTERVALS)
        .forEach(
            key -> keys.replace(key.toBuilder().clearMessageKey().clearPowerKw().build(), key));
  }

  /** Returns a member's schedule, if the one that was shown is the one that its dispatch names. */
  Optional<List<Double>> schedule(Statement statement) {
    AuditOpeningBody.Key shown = keys.getOrDefault(dispatch(statement), NOT_SHOWN);
    return Optional.of(shown.getPowerKwList())
        .filter(
            powerKw ->
                Sealer.scheduleHash(shown.getMessageKey(), powerKw)
                    .equals(statement.getDispatch().getScheduleHash()));
  }

  /** Returns a box's key, which is empty if it was not shown. */
  ByteString of(AuditOpeningBody.Key name) {
    return keys.getOrDefault(name, NOT_SHOWN).getMessageKey();
  }
}
