package eve.contracts.settlement;

import static eve.contracts.state.Refusal.require;

import eve.billing.MeteredBill;
import eve.billing.Micros;
import eve.billing.Sharing;
import eve.contracts.account.Money;
import eve.contracts.state.State;
import eve.ledger.Limits;
import eve.pricing.BusPrices;
import eve.wire.Charge;
import eve.wire.ChargePost;
import eve.wire.Code;
import eve.wire.IntervalTotals;
import eve.wire.RevisedWindow;
import eve.wire.SupplierPrices;
import eve.wire.WindowRecord;
import eve.wire.WindowSettlement;
import eve.wire.ZoneAccount;
import java.util.List;

/**
 * The contract's part in a bill by the meters: its settlement, and the fees, VAT and dues in it.
 */
public record BillLevies(State state, Money money) {
  /** Numbers a transaction of bills, and notes one that an invoice may have to take up. */
  public long begin(String aggregator, long window) {
    long serial = state.community().nextSerial(aggregator);
    if (window <= state.standing(aggregator).get().getBilledThrough()) {
      state
          .community()
          .revised(aggregator)
          .at(serial)
          .put(RevisedWindow.newBuilder().setSerial(serial).setWindow(window).build());
    }
    return serial;
  }

  /** Checks a revision, passes its levies on, and returns what the ledger keeps of them. */
  public Charge.Builder take(
      String aggregator, long window, ChargePost post, List<Charge> earlier) {
    WindowRecord record = state.window(window).get();
    WindowSettlement settlement = record.getSettlement();
    require(
        post.getSettlement() == settlement.getNumber()
            && MeteredBill.zoneIn(settlement, aggregator)
                .filter(zone -> !zone.getSilent())
                .isPresent(),
        Code.SUPERSEDED,
        "a bill must follow the latest settlement of window %d, with its zone's totals in it",
        window);
    require(
        earlier.stream().allMatch(bill -> bill.getSettlement() < post.getSettlement()),
        Code.ALREADY_DONE,
        "only a new settlement revises the bill of %s",
        post.getProsumer());
    money.charge(aggregator, Money.GRID_OWNER, post.getFeesMicros());
    money.charge(aggregator, Money.TAX, post.getVatMicros());
    money.charge(aggregator, Money.COMMUNITY, post.getDuesMicros());
    long vatMicros = post.getVatMicros() + earlier.stream().mapToLong(Charge::getVatMicros).sum();
    state.updateZoneAccount(
        window, aggregator, account -> account.setVatMicros(account.getVatMicros() + vatMicros));
    // Otherwise a bill could draw on these accounts.
    require(
        post.getFeesMicros() + earlier.stream().mapToLong(Charge::getFeesMicros).sum() >= 0
            && post.getDuesMicros() + earlier.stream().mapToLong(Charge::getDuesMicros).sum() >= 0
            && (vatMicros >= 0 || isWithinRefund(record, aggregator)),
        Code.OUT_OF_RANGE,
        "the bill of %s gives back more fees, VAT or dues than it took",
        post.getProsumer());
    return Charge.newBuilder()
        .setSettlement(post.getSettlement())
        .setFeesMicros(post.getFeesMicros())
        .setVatMicros(post.getVatMicros())
        .setDuesMicros(post.getDuesMicros());
  }

  /** VAT is negative where a purchase is: at a negative price, or if a schedule was sold dear. */
  private boolean isWithinRefund(WindowRecord record, String aggregator) {
    ZoneAccount account = state.zoneAccount(record.getWindow(), aggregator).get();
    SupplierPrices prices = record.getSettlement().getPrices();
    double worth = 0;
    for (int t = 0; t < prices.getBuyPerKwhCount(); t++) {
      IntervalTotals sums = account.getTotals().getIntervals(t);
      worth +=
          Sharing.kwh(sums.getImportMwh() + sums.getDeficitMwh() + sums.getSurplusMwh())
              * (Math.abs(prices.getBuyPerKwh(t))
                  + Math.abs(prices.getSellPerKwh(t))
                  + BusPrices.widest(record, t));
    }
    return account.getVatMicros()
        >= -Micros.of(worth * record.getCommunity().getFees().getVatRate()) - Limits.MAX_PROSUMERS;
  }
}
