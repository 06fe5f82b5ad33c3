package eve.contracts;

import com.google.protobuf.ByteString;
import com.google.protobuf.MessageLite;
import eve.billing.Customers;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.genesis.Charter;
import eve.genesis.MarketRules;
import eve.ledger.Protocol;
import eve.wire.BusPowers;
import eve.wire.ChargePost;
import eve.wire.ClockKind;
import eve.wire.Code;
import eve.wire.Customer;
import eve.wire.Dispute;
import eve.wire.Motion;
import eve.wire.Operation;
import eve.wire.Progress;
import eve.wire.Upgrade;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/** Plays many windows on a {@link TestLedger}, on which disputes take three. */
final class TestMarket {
  static final int DISPUTE_WINDOWS = 3;

  final TestLedger ledger;

  /** The zones that report, and those that bill. */
  final List<String> reporting = new ArrayList<>(List.of("agg1", "agg2", "agg3"));

  final List<String> billing = new ArrayList<>(reporting);

  TestMarket(ClockKind clock, Protocol protocol) {
    ledger =
        new TestLedger(
            clock,
            MarketRules.defaults().toBuilder()
                .setDisputeWindows(DISPUTE_WINDOWS)
                .setRoundTimeoutSeconds(5)
                .setReadingsClosePercent(2)
                .setAuditOneIn(0));
    if (protocol.equals(Protocol.FIRST)) {
      // So far, a network that was founded at 1 would differ only by these.
      ledger.state.values.remove(ByteString.copyFrom(state().amendments().key()));
      changeProgress(progress -> progress.clearClosedThrough());
    }
  }

  State state() {
    return new State(ledger.state);
  }

  <V extends MessageLite> void plant(Slot<V> slot, V value) {
    ledger.state.values.put(ByteString.copyFrom(slot.key()), value.toByteString());
  }

  void changeProgress(UnaryOperator<Progress.Builder> change) {
    State state = state();
    state.updateProgress(change);
    plant(state.clock(), state.clock().get());
  }

  void voteForTwo() {
    ledger.carry(Motion.newBuilder().setUpgrade(Upgrade.newBuilder().setProtocolVersion(2)));
    ledger.block();
  }

  void kill(String aggregator) {
    reporting.remove(aggregator);
    billing.remove(aggregator);
  }

  /** Under the stepped clock, plays windows in which nobody is dispatched. */
  void play(int windows) {
    for (int played = 0; played < windows; played++) {
      ledger.deliver();
      settle();
    }
  }

  /** Under the stepped clock, plays a window in which p1 pays this much at dispatch. */
  void playWithDispatch(long micros) {
    ledger.closeBidding();
    ledger.price();
    long window = ledger.progress().getDispatchedThrough() + 1;
    ledger.accept(
        "agg1",
        Operation.newBuilder()
            .setPostDispatch(TestLedger.charges(window, ledger.charge("agg1", "p1", micros))));
    ledger.finishDispatch();
    settle();
  }

  private void settle() {
    ledger.closeReadings();
    while (ledger.progress().getVerificationRound() != 0) {
      work();
    }
  }

  /** Under the wall clock, makes each block that is needed until this window is verified. */
  void runUntilVerified(long window) {
    while (ledger.progress().getVerifiedThrough() < window) {
      if (ledger.progress().getTiming()) {
        work();
      } else {
        ledger.jumpTo(ledger.progress().getNextDeadlineMillis() - TestLedger.START.toEpochMilli());
      }
    }
  }

  /** Does what the aggregators can do now, or else lets a second pass. */
  private void work() {
    long window = ledger.progress().getVerifiedThrough() + 1;
    int round = ledger.progress().getVerificationRound();
    List<String> due =
        reporting.stream()
            .filter(
                name ->
                    round == 2
                        || (round == 1
                            && !state().report(window, Charter.zoneNamed(name)).exists()))
            .toList();
    if (!due.isEmpty()) {
      due.forEach(
          name -> ledger.accept(name, round == 1 ? ledger.report(name, 0) : ledger.noFit()));
    } else if (ledger.progress().getDispatching()
        && !ledger
            .window(ledger.progress().getDispatchedThrough() + 1)
            .getAwaitedList()
            .isEmpty()) {
      ledger.finishDispatch();
    } else {
      ledger.serve(1);
    }
    billing.forEach(this::bill);
  }

  /** Posts every bill that an aggregator owes, each of 7. */
  void bill(String aggregator) {
    for (long window = state().standing(aggregator).get().getBilledThrough() + 1;
        window <= ledger.progress().getVerifiedThrough();
        window++) {
      for (Customer customer : state().customers(aggregator).list()) {
        if (Customers.isActive(customer, window)) {
          ledger.accept(aggregator, nextRevision(customer.getId(), window, 0));
        }
      }
      ledger.accept(
          aggregator,
          Operation.newBuilder().setPostVerifiedTotals(BusPowers.newBuilder().setWindow(window)));
    }
  }

  Operation.Builder nextRevision(String prosumer, long window, long heldMicros) {
    String aggregator = ledger.aggregatorOf(prosumer);
    ChargePost.Builder post =
        ledger
            .charge(aggregator, prosumer, 7)
            .setHeldMicros(heldMicros)
            .setRevision(state().bills(window, aggregator, prosumer).get().getRevisionsCount())
            .setReadingsSeen(
                state()
                    .readings(window, aggregator, "m" + prosumer.substring(1))
                    .get()
                    .getPartsCount());
    return Operation.newBuilder().setPostBills(TestLedger.charges(window, post));
  }

  /** Returns what a dispute would be answered now. */
  Code dispute(String prosumer, long window, int revision) {
    Dispute.Builder dispute =
        Dispute.newBuilder().setWindow(window).setRevision(revision).setAmountMicros(1);
    return ledger.attempt(prosumer, Operation.newBuilder().setDisputeBill(dispute)).getCode();
  }

  /** Returns what a reading would be answered now. */
  Code read(String meter, long window) {
    return ledger.attempt(meter, ledger.reading(meter, window, 0, 2)).getCode();
  }

  long keysIn(Slot<?> place) {
    ByteString prefix = ByteString.copyFrom(place.key());
    return ledger.state.values.keySet().stream().filter(key -> key.startsWith(prefix)).count();
  }
}
