package eve.contracts.settlement;

import static eve.contracts.state.Refusal.require;

import eve.contracts.account.Money;
import eve.contracts.state.Boxes;
import eve.contracts.state.Caller;
import eve.contracts.state.CommunityState;
import eve.contracts.state.Refusal;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.crypto.Hashes;
import eve.ledger.Limits;
import eve.wire.Code;
import eve.wire.Counter;
import eve.wire.Customer;
import eve.wire.InvoiceFile;
import eve.wire.InvoiceQuery;
import eve.wire.InvoiceRecord;
import eve.wire.InvoiceRun;
import eve.wire.InvoicesPost;
import eve.wire.MonthShare;
import eve.wire.RevisedQuery;
import eve.wire.RevisedWindow;
import eve.wire.RevisedWindows;
import java.util.List;

/** Final invoices: numbered without a gap, month after month, and never changed. */
public record InvoiceBook(State state, Money money) {
  public void post(Caller aggregator, InvoicesPost post) {
    InvoiceRun given = post.getRun();
    Slot<InvoiceRun> slot = state.community().invoiceRuns(aggregator.id()).at(given.getMonth());
    InvoiceRun.Builder run = slot.find().orElseGet(() -> begin(aggregator.id(), given)).toBuilder();
    require(
        run.getSerial() == given.getSerial()
            && run.getInvoices() == given.getInvoices()
            && run.getMeteredMwh() == given.getMeteredMwh(),
        Code.ALREADY_DONE,
        "this month has another final run");
    require(
        post.getInvoicesCount() <= Math.min(Limits.MAX_ITEMS, run.getInvoices() - run.getPosted()),
        Code.OUT_OF_RANGE,
        "the run has %d invoices left, and a transaction at most %d",
        run.getInvoices() - run.getPosted(),
        Limits.MAX_ITEMS);
    post.getInvoicesList().forEach(invoice -> keep(aggregator, run, invoice));
    slot.put(run.build());
  }

  public InvoiceFile file(Caller reader, InvoiceQuery query) {
    CommunityState community = state.community();
    String aggregator = reader.aggregator();
    int month =
        query.getMonth() != 0
            ? query.getMonth()
            : (int) community.lastInvoicedMonth(aggregator).get().getValue();
    InvoiceFile.Builder file = InvoiceFile.newBuilder();
    community.invoiceRuns(aggregator).at(month).find().ifPresent(file::setRun);
    community.monthShare(aggregator, month).find().ifPresent(file::setShare);
    community
        .invoices(aggregator, month)
        .at(query.getProsumer())
        .find()
        .ifPresent(file::setInvoice);
    community
        .resealedInvoices(aggregator, query.getProsumer())
        .at(month)
        .find()
        .ifPresent(file::setResealed);
    return file.build();
  }

  public RevisedWindows revised(Caller reader, RevisedQuery query) {
    Slot<RevisedWindow> revised = state.community().revised(reader.aggregator());
    return RevisedWindows.newBuilder()
        .addAllWindows(revised.listAfter(revised.at(query.getAfterSerial()), Limits.MAX_ITEMS))
        .build();
  }

  private InvoiceRun begin(String aggregator, InvoiceRun given) {
    Slot<Counter> last = state.community().lastInvoicedMonth(aggregator);
    InvoiceRun before = state.community().invoiceRuns(aggregator).at(last.get().getValue()).get();
    require(
        !last.exists()
            || (given.getMonth() == before.getMonth() + 1
                && before.getPosted() == before.getInvoices()),
        Code.WRONG_STAGE,
        "months are invoiced in order, each once the one before is complete");
    MonthShare share =
        state
            .community()
            .monthShare(aggregator, given.getMonth())
            .find()
            .orElseThrow(
                () ->
                    new Refusal(
                        Code.WRONG_STAGE, "the last window of this month has not been settled"));
    require(
        given.getSerial() >= before.getSerial()
            && given.getSerial() <= state.standing(aggregator).get().getSerial()
            && given.getInvoices() >= 0
            && given.getInvoices() <= Limits.MAX_PROSUMERS
            && given.getMeteredMwh() >= 0,
        Code.OUT_OF_RANGE,
        "a figure of the run is out of range");
    require(
        given.getGainMicros() == share.getGainMicros(),
        Code.SUPERSEDED,
        "a correction has just changed this month's gain; run the invoices again");
    last.put(Counter.newBuilder().setValue(given.getMonth()).build());
    return given.toBuilder()
        .setPreviousSerial(before.getSerial())
        .setFirstNumber(Math.max(1, before.getFirstNumber() + before.getInvoices()))
        .clearPosted()
        .clearSharedMicros()
        .setIssuedMillis(state.timeMillis())
        .build();
  }

  private void keep(Caller aggregator, InvoiceRun.Builder run, InvoiceRecord invoice) {
    Customer customer = state.customer(aggregator.id(), invoice.getProsumer());
    Boxes.requireAddressed(invoice.getSealed(), aggregator, List.of(customer.getSealingKey()));
    Slot<InvoiceRecord> slot =
        state.community().invoices(aggregator.id(), run.getMonth()).at(customer.getId());
    require(
        !slot.exists(), Code.ALREADY_DONE, "%s has its invoice for this month", customer.getId());
    require(
        invoice.getNumber() == run.getFirstNumber() + run.getPosted()
            && invoice.getDigest().size() == Hashes.BYTES,
        Code.MALFORMED,
        "the next invoice has the number %d, and a SHA-256 hash",
        run.getFirstNumber() + run.getPosted());
    require(
        invoice.getGainMicros() >= 0
            && invoice.getGainMicros() <= run.getGainMicros() - run.getSharedMicros()
            && invoice.getTotalMicros() >= -Limits.MAX_AMOUNT_MICROS
            && invoice.getTotalMicros() <= Limits.MAX_AMOUNT_MICROS,
        Code.OUT_OF_RANGE,
        "the invoice of %s shares out more than the month's gain, or its sum is out of range",
        customer.getId());
    money.transfer(Money.COMMUNITY, customer.getId(), invoice.getGainMicros());
    money.owe(customer.getId(), -invoice.getTotalMicros());
    slot.put(invoice);
    run.setPosted(run.getPosted() + 1)
        .setSharedMicros(run.getSharedMicros() + invoice.getGainMicros());
  }
}
