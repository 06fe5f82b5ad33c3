package eve.contracts.bid;

import static eve.contracts.state.Refusal.require;

import com.google.protobuf.ByteString;
import eve.billing.Customers;
import eve.billing.Micros;
import eve.contracts.account.Money;
import eve.contracts.settlement.BillLevies;
import eve.contracts.state.Boxes;
import eve.contracts.state.Caller;
import eve.contracts.state.Periods;
import eve.contracts.state.Refusal;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.crypto.Hashes;
import eve.genesis.Charter;
import eve.ledger.Limits;
import eve.pricing.BusPrices;
import eve.wire.Account;
import eve.wire.Bills;
import eve.wire.Charge;
import eve.wire.ChargePost;
import eve.wire.Charges;
import eve.wire.Code;
import eve.wire.Correction;
import eve.wire.Counter;
import eve.wire.Customer;
import eve.wire.Dispute;
import eve.wire.Empty;
import eve.wire.Hold;
import eve.wire.Notice;
import eve.wire.RegisteredMeter;
import eve.wire.SealedBid;
import eve.wire.SealedReading;
import eve.wire.SensorRecord;
import eve.wire.SensorSpec;
import eve.wire.WindowRecord;
import java.util.List;

/** The Bid contract's charges: a prosumer's dispatches and bills, and its disputes of them. */
public record ProsumerAccounts(Charter charter, State state, Money money, BidBook bids) {
  private static final int MAX_REVISIONS = Limits.MAX_INTERVALS + 1;

  public void postDispatch(Caller aggregator, Charges posts) {
    long window = posts.getWindow();
    Refusal.requireItems(posts.getChargesCount());
    WindowRecord record = state.window(window).get();
    require(
        record.getStage() == WindowRecord.Stage.DISPATCH
            && record.getAwaitedList().contains(aggregator.id()),
        Code.WRONG_STAGE,
        "window %d takes no dispatch from %s now",
        window,
        aggregator.id());
    for (ChargePost post : posts.getChargesList()) {
      Customer customer = addressee(aggregator, post);
      String prosumer = customer.getId();
      Slot<Charge> dispatch = state.dispatch(window, aggregator.id(), prosumer);
      require(
          !dispatch.exists(),
          Code.ALREADY_DONE,
          "%s has its dispatch for window %d",
          prosumer,
          window);
      SealedBid bid =
          bids.bidFor(window, aggregator.id(), customer)
              .orElseThrow(
                  () ->
                      new Refusal(Code.NOT_FOUND, "%s has no bid for window %d", prosumer, window));
      require(
          post.getAmountMicros() <= money.budget(prosumer),
          Code.INSUFFICIENT_FUNDS,
          "%s had only %s when bidding closed",
          prosumer,
          Micros.text(money.budget(prosumer)));
      money.charge(prosumer, aggregator.id(), post.getAmountMicros());
      boolean keepsBid = state.protocolOf(window).keepsDispatchedBids();
      if (keepsBid && bid.getFirstWindow() != bid.getLastWindow()) {
        state.bid(window, aggregator.id(), prosumer).put(bid);
      }
      ByteString scheduleHash = record.hasCommunity() ? post.getScheduleHash() : ByteString.EMPTY;
      require(
          scheduleHash.size() <= Hashes.BYTES,
          Code.MALFORMED,
          "the hash of a schedule has %d bytes",
          Hashes.BYTES);
      Slot<Account> account = state.accounts().at(prosumer);
      dispatch.put(
          Charge.newBuilder()
              .setAmountMicros(post.getAmountMicros())
              .setSealed(post.getSealed())
              .setPreviousWindow(account.get().getDispatchedWindow())
              .setBidKept(keepsBid)
              .setScheduleHash(scheduleHash)
              .build());
      account.update(old -> old.toBuilder().setDispatchedWindow(window).build());
    }
    if (record.getClearing().hasGrid()) {
      long paidMicros =
          posts.getChargesList().stream().mapToLong(ChargePost::getAmountMicros).sum();
      state.updateZoneAccount(
          window,
          aggregator.id(),
          account -> account.setDispatchedMicros(account.getDispatchedMicros() + paidMicros));
    }
  }

  public void postBills(Caller aggregator, Charges posts) {
    long window = posts.getWindow();
    Refusal.requireItems(posts.getChargesCount());
    require(
        window <= state.progress().getVerifiedThrough()
            && window > state.billingEndedThrough(aggregator.id()),
        Code.WRONG_STAGE,
        "window %d takes no bills now",
        window);
    boolean metered = state.window(window).get().hasCommunity();
    long serial = metered ? new BillLevies(state, money).begin(aggregator.id(), window) : 0;
    posts.getChargesList().forEach(post -> postBill(aggregator, window, post, serial));
    int first =
        (int)
            posts.getChargesList().stream()
                .filter(post -> metered || post.getRevision() == 0)
                .count();
    state.updateZoneAccount(
        window, aggregator.id(), account -> account.setBills(account.getBills() + first));
    if (state.protocol().prunesEachLedgerWhenFinal()) {
      state.updateZoneAccount(
          window,
          aggregator.id(),
          account -> account.setLastBilledAt(state.progress().getVerifiedThrough()));
    }
  }

  /** Posts a bill. Only one by the meters has a serial. */
  private void postBill(Caller aggregator, long window, ChargePost post, long serial) {
    Customer customer = addressee(aggregator, post);
    String prosumer = customer.getId();
    require(
        Customers.isActive(customer, window),
        Code.NOT_FOUND,
        "%s was no prosumer in window %d",
        prosumer,
        window);
    Slot<Bills> bills = state.bills(window, aggregator.id(), prosumer);
    int next = bills.get().getRevisionsCount();
    require(
        post.getRevision() == next,
        post.getRevision() < next ? Code.ALREADY_DONE : Code.OUT_OF_RANGE,
        "the next revision of the bill of %s for window %d is %d",
        prosumer,
        window,
        next);
    require(
        (next < MAX_REVISIONS || serial != 0) && post.getHeldMicros() >= 0,
        Code.OUT_OF_RANGE,
        "a bill has at most %d revisions, and holds no negative credit",
        MAX_REVISIONS);
    Charge.Builder bill =
        serial != 0
            ? new BillLevies(state, money)
                .take(aggregator.id(), window, post, bills.get().getRevisionsList())
                .setSerial(serial)
            : Charge.newBuilder().setReadingsSeen(post.getReadingsSeen());
    int parts =
        serial != 0 ? 0 : requireReadings(aggregator.id(), customer, window, post, bills.get());
    money.charge(prosumer, aggregator.id(), post.getAmountMicros());
    if (post.getHeldMicros() > 0) {
      holdCredit(aggregator.id(), window, post);
    }
    bills.update(
        old ->
            old.toBuilder()
                .addRevisions(
                    bill.setAmountMicros(post.getAmountMicros())
                        .setSealed(post.getSealed())
                        .setRevision(next)
                        .setDispatchMicros(
                            state
                                .dispatch(window, aggregator.id(), prosumer)
                                .get()
                                .getAmountMicros())
                        .setHeldMicros(post.getHeldMicros())
                        .setDisputableUntil(
                            state.progress().getVerifiedThrough()
                                + new Periods(charter, state).disputeWindows(window)))
                .build());
    Slot<Correction> due = state.corrections(aggregator.id()).at(window).at(prosumer);
    if (bill.getReadingsSeen() < parts) {
      askForCorrection(state, aggregator.id(), window, prosumer);
    } else if (next > 0 && serial == 0) {
      due.delete();
    }
  }

  /** Returns how many parts its meter's record has. */
  private int requireReadings(
      String aggregator, Customer customer, long window, ChargePost post, Bills earlier) {
    List<SealedReading> parts =
        state
            .community()
            .readings(window, aggregator, customer)
            .map(SensorRecord::getPartsList)
            .orElse(List.of());
    require(
        post.getReadingsSeen() >= parts.stream().filter(part -> !part.getLate()).count()
            && post.getReadingsSeen() <= parts.size(),
        Code.OUT_OF_RANGE,
        "the bill of %s must take in every reading that came in time",
        customer.getId());
    require(
        post.getRevision() == 0
            || post.getReadingsSeen()
                > earlier.getRevisions(post.getRevision() - 1).getReadingsSeen(),
        Code.ALREADY_DONE,
        "only a new reading revises the bill of %s",
        customer.getId());
    return parts.size();
  }

  private void holdCredit(String aggregator, long window, ChargePost post) {
    long id =
        money.hold(
            Hold.Reason.UNCONFIRMED_CREDIT,
            window,
            aggregator,
            post.getProsumer(),
            post.getHeldMicros());
    money.requireRoom(aggregator, Money.COMMUNITY);
    if (state.protocol().extendsPeriodsByOutages()) {
      state
          .holds()
          .at(id)
          .update(
              hold -> hold.toBuilder().setHeldAt(state.progress().getVerifiedThrough()).build());
    }
  }

  public static void askForCorrection(
      State state, String aggregator, long window, String prosumer) {
    state
        .corrections(aggregator)
        .at(window)
        .at(prosumer)
        .put(Correction.newBuilder().setWindow(window).setProsumer(prosumer).build());
    state
        .overlay()
        .emit(aggregator, Notice.newBuilder().setCorrectionDue(Empty.getDefaultInstance()));
  }

  /** Moves what the prosumer says it is owed from its aggregator to escrow; returns the hold. */
  public Counter dispute(Caller prosumer, Dispute dispute) {
    long window = dispute.getWindow();
    Slot<Bills> bills = state.bills(window, prosumer.aggregator(), prosumer.id());
    Slot<Charge> dispatch = state.dispatch(window, prosumer.aggregator(), prosumer.id());
    require(
        window < 1 || window > state.historyThrough(prosumer.aggregator()),
        Code.WRONG_STAGE,
        "the time to dispute this bill is over");
    if (!bills.exists() && dispatch.exists()) {
      return disputeUnbilled(prosumer, dispute, dispatch);
    }
    require(
        dispute.getRevision() >= 0 && dispute.getRevision() < bills.get().getRevisionsCount(),
        Code.NOT_FOUND,
        "there is no such bill for window %d",
        window);
    Charge bill = bills.get().getRevisions(dispute.getRevision());
    require(bill.getDispute() == 0, Code.ALREADY_DONE, "this bill has been disputed");
    require(
        new Periods(charter, state).canBeDisputed(window, bill),
        Code.WRONG_STAGE,
        "the time to dispute this bill is over");
    Money.requirePositive(dispute.getAmountMicros());
    long most = mostAtStake(prosumer, window, bills.get().getRevisionsList());
    require(
        dispute.getAmountMicros() <= most,
        Code.OUT_OF_RANGE,
        "no more than %s can be at stake in this bill",
        Micros.text(most));
    long hold =
        money.hold(
            Hold.Reason.DISPUTED_BILL,
            window,
            prosumer.aggregator(),
            prosumer.id(),
            dispute.getAmountMicros());
    bills.update(
        old ->
            old.toBuilder()
                .setRevisions(dispute.getRevision(), bill.toBuilder().setDispute(hold))
                .build());
    return Counter.newBuilder().setValue(hold).build();
  }

  /** Otherwise an aggregator could escape every dispute by never billing. */
  private Counter disputeUnbilled(Caller prosumer, Dispute dispute, Slot<Charge> dispatch) {
    require(
        new Periods(charter, state).havePassed(1, dispute.getWindow()),
        Code.WRONG_STAGE,
        "the bill for window %d may still come",
        dispute.getWindow());
    require(dispatch.get().getDispute() == 0, Code.ALREADY_DONE, "this dispatch has been disputed");
    require(
        dispute.getAmountMicros() > 0
            && dispute.getAmountMicros() <= dispatch.get().getAmountMicros(),
        Code.OUT_OF_RANGE,
        "only what was paid at dispatch is at stake");
    long hold =
        money.hold(
            Hold.Reason.DISPUTED_BILL,
            dispute.getWindow(),
            prosumer.aggregator(),
            prosumer.id(),
            dispute.getAmountMicros());
    dispatch.update(charge -> charge.toBuilder().setDispute(hold).build());
    return Counter.newBuilder().setValue(hold).build();
  }

  /** What it was charged, and what its connection could have earned at full power. */
  private long mostAtStake(Caller prosumer, long window, List<Charge> revisions) {
    Customer customer = state.customer(prosumer.aggregator(), prosumer.id());
    // A member that joined on a past date has no meter in the register of those windows.
    double limitKw =
        Customers.meter(customer, window)
            .or(
                () ->
                    customer.getMetersList().stream()
                        .filter(meter -> customer.getMembershipsCount() > 0)
                        .map(RegisteredMeter::getSpec)
                        .findFirst())
            .map(SensorSpec::getLimitKw)
            .orElse(0.0);
    long earnings = 0;
    WindowRecord record = state.window(window).get();
    for (double price :
        record.hasSettlement()
            ? record.getSettlement().getPrices().getBuyPerKwhList()
            : BusPrices.paid(record, customer.getBus())) {
      earnings += Micros.of(Math.abs(price) * limitKw * charter.calendar().intervalHours());
    }
    return earnings
        + revisions.stream().mapToLong(bill -> Math.max(0, bill.getAmountMicros())).sum()
        + Math.max(0, revisions.get(0).getDispatchMicros());
  }

  /** An aggregator may always give way to its prosumer. To keep the money takes the admins. */
  public void release(Caller aggregator, long id) {
    Hold hold = money.openHold(id);
    require(
        hold.getPayer().equals(aggregator.id())
            && (hold.getReason() == Hold.Reason.UNCONFIRMED_CREDIT
                || hold.getReason() == Hold.Reason.DISPUTED_BILL),
        Code.FORBIDDEN,
        "hold %d is not for a prosumer of %s",
        id,
        aggregator.id());
    money.settle(hold, true);
  }

  private Customer addressee(Caller aggregator, ChargePost post) {
    Customer customer = state.customer(aggregator.id(), post.getProsumer());
    Boxes.requireAddressed(post.getSealed(), aggregator, List.of(customer.getSealingKey()));
    return customer;
  }
}
