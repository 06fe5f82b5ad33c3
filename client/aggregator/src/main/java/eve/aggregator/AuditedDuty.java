package eve.aggregator;

import com.google.protobuf.ByteString;
import eve.billing.MemberWindow;
import eve.crypto.CryptoException;
import eve.genesis.Charter;
import eve.wire.Audit;
import eve.wire.AuditOpening;
import eve.wire.AuditOpeningBody;
import eve.wire.Member;
import eve.wire.Name;
import eve.wire.Operation;
import eve.wire.Query;
import eve.wire.SensorRecord;
import eve.wire.Statement;
import eve.wire.StatementsQuery;
import eve.wire.WindowRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Shows the utility the keys to a window's readings, when the zone is called for audit. */
final class AuditedDuty implements Duty {
  /** So many, with the longest ids, fit into one sealed box. */
  private static final int KEYS_PER_PART = 260;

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
                      .setOfTotals(audit.getOfTotals())
                      .setPart(part)
                      .setLast(part == parts - 1)
                      .setSealed(context.sealer().sealOpening(window, part, body, utilityKey))));
    }
  }

  private List<AuditOpeningBody.Key> keysOfTotals(Audit audit) {
    long serial = context.account(audit.getWindow()).getTotals().getSerial();
    WindowRecord record = context.client().window(audit.getWindow()).join();
    List<AuditOpeningBody.Key> keys = new ArrayList<>();
    for (Statement statement :
        context.statements(audit.getWindow(), StatementsQuery.Part.METERING)) {
      keys(statement.getReadings(), serial).forEach(keys::add);
      if (statement.hasDispatch()
          && ShownKeys.showsDispatch(
              audit,
              MemberWindow.of(
                  context.client().network().genesis(),
                  record,
                  statement,
                  serial,
                  part ->
                      context
                          .sealer()
                          .openReading(
                              statement.getReadings().getSensor(), audit.getWindow(), part),
                  List.of()))) {
        key(ShownKeys.dispatch(statement), statement.getDispatch().getSealed())
            .ifPresent(keys::add);
      }
    }
    return keys;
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
