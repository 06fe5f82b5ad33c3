package eve.aggregator;

import com.google.protobuf.ByteString;
import eve.aggregator.verification.ZoneAudit;
import eve.crypto.CryptoException;
import eve.genesis.Charter;
import eve.wire.Audit;
import eve.wire.AuditFile;
import eve.wire.AuditFinding;
import eve.wire.AuditOpening;
import eve.wire.AuditOpeningBody;
import eve.wire.Operation;
import eve.wire.Query;
import eve.wire.Readings;
import eve.wire.RoundQuery;
import eve.wire.SensorRecord;
import eve.wire.StatementsQuery;
import eve.wire.ZoneVerification;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;

/** The utility's side of an audit: it makes the zone's messages again, and compares. */
final class AuditorDuty implements Duty {
  private record Part(String sensor, int firstInterval) {}

  private static final int MAX_KEY_BYTES = 64;

  private final DutyContext context;
  private long errandsSeen = -1;

  AuditorDuty(DutyContext context) {
    this.context = context;
  }

  @Override
  public void attend(Notices notices) {
    if (notices.errands() != errandsSeen) {
      for (Audit audit : context.audits(Audit.Outcome.AWAITING_UTILITY)) {
        context.postOnce(
            Operation.newBuilder()
                .setCloseAudit(
                    AuditFinding.newBuilder()
                        .setWindow(audit.getWindow())
                        .setAggregator(audit.getAggregator())
                        .setFailure(failure(audit).orElse(""))));
      }
      errandsSeen = notices.errands();
    }
  }

  private Optional<String> failure(Audit audit) {
    long window = audit.getWindow();
    AuditFile file = file(audit);
    // The zone may show any number of keys, so only those of its readings are kept.
    Map<Part, ByteString> keys = new HashMap<>();
    for (SensorRecord record : file.getRecordsList()) {
      record
          .getPartsList()
          .forEach(
              part ->
                  keys.put(
                      new Part(record.getSensor(), part.getFirstInterval()), ByteString.EMPTY));
    }
    ByteString salt = ByteString.EMPTY;
    for (int part = 0; part < audit.getParts(); part++) {
      AuditOpening opening =
          context.ask(
              Query.newBuilder()
                  .setAuditOpening(
                      RoundQuery.newBuilder()
                          .setWindow(window)
                          .setAggregator(audit.getAggregator())
                          .setRound(part)),
              AuditOpening.parser());
      try {
        AuditOpeningBody body = context.sealer().openOpening(audit.getAggregator(), opening);
        body.getKeysList().stream()
            .filter(key -> key.getMessageKey().size() <= MAX_KEY_BYTES)
            .forEach(
                key ->
                    keys.replace(
                        new Part(key.getSensor(), key.getFirstInterval()), key.getMessageKey()));
        salt = body.getSalt();
      } catch (CryptoException e) {
        return Optional.of("its opening cannot be read");
      }
    }
    ZoneWindow zone =
        new ZoneWindow(
            context.charter(window),
            Charter.zoneNamed(audit.getAggregator()),
            window,
            file.getMetersList(),
            file.getRecordsList());
    // A reading whose key does not fit counts as missing: its meter may have sealed it badly.
    SortedMap<String, Readings> readings =
        zone.readings(
            (sensor, part) ->
                context
                    .sealer()
                    .openShownReading(
                        sensor,
                        window,
                        part,
                        keys.getOrDefault(
                            new Part(sensor, part.getFirstInterval()), ByteString.EMPTY)));
    ZoneVerification posted = file.getMessages();
    return ZoneAudit.failure(
        zone.metering(),
        readings,
        salt.toByteArray(),
        posted.getReport(),
        posted.getAgreement(),
        posted.hasClaim() ? Optional.of(posted.getClaim()) : Optional.empty());
  }

  private AuditFile file(Audit audit) {
    AuditFile.Builder whole = AuditFile.newBuilder();
    do {
      AuditFile page =
          context.ask(
              Query.newBuilder()
                  .setAuditFile(
                      StatementsQuery.newBuilder()
                          .setWindow(audit.getWindow())
                          .setAggregator(audit.getAggregator())
                          .setAfter(whole.getAfter())),
              AuditFile.parser());
      whole.mergeFrom(page).setAfter(page.getAfter());
    } while (!whole.getAfter().isEmpty());
    return whole.build();
  }
}
