package eve.aggregator;

import com.google.protobuf.ByteString;
import eve.crypto.CryptoException;
import eve.genesis.Charter;
import eve.wire.Audit;
import eve.wire.AuditOpening;
import eve.wire.AuditOpeningBody;
import eve.wire.Charge;
import eve.wire.Member;
import eve.wire.Name;
import eve.wire.Operation;
import eve.wire.Query;
import eve.wire.SensorRecord;
import eve.wire.Statement;
import eve.wire.StatementsQuery;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Shows the utility the keys to a window's readings, and any schedules, when the zone is called for
 * audit.
 */
final class AuditedDuty implements Duty {
  /** So many, with the longest ids, fit into one sealed box. */
  private static final int KEYS_PER_PART = 260;

  /** A schedule of so many intervals takes no more room than a key. */
  private static final int INTERVALS_PER_KEY = 12;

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
        audit.getOfTotals()
            ? keysOfTotals(audit)
            : ZoneWindow.read(context, window).records().stream()
                .flatMap(record -> keys(record, Long.MAX_VALUE))
                .toList();
    ByteString utilityKey =
        context
            .ask(
                Query.newBuilder().setMember(Name.newBuilder().setId(Charter.UTILITY)),
                Member.parser())
            .getSealingKey();
    int perPart =
        audit.getOfTotals()
            ? KEYS_PER_PART / (2 + context.rules().getIntervals() / INTERVALS_PER_KEY)
            : KEYS_PER_PART;
    int parts = keys.size() / perPart + 1;
    for (int part = audit.getParts(); part < parts; part++) {
      AuditOpeningBody body =
          AuditOpeningBody.newBuilder()
              .setSalt(ByteString.copyFrom(ZoneWindow.salt(context, window)))
              .addAllKeys(keys.subList(part * perPart, Math.min(keys.size(), (part + 1) * perPart)))
              .build();
      context.postOnce(
          Operation.newBuilder()
              .setOpenAudit(
                  AuditOpening.newBuilder()
                      .setWindow(window)
                      .setOfTotals(audit.getOfTotals())
                      .setPart(part)
                      .setLast(part == parts - 1)
                      .setSealed(context.sealer().sealOpening(window, part, body, utilityKey))));
    }
  }

  private List<AuditOpeningBody.Key> keysOfTotals(Audit audit) {
    List<AuditOpeningBody.Key> keys = new ArrayList<>();
    for (Statement statement :
        context.statements(audit.getWindow(), StatementsQuery.Part.METERING)) {
      keys(statement.getReadings(), audit.getSerial()).forEach(keys::add);
      if (statement.hasDispatch()) {
        schedule(audit.getWindow(), statement).ifPresent(keys::add);
      }
    }
    return keys;
  }

  private Optional<AuditOpeningBody.Key> schedule(long window, Statement statement) {
    Charge dispatch = statement.getDispatch();
    try {
      return Optional.of(
          ShownKeys.dispatch(statement).toBuilder()
              .setMessageKey(context.sealer().scheduleSalt(dispatch.getSealed()))
              .addAllPowerKw(
                  context
                      .sealer()
                      .openDispatch(statement.getCustomer().getId(), window, dispatch)
                      .getPowerKwList())
              .build());
    } catch (CryptoException sealedForAnOldKey) {
      return Optional.empty();
    }
  }

  private Stream<AuditOpeningBody.Key> keys(SensorRecord record, long serial) {
    return record.getPartsList().stream()
        .filter(part -> part.getSerial() <= serial)
        .flatMap(
            part -> key(ShownKeys.reading(record.getSensor(), part), part.getSealed()).stream());
  }

  private Optional<AuditOpeningBody.Key> key(AuditOpeningBody.Key name, ByteString box) {
    try {
      return Optional.of(name.toBuilder().setMessageKey(context.sealer().messageKey(box)).build());
    } catch (CryptoException sealedForAnOldKey) {
      return Optional.empty();
    }
  }
}
