package eve.aggregator;

import eve.contracts.governance.PastKeys;
import eve.ledger.Protocol;
import eve.wire.Empty;
import eve.wire.InvoiceFile;
import eve.wire.InvoiceQuery;
import eve.wire.Operation;
import eve.wire.Query;
import eve.wire.ResealedPost;
import eve.wire.Resealing;
import eve.wire.Resealings;
import eve.wire.Statement;
import eve.wire.StatementQuery;
import java.util.List;

/** Seals the past of prosumers with new keys again. The ledger keeps how far that has come. */
final class ResealingDuty implements Duty {
  private static final int BATCH_WINDOWS = 256;
  private static final int BATCH_MONTHS = 24;
  private static final int BATCH_BYTES = 64 << 10;

  private final DutyContext context;
  private long errandsSeen = -1;

  ResealingDuty(DutyContext context) {
    this.context = context;
  }

  @Override
  public void attend(Notices notices) {
    if (notices.errands() == errandsSeen) {
      return;
    }
    // The first release's replicas do not know the question.
    if (new Protocol(context.client().amendments().join().getProtocolVersion()).sealsPastAgain()) {
      for (List<Resealing> owed = owed(); !owed.isEmpty(); owed = owed()) {
        owed.forEach(
            each -> context.postOnce(Operation.newBuilder().setPostResealed(nextPart(each))));
      }
    }
    errandsSeen = notices.errands();
  }

  private List<Resealing> owed() {
    return context
        .ask(Query.newBuilder().setResealings(Empty.getDefaultInstance()), Resealings.parser())
        .getResealingsList();
  }

  private ResealedPost.Builder nextPart(Resealing owed) {
    ResealedPost.Builder part =
        ResealedPost.newBuilder()
            .setOwed(owed)
            .setMonths(Math.min(BATCH_MONTHS, PastKeys.monthsLeft(owed)));
    for (int month = owed.getNextMonth(); month < owed.getNextMonth() + part.getMonths(); month++) {
      InvoiceFile file =
          context.ask(
              Query.newBuilder()
                  .setInvoices(
                      InvoiceQuery.newBuilder().setProsumer(owed.getProsumer()).setMonth(month)),
              InvoiceFile.parser());
      context.sealer().reseal(owed, month, file.getInvoice()).ifPresent(part::addBoxes);
    }
    while (part.getWindows() < Math.min(BATCH_WINDOWS, PastKeys.windowsLeft(owed))
        && part.build().getSerializedSize() < BATCH_BYTES) {
      long window = owed.getNextWindow() + part.getWindows();
      Query.Builder query =
          Query.newBuilder()
              .setStatement(
                  StatementQuery.newBuilder()
                      .setProsumer(owed.getProsumer())
                      .setWindow(window)
                      .setReadsSettlements(true));
      DutyContext.unlessArchived(() -> context.ask(query, Statement.parser()))
          .flatMap(statement -> context.sealer().reseal(owed, window, statement))
          .ifPresent(part::addBoxes);
      part.setWindows(part.getWindows() + 1);
    }
    return part;
  }
}
