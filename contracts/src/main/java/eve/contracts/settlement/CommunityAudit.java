package eve.contracts.settlement;

import com.google.protobuf.MessageLite;
import eve.contracts.account.Money;
import eve.contracts.state.Charters;
import eve.contracts.state.Slot;
import eve.contracts.state.State;
import eve.wire.Bills;
import eve.wire.Charge;
import eve.wire.InvoiceRun;
import eve.wire.Pruning;
import eve.wire.WindowRecord;
import eve.wire.WindowSettlement;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;

/** Checks the accounts of settlement by the meters against the settlements and the bills. */
public record CommunityAudit(Charters charters, State state) {
  /** Adds a window to a ledger's sums, which stand in for it once it has left the state. */
  public static void count(WindowRecord record, Pruning.Builder sums) {
    WindowSettlement settlement = record.getSettlement();
    sums.setGridMicros(sums.getGridMicros() + settlement.getGridMicros());
    if (settlement.getZonesList().stream().mapToLong(WindowSettlement.Zone::getPaidMicros).sum()
        != settlement.getSupplierMicros()
            + settlement.getGridMicros()
            + settlement.getGainMicros()) {
      sums.setUnbalancedWindow(record.getWindow());
    }
  }

  /** The same for a prosumer's bills. */
  public static void count(Bills bills, Pruning.Builder sums) {
    for (Charge bill : bills.getRevisionsList()) {
      sums.setGridMicros(sums.getGridMicros() + bill.getFeesMicros());
      sums.setTaxMicros(sums.getTaxMicros() + bill.getVatMicros());
    }
  }

  /** Returns what does not add up. */
  public List<String> problems() {
    List<String> problems = new ArrayList<>();
    List<Pruning> ledgers = new ArrayList<>();
    if (state.community().exists()) {
      ledgers.add(sumsOf(State.GLOBAL, state.windows(), CommunityAudit::count));
      if (ledgers.get(0).getUnbalancedWindow() != 0) {
        problems.add(
            "the zones' payments for window "
                + ledgers.get(0).getUnbalancedWindow()
                + " are not what was paid on");
      }
      for (String aggregator : charters.latest().zoneAggregators()) {
        ledgers.add(sumsOf(aggregator, state.bills(aggregator), CommunityAudit::count));
        checkInvoices(aggregator, problems);
      }
    }
    checkPool(
        Money.GRID_OWNER,
        "the fees",
        ledgers.stream().mapToLong(Pruning::getGridMicros).sum(),
        problems);
    checkPool(
        Money.TAX,
        "the bills' VAT",
        ledgers.stream().mapToLong(Pruning::getTaxMicros).sum(),
        problems);
    return problems;
  }

  private <V extends MessageLite> Pruning sumsOf(
      String ledger, Slot<V> table, BiConsumer<V, Pruning.Builder> counter) {
    Pruning.Builder sums = state.pruning(ledger).get().toBuilder();
    table.scanAfter(
        table,
        value -> {
          counter.accept(value, sums);
          return true;
        });
    return sums.build();
  }

  private void checkPool(String pool, String what, long dueMicros, List<String> problems) {
    long gotMicros =
        new Money(state).balance(pool) + state.community().paidOut(pool).get().getValue();
    if (gotMicros != dueMicros) {
      problems.add(
          pool + " has had " + gotMicros + " millionths, but " + what + " come to " + dueMicros);
    }
  }

  private void checkInvoices(String aggregator, List<String> problems) {
    long next = 1;
    for (InvoiceRun run : state.community().invoiceRuns(aggregator).list()) {
      List<Long> shares =
          state
              .community()
              .invoices(aggregator, run.getMonth())
              .pick(invoice -> Optional.of(invoice.getGainMicros()));
      if (run.getFirstNumber() != next
          || shares.size() != run.getPosted()
          || shares.stream().mapToLong(Long::longValue).sum() > run.getGainMicros()) {
        problems.add(
            "the invoices of "
                + aggregator
                + " from number "
                + next
                + " have a gap, or share out more than was gained");
      }
      next += run.getInvoices();
    }
  }
}
