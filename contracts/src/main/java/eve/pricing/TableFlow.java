package eve.pricing;

import eve.bids.Horizon;
import eve.grid.Margins;
import eve.grid.PlannedLimits;
import eve.numeric.Doubles;
import eve.wire.PriceRow;
import eve.wire.PriceRow.Kind;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The AC power flow of a round's summed tables, in each interval of the horizon. Immutable. */
public final class TableFlow {
  final BusTable table;
  private final BusTable loads;
  private final PlannedLimits limits;
  private final Horizon horizon;
  private final Margins[] margins;

  public TableFlow(PricedGrid grid, Horizon horizon, BusTable table, BusTable loads) {
    this.table = table;
    this.horizon = horizon;
    limits = grid.limits();
    this.loads = loads;
    margins = new Margins[horizon.intervals()];
    for (int t = 0; t < margins.length; t++) {
      margins[t] = Margins.of(limits, kw(t, table.at(t)), kvar(t, loads.at(t)));
    }
  }

  private double[] kw(int interval, double[] energyKwh) {
    return Doubles.times(1 / horizon.hours(interval), energyKwh);
  }

  private double[] kvar(int interval, double[] loadsKwh) {
    double[] kvar = kw(interval, loadsKwh);
    Arrays.setAll(kvar, bus -> limits.feeder().usualKvar(bus, kvar[bus]));
    return kvar;
  }

  Margins at(int interval) {
    return margins[interval];
  }

  /** What the branches into these buses lose in each interval. */
  public double[] lossKwh(int[] buses) {
    double[] lossKwh = new double[margins.length];
    for (int t = 0; t < lossKwh.length; t++) {
      for (int bus : buses) {
        lossKwh[t] += horizon.hours(t) * limits.feeder().network().lossKw(margins[t].flow(), bus);
      }
    }
    return lossKwh;
  }

  /** Whether the feeder can carry the tables in every interval. */
  boolean isSolved() {
    return Arrays.stream(margins).allMatch(one -> one.scale() == 1);
  }

  /**
   * Whether the first interval that has no flow would have one without a party's table and loads.
   */
  boolean isMendedWithout(BusTable ownTable, BusTable ownLoads) {
    int t =
        IntStream.range(0, margins.length)
            .filter(at -> margins[at].scale() < 1)
            .findFirst()
            .orElseThrow();
    return Margins.carried(
            limits.feeder(),
            kw(t, Doubles.plus(table.at(t), -1, ownTable.at(t))),
            kvar(t, Doubles.plus(loads.at(t), -1, ownLoads.at(t))))
        .isPresent();
  }

  /** Of a balance or a limit. */
  double marginKwh(PriceRow row) {
    return horizon.hours(row.getInterval())
        * margins[row.getInterval()].marginKw(row.getKind(), row.getIndex());
  }

  double[] tangent(PriceRow row) {
    return margins[row.getInterval()].slopes(row.getKind(), row.getIndex());
  }

  /** A new row is the tangent at the tables, and an old one moves a share of the way there. */
  PriceRow renewed(PriceRow row, double share) {
    boolean isNew = row.getSlopesCount() == 0;
    if (row.getKind() == PriceRow.Kind.BEND || (share == 0 && !isNew)) {
      return row;
    }
    double[] tangent = tangent(row);
    PriceRow.Builder moved = row.toBuilder().clearSlopes();
    for (int bus = 0; bus < tangent.length; bus++) {
      moved.addSlopes(
          (float) (isNew ? tangent[bus] : (1 - share) * row.getSlopes(bus) + share * tangent[bus]));
    }
    return moved.build();
  }

  /**
   * What makes a row's margin of its total, and exactly so at this flow. A bend's total is measured
   * from the centre instead.
   */
  double[] levelsKwh(PriceRows rows, BusTable centre) {
    double[] levels = new double[rows.count()];
    for (int k = 0; k < levels.length; k++) {
      PriceRow row = rows.row(k);
      int t = row.getInterval();
      levels[k] =
          row.getKind() == Kind.BEND
              ? -Doubles.dot(rows.slopes(k), centre.at(t))
              : marginKwh(row) - margins[t].scale() * Doubles.dot(rows.slopes(k), table.at(t));
    }
    return levels;
  }

  /** The margin of each bus's limit of one kind, once these rows' relief is counted. */
  double[] spareKw(int interval, Kind kind, List<PriceRow> rows, List<Double> reliefKwh) {
    double[] reliefKw = new double[limits.feeder().size()];
    for (int k = 0; k < rows.size(); k++) {
      PriceRow row = rows.get(k);
      if (row.getInterval() == interval
          && PriceRows.isLimit(row)
          && PlannedLimits.isByFeeding(row.getKind()) == PlannedLimits.isByFeeding(kind)) {
        reliefKw[row.getIndex()] += reliefKwh.get(k) / horizon.hours(interval);
      }
    }
    double[] spareKw = limits.relievedKw(kind, reliefKw);
    Arrays.setAll(spareKw, bus -> spareKw[bus] + margins[interval].marginKw(kind, bus));
    return spareKw;
  }
}
