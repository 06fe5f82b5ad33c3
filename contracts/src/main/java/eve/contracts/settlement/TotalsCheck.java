package eve.contracts.settlement;

import static eve.contracts.state.Refusal.require;

import eve.billing.Micros;
import eve.billing.Sharing;
import eve.billing.ZoneSums;
import eve.genesis.Charter;
import eve.ledger.Limits;
import eve.wire.Code;
import eve.wire.IntervalTotals;
import eve.wire.Rules;
import eve.wire.ZoneAccount;
import eve.wire.ZoneTotals;
import java.util.stream.LongStream;

/**
 * What the contract can check of a zone's totals without its readings. An audit checks the rest.
 */
record TotalsCheck(Charter charter, Rules rules) {
  /** Each member's schedule is rounded to a milliwatt-hour. */
  private static final long ROUNDING_MWH = Limits.MAX_PROSUMERS;

  /** Returns the most energy of an interval for which all zones' payments stay within range. */
  long mostMwh() {
    double widestPrice = rules.getShedPricePerKwh() - rules.getSpillPricePerKwh();
    return Sharing.mwh(
        Math.min(
            Limits.MAX_POWER_KW * charter.calendar().intervalHours(),
            Micros.units(Limits.MAX_AMOUNT_MICROS)
                / (16 * widestPrice * charter.intervals() * charter.zones())));
  }

  void check(ZoneTotals totals, ZoneAccount account) {
    require(
        totals.getIntervalsCount() == charter.intervals(),
        Code.MALFORMED,
        "totals are needed for each interval");
    for (int t = 0; t < charter.intervals(); t++) {
      IntervalTotals sums = totals.getIntervals(t);
      require(
          LongStream.of(
                      sums.getDeficitMwh(),
                      sums.getSurplusMwh(),
                      sums.getImportMwh(),
                      sums.getExportMwh(),
                      sums.getPassiveDeficitMwh(),
                      sums.getPassiveSurplusMwh())
                  .allMatch(mwh -> mwh >= 0 && mwh <= mostMwh())
              && sums.getPassiveDeficitMwh() <= Math.min(sums.getDeficitMwh(), sums.getImportMwh())
              && sums.getPassiveSurplusMwh() <= Math.min(sums.getSurplusMwh(), sums.getExportMwh()),
          Code.OUT_OF_RANGE,
          "the totals of interval %d are out of range",
          t);
      // Without schedules its dispatch may have been cut short, and only an audit can tell.
      require(
          account.getSchedulesCount() == 0
              || Math.abs(
                      ZoneSums.scheduledMwh(sums)
                          - ZoneSums.scheduledMwh(account, t, charter.calendar().intervalHours()))
                  <= ROUNDING_MWH,
          Code.OUT_OF_RANGE,
          "in interval %d, D less G is not the readings less the schedules",
          t);
    }
  }
}
