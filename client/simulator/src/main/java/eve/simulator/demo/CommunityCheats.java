package eve.simulator.demo;

import eve.formats.BadInputException;
import eve.wire.ChargePost;
import eve.wire.IntervalTotals;
import eve.wire.Operation;
import java.util.List;

/** How a community's aggregator can cheat in a demo. */
public record CommunityCheats(boolean shifts, boolean overcharges) {
  public static final String FORMS = "shift:agg1 and overcharge:agg1";

  private static final long OVERCHARGE_MICROS = 250_000;
  private static final int SHIFTED_PARTS = 10;

  public static CommunityCheats of(List<String> typed) {
    typed.stream()
        .filter(cheat -> !List.of(FORMS.split(" and ")).contains(cheat))
        .findFirst()
        .ifPresent(
            cheat -> {
              throw new BadInputException(
                  "--cheat " + cheat + ": with --community there are " + FORMS + ".");
            });
    return new CommunityCheats(typed.contains("shift:agg1"), typed.contains("overcharge:agg1"));
  }

  Operation falsify(Operation honest) {
    Operation.Builder told = honest.toBuilder();
    if (shifts && honest.hasPostTotals()) {
      told.getPostTotalsBuilder().getIntervalsBuilderList().forEach(CommunityCheats::shift);
    }
    if (overcharges && honest.hasPostBills()) {
      ChargePost.Builder first = told.getPostBillsBuilder().getChargesBuilder(0);
      first
          .setAmountMicros(first.getAmountMicros() + OVERCHARGE_MICROS)
          .setFeesMicros(first.getFeesMicros() + OVERCHARGE_MICROS);
    }
    return told.build();
  }

  /** With D and G both lower, less counts as shared, and it keeps what its members pay for that. */
  private static void shift(IntervalTotals.Builder sums) {
    long mwh = Math.min(sums.getPassiveDeficitMwh(), sums.getPassiveSurplusMwh()) / SHIFTED_PARTS;
    sums.setDeficitMwh(sums.getDeficitMwh() - mwh)
        .setSurplusMwh(sums.getSurplusMwh() - mwh)
        .setImportMwh(sums.getImportMwh() - mwh)
        .setExportMwh(sums.getExportMwh() - mwh)
        .setPassiveDeficitMwh(sums.getPassiveDeficitMwh() - mwh)
        .setPassiveSurplusMwh(sums.getPassiveSurplusMwh() - mwh);
  }
}
