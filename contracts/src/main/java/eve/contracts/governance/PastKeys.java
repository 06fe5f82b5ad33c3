package eve.contracts.governance;

import static eve.contracts.state.Refusal.require;

import eve.contracts.state.Boxes;
import eve.contracts.state.Caller;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.ledger.Limits;
import eve.wire.Code;
import eve.wire.Customer;
import eve.wire.Empty;
import eve.wire.InvoiceRun;
import eve.wire.Notice;
import eve.wire.ResealedKeys;
import eve.wire.ResealedPost;
import eve.wire.Resealing;
import eve.wire.Resealings;
import eve.wire.Statement;
import java.util.List;

/**
 * The keys to a prosumer's past, which its aggregator owes it once a vote has given it new ones.
 */
public record PastKeys(State state) {
  /** No window has this number, so it holds the box that also serves all later windows. */
  private static final long LATER = 0;

  /** Notes the debt. A further change of keys begins it anew. */
  void owe(String aggregator, Customer customer) {
    Slot<InvoiceRun> runs = state.community().invoiceRuns(aggregator);
    state
        .community()
        .resealings(aggregator)
        .at(customer.getId())
        .put(
            Resealing.newBuilder()
                .setProsumer(customer.getId())
                .setSealingKey(customer.getSealingKey())
                .setNextWindow(customer.getFirstWindow())
                .setLastWindow(state.progress().getBiddingWindow())
                .setNextMonth(
                    runs.listAfter(runs, 1).stream()
                        .mapToInt(InvoiceRun::getMonth)
                        .findFirst()
                        .orElse(1))
                .setLastMonth(
                    (int) state.community().lastInvoicedMonth(aggregator).get().getValue())
                .build());
    state
        .overlay()
        .emit(aggregator, Notice.newBuilder().setCorrectionDue(Empty.getDefaultInstance()));
  }

  public Resealings owedBy(Caller aggregator) {
    Slot<Resealing> owed = state.community().resealings(aggregator.id());
    return Resealings.newBuilder().addAllResealings(owed.listAfter(owed, Limits.MAX_ITEMS)).build();
  }

  public void post(Caller aggregator, ResealedPost post) {
    Resealing owed = post.getOwed();
    Slot<Resealing> slot =
        state
            .community()
            .resealings(aggregator.id())
            .at(state.customer(aggregator.id(), owed.getProsumer()).getId());
    require(
        slot.exists() && slot.get().equals(owed),
        Code.ALREADY_DONE,
        "this part of the past of %s is not owed",
        owed.getProsumer());
    require(
        post.getWindows() >= 0
            && post.getWindows() <= windowsLeft(owed)
            && post.getMonths() >= 0
            && post.getMonths() <= monthsLeft(owed)
            && post.getBoxesCount() <= Limits.MAX_ITEMS,
        Code.OUT_OF_RANGE,
        "a part covers no more than is owed, with at most %d boxes",
        Limits.MAX_ITEMS);
    Resealing rest =
        owed.toBuilder()
            .setNextWindow(owed.getNextWindow() + post.getWindows())
            .setNextMonth(owed.getNextMonth() + post.getMonths())
            .build();
    post.getBoxesList().forEach(box -> keep(aggregator, owed, rest, box));
    if (windowsLeft(rest) + monthsLeft(rest) == 0) {
      slot.delete();
    } else {
      slot.put(rest);
    }
  }

  /**
   * Adds the keys of a window to its statement. A standing bid and the last dispatch outlive the
   * change, so later windows get those of the window in which it was made.
   */
  public Statement addTo(Statement statement, String aggregator, long window) {
    Slot<ResealedKeys> boxes =
        state.community().resealedWindows(aggregator, statement.getCustomer().getId());
    return boxes
        .at(window)
        .find()
        .or(() -> boxes.at(LATER).find().filter(last -> last.getWindow() < window))
        .map(box -> statement.toBuilder().setResealed(box).build())
        .orElse(statement);
  }

  public static long windowsLeft(Resealing owed) {
    return Math.max(0, owed.getLastWindow() + 1 - owed.getNextWindow());
  }

  public static int monthsLeft(Resealing owed) {
    return Math.max(0, owed.getLastMonth() + 1 - owed.getNextMonth());
  }

  private void keep(Caller aggregator, Resealing owed, Resealing rest, ResealedKeys box) {
    Boxes.requireAddressed(box.getSealed(), aggregator, List.of(owed.getSealingKey()));
    require(
        box.getMonth() == 0
            ? box.getWindow() >= owed.getNextWindow() && box.getWindow() < rest.getNextWindow()
            : box.getWindow() == 0
                && box.getMonth() >= owed.getNextMonth()
                && box.getMonth() < rest.getNextMonth(),
        Code.OUT_OF_RANGE,
        "each box is for one of the windows or months that its part covers");
    if (box.getMonth() != 0) {
      state
          .community()
          .resealedInvoices(aggregator.id(), owed.getProsumer())
          .at(box.getMonth())
          .put(box);
      return;
    }
    Slot<ResealedKeys> boxes =
        state.community().resealedWindows(aggregator.id(), owed.getProsumer());
    boxes.at(box.getWindow()).put(box);
    if (box.getWindow() == owed.getLastWindow()) {
      boxes.at(LATER).put(box);
    }
  }
}
