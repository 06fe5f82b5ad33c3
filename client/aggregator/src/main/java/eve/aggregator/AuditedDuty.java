package eve.aggregator;

import com.google.protobuf.ByteString;
import eve.crypto.CryptoException;
import eve.genesis.Charter;
import eve.wire.Audit;
import eve.wire.AuditOpening;
import eve.wire.AuditOpeningBody;
import eve.wire.Member;
import eve.wire.Name;
import eve.wire.Operation;
import eve.wire.Query;
import eve.wire.SealedReading;
import java.util.List;
import java.util.Optional;

/** Shows the utility the keys to a window's readings, when the zone is called for audit. */
final class AuditedDuty implements Duty {
  /** So many, with the longest ids, fit into one sealed box. */
  private static final int KEYS_PER_PART = 280;

  private final DutyContext context;
  private long errandsSeen = -1;

  AuditedDuty(DutyContext context) {
    this.context = context;
  }

  @Override
  public void attend(Notices notices) {
    if (notices.errands() != errandsSeen) {
      context.audits(Audit.Outcome.AWAITING_OPENING).stream()
          .filter(audit -> audit.getAggregator().equals(context.name()))
          .forEach(this::open);
      errandsSeen = notices.errands();
    }
  }

  private void open(Audit audit) {
    long window = audit.getWindow();
    List<AuditOpeningBody.Key> keys =
        ZoneWindow.read(context, window).records().stream()
            .flatMap(
                record ->
                    record.getPartsList().stream()
                        .flatMap(part -> key(record.getSensor(), part).stream()))
            .toList();
    ByteString utilityKey =
        context
            .ask(
                Query.newBuilder().setMember(Name.newBuilder().setId(Charter.UTILITY)),
                Member.parser())
            .getSealingKey();
    int parts = keys.size() / KEYS_PER_PART + 1;
    for (int part = audit.getParts(); part < parts; part++) {
      AuditOpeningBody body =
          AuditOpeningBody.newBuilder()
              .setSalt(ByteString.copyFrom(ZoneWindow.salt(context, window)))
              .addAllKeys(
                  keys.subList(
                      part * KEYS_PER_PART, Math.min(keys.size(), (part + 1) * KEYS_PER_PART)))
              .build();
      context.postOnce(
          Operation.newBuilder()
              .setOpenAudit(
                  AuditOpening.newBuilder()
                      .setWindow(window)
                      .setPart(part)
                      .setLast(part == parts - 1)
                      .setSealed(context.sealer().sealOpening(window, part, body, utilityKey))));
    }
  }

  private Optional<AuditOpeningBody.Key> key(String sensor, SealedReading part) {
    try {
      return Optional.of(
          AuditOpeningBody.Key.newBuilder()
              .setSensor(sensor)
              .setFirstInterval(part.getFirstInterval())
              .setMessageKey(context.sealer().messageKey(part))
              .build());
    } catch (CryptoException sealedForAnOldKey) {
      return Optional.empty();
    }
  }
}
