package eve.contracts.settlement;

import eve.contracts.account.Money;
import eve.contracts.state.Charters;
import eve.contracts.state.State;
import eve.wire.Charge;
import eve.wire.InvoiceRun;
import eve.wire.WindowSettlement;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Checks the accounts of settlement by the meters against the settlements and the bills. */
public record CommunityAudit(Charters charters, State state) {
  /** Returns what does not add up. */
  public List<String> problems() {
    List<String> problems = new ArrayList<>();
    long[] gridMicros = {0};
    long[] taxMicros = {0};
    if (state.community().exists()) {
      state
          .windows()
          .scanAfter(
              state.windows(),
              record -> {
                WindowSettlement settlement = record.getSettlement();
                gridMicros[0] += settlement.getGridMicros();
                if (settlement.getZonesList().stream()
                        .mapToLong(WindowSettlement.Zone::getPaidMicros)
                        .sum()
                    != settlement.getSupplierMicros()
                        + settlement.getGridMicros()
                        + settlement.getGainMicros()) {
                  problems.add(
                      "the zones' payments for window "
                          + record.getWindow()
                          + " are not what was paid on");
                }
                return true;
              });
      for (String aggregator : charters.latest().zoneAggregators()) {
        state
            .bills(aggregator)
            .scanAfter(
                state.bills(aggregator),
                bills -> {
                  gridMicros[0] +=
                      bills.getRevisionsList().stream().mapToLong(Charge::getFeesMicros).sum();
                  taxMicros[0] +=
                      bills.getRevisionsList().stream().mapToLong(Charge::getVatMicros).sum();
                  return true;
                });
        checkInvoices(aggregator, problems);
      }
    }
    checkPool(Money.GRID_OWNER, "the fees", gridMicros[0], problems);
    checkPool(Money.TAX, "the bills' VAT", taxMicros[0], problems);
    return problems;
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
