package eve.aggregator;

import com.google.protobuf.ByteString;
import eve.billing.MemberWindow;
import eve.wire.Audit;
import eve.wire.AuditFile;
import eve.wire.AuditOpeningBody;
import eve.wire.BillLine;
import eve.wire.SealedReading;
import eve.wire.Statement;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;

/** The keys that an audited zone has shown. It belongs to the thread that made it. */
final class ShownKeys {
  private static final int MAX_KEY_BYTES = 64;
  private static final long DISPATCH = -1;

  private final Map<AuditOpeningBody.Key, ByteString> keys = new HashMap<>();

  /** The zone may show any number of keys, so only those of this file's boxes are kept. */
  ShownKeys(AuditFile file) {
    Stream.concat(
            file.getRecordsList().stream(),
            file.getStatementsList().stream().map(Statement::getReadings))
        .forEach(
            record ->
                record
                    .getPartsList()
                    .forEach(
                        part -> keys.put(reading(record.getSensor(), part), ByteString.EMPTY)));
    file.getStatementsList().forEach(statement -> keys.put(dispatch(statement), ByteString.EMPTY));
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

  /** Where a member has no reading its schedule stands, and the sums of all readings need that. */
  static boolean showsDispatch(Audit audit, MemberWindow member) {
    return member.dispatched()
        && (audit.getDrawn()
            || member.usages().stream()
                .anyMatch(
                    usage ->
                        usage.basis() == BillLine.Basis.PENDING
                            || usage.basis() == BillLine.Basis.NO_MEMBER));
  }

  void add(AuditOpeningBody body) {
    body.getKeysList().stream()
        .filter(key -> key.getMessageKey().size() <= MAX_KEY_BYTES)
        .forEach(
            key -> keys.replace(key.toBuilder().clearMessageKey().build(), key.getMessageKey()));
  }

  /** Returns a box's key, which is empty if it was not shown. */
  ByteString of(AuditOpeningBody.Key name) {
    return keys.getOrDefault(name, ByteString.EMPTY);
  }
}
