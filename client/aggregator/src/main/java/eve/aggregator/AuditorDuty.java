package eve.aggregator;

import com.google.protobuf.ByteString;
import eve.aggregator.verification.ZoneAudit;
import eve.crypto.CryptoException;
import eve.genesis.Charter;
import eve.sdk.Admin;
import eve.wire.Audit;
import eve.wire.AuditFile;
import eve.wire.AuditFinding;
import eve.wire.AuditOpening;
import eve.wire.AuditOpeningBody;
import eve.wire.Operation;
import eve.wire.Query;
import eve.wire.Readings;
import eve.wire.RoundQuery;
import eve.wire.StatementsQuery;
import eve.wire.ZoneVerification;
import java.util.Optional;
import java.util.SortedMap;

/** The utility's side of an audit: it makes the zone's messages again, and compares. */
final class AuditorDuty implements Duty {

  private final DutyContext context;
  private long errandsSeen = -1;

  AuditorDuty(DutyContext context) {
    this.context = context;
  }

  @Override
  public void attend(Notices notices) {
    if (notices.errands() != errandsSeen) {
      for (Audit audit : context.audits(Audit.Outcome.AWAITING_UTILITY, Audit.Outcome.LAPSED)) {
        context.postOnce(
            Operation.newBuilder()
                .setCloseAudit(
                    AuditFinding.newBuilder()
                        .setWindow(audit.getWindow())
                        .setAggregator(audit.getAggregator())
                        .setOfTotals(audit.getOfTotals())
                        .setSerial(audit.getSerial())
                        .setFailure(failure(audit).orElse(""))));
      }
      errandsSeen = notices.errands();
    }
  }

  private Optional<String> failure(Audit audit) {
    long window = audit.getWindow();
    AuditFile file = file(audit);
    ShownKeys keys = new ShownKeys(file);
    ByteString salt = ByteString.EMPTY;
    for (int part = 0; part < audit.getParts(); part++) {
      AuditOpening opening =
          context.ask(
              Query.newBuilder()
                  .setAuditOpening(
                      RoundQuery.newBuilder()
                          .setWindow(window)
                          .setAggregator(audit.getAggregator())
                          .setOfTotals(audit.getOfTotals())
                          .setRound(part)),
              AuditOpening.parser());
      try {
        AuditOpeningBody body = context.sealer().openOpening(audit.getAggregator(), opening);
        keys.add(body);
        salt = body.getSalt();
      } catch (CryptoException e) {
        return Optional.of("its opening cannot be read");
      }
    }
    if (audit.getOfTotals()) {
      return new TotalsAudit(
              context.client().network().genesis(),
              context.sealer(),
              context.client().window(window).join(),
              context.client().member(audit.getAggregator()).join().getSealingKey(),
              keys)
          .failure(
              new Admin(context.client())
                  .zoneAccount(window, audit.getAggregator())
                  .join()
                  .getTotals(),
              file.getStatementsList());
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
                        sensor, window, part, keys.of(ShownKeys.reading(sensor, part))));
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
                          .setOfTotals(audit.getOfTotals())
                          .setAfter(whole.getAfter())),
              AuditFile.parser());
      whole.mergeFrom(page).setAfter(page.getAfter());
    } while (!whole.getAfter().isEmpty());
    return whole.build();
  }
}
