package eve.pricing;

import eve.bids.Horizon;
import eve.bids.Terms;
import eve.numeric.Doubles;
import eve.wire.MarketTerms;
import eve.wire.PriceRow;
import eve.wire.PricingRequest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/** The rows and prices with which an attempt starts, where each bus has its own price. */
final class Openings {
  private Openings() {}

  /**
   * That of a window.
   *
   * @param last where the window before ended, on the same grid; empty for a cold start
   */
  static PricingRequest of(MarketTerms terms, PricedGrid grid, PricingRequest last) {
    Horizon horizon = Horizon.of(terms);
    MessageRoom room = MessageRoom.of(terms, grid);
    List<PriceRow> rows = new ArrayList<>();
    List<Double> prices = Doubles.list(Terms.initialPrices(terms));
    int lastIntervals =
        (int)
            last.getRowsList().stream()
                .filter(row -> row.getKind() == PriceRow.Kind.BALANCE)
                .count();
    for (int t = 0; t < horizon.intervals(); t++) {
      PriceRow.Builder balance =
          lastIntervals == 0
              ? PriceRow.newBuilder().addAllSlopes(Collections.nCopies(grid.feeder().size(), 1f))
              : last.getRows(before(horizon, t, lastIntervals)).toBuilder();
      rows.add(balance.setInterval(t).build());
    }
    int bends = room.bends(grid.bends().size());
    for (int at = 0; at < horizon.intervals() * bends; at++) {
      rows.add(
          PriceRow.newBuilder()
              .setKind(PriceRow.Kind.BEND)
              .setInterval(at / bends)
              .setIndex(at % bends)
              .build());
      prices.add(0.0);
    }
    int mostRows = room.mostRows();
    for (int t = 0; t < horizon.intervals(); t++) {
      for (int k = 0; k < last.getRowsCount() && rows.size() < mostRows; k++) {
        PriceRow row = last.getRows(k);
        if (PriceRows.isLimit(row) && row.getInterval() == before(horizon, t, lastIntervals)) {
          rows.add(row.toBuilder().setInterval(t).build());
          prices.add(last.getProbes(0).getPrices(k));
        }
      }
    }
    return at(terms, grid, rows, Doubles.array(prices));
  }

  /** The last window's interval that says most about one of this: its advice, if it gave any. */
  private static int before(Horizon horizon, int interval, int lastIntervals) {
    return Math.min(
        lastIntervals - 1,
        lastIntervals > horizon.window()
            ? horizon.window() + horizon.firstStep(interval) / horizon.laterSpan()
            : interval);
  }

  /** That from these rows and their prices. The bends start without any, at a new centre. */
  static PricingRequest at(
      MarketTerms terms, PricedGrid grid, List<PriceRow> rows, double[] rowPrices) {
    double[] prices = new double[rows.size()];
    Arrays.setAll(prices, k -> rows.get(k).getKind() == PriceRow.Kind.BEND ? 0 : rowPrices[k]);
    return PricingRequest.newBuilder()
        .addAllRows(rows)
        .addAllBasePrices(
            Doubles.list(PriceRows.of(grid, Horizon.of(terms).intervals(), rows).prices(prices)))
        .addAllProbes(
            Attempts.openingProbes(terms, prices).stream()
                .limit(MessageRoom.of(terms, grid).openingProbes(rows.size()))
                .toList())
        .build();
  }
}
