package eve.pricing;

import eve.numeric.Doubles;
import eve.wire.PriceRow;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The rows of a round, which turn their own prices into the buses', and the buses' energies into
 * their own totals. A bus is its index in the feeder. Immutable.
 */
public final class PriceRows {
  private final int intervals;
  private final List<PriceRow> rows;
  private final int[] interval;

  /** By row, then bus. */
  private final double[][] slopes;

  private PriceRows(int intervals, List<PriceRow> rows, double[][] slopes) {
    this.intervals = intervals;
    this.rows = rows;
    this.slopes = slopes;
    interval = rows.stream().mapToInt(PriceRow::getInterval).toArray();
  }

  /** A market without a feeder has one row for each interval: its balance. */
  static PriceRows onOneBus(int intervals) {
    List<PriceRow> rows =
        IntStream.range(0, intervals)
            .mapToObj(t -> PriceRow.newBuilder().setInterval(t).build())
            .toList();
    return new PriceRows(
        intervals, rows, rows.stream().map(row -> new double[] {1}).toArray(double[][]::new));
  }

  static PriceRows of(PricedGrid grid, int intervals, List<PriceRow> rows) {
    return new PriceRows(
        intervals,
        rows,
        rows.stream()
            .map(
                row ->
                    row.getKind() == PriceRow.Kind.BEND
                        ? grid.bends().get(row.getIndex()).slopes()
                        : IntStream.range(0, row.getSlopesCount())
                            .mapToDouble(row::getSlopes)
                            .toArray())
            .toArray(double[][]::new));
  }

  static boolean isLimit(PriceRow row) {
    return row.getKind() != PriceRow.Kind.BALANCE && row.getKind() != PriceRow.Kind.BEND;
  }

  /** The same for a row in every round, whatever its slopes. */
  static long key(PriceRow row) {
    return key(row.getKind(), row.getInterval(), row.getIndex());
  }

  static long key(PriceRow.Kind kind, int interval, int index) {
    return ((long) interval << Integer.SIZE | index) << Byte.SIZE | kind.getNumber();
  }

  public int count() {
    return interval.length;
  }

  List<PriceRow> list() {
    return rows;
  }

  PriceRow row(int k) {
    return rows.get(k);
  }

  double[] slopes(int k) {
    return slopes[k];
  }

  /** A bus's price in each interval. */
  public double[] pricesAt(int bus, double[] rowPrices) {
    double[] prices = new double[intervals];
    for (int k = 0; k < interval.length; k++) {
      prices[interval[k]] += slopes[k][bus] * rowPrices[k];
    }
    return prices;
  }

  /** Every bus's intervals in turn. */
  double[] prices(double[] rowPrices) {
    double[] prices = new double[slopes[0].length * intervals];
    for (int k = 0; k < interval.length; k++) {
      for (int bus = 0; bus < slopes[k].length; bus++) {
        prices[bus * intervals + interval[k]] += slopes[k][bus] * rowPrices[k];
      }
    }
    return prices;
  }

  /** Adds one bus's energy to each row's total. */
  public void addTotals(int bus, double[] energyKwh, double[] totalsKwh) {
    for (int k = 0; k < interval.length; k++) {
      totalsKwh[k] += slopes[k][bus] * energyKwh[interval[k]];
    }
  }

  double[] totals(BusTable table) {
    double[] totalsKwh = new double[interval.length];
    for (int k = 0; k < totalsKwh.length; k++) {
      totalsKwh[k] = Doubles.dot(slopes[k], table.at(interval[k]));
    }
    return totalsKwh;
  }

  /** Adds how one bus's energy moves with its prices to how the totals move with the rows'. */
  public void addSlopes(int bus, double[] byInterval, double[] byRow) {
    int count = interval.length;
    double[] here = new double[count];
    for (int k = 0; k < count; k++) {
      here[k] = slopes[k][bus];
    }
    for (int k = 0; k < count; k++) {
      int line = interval[k] * intervals;
      for (int j = 0; j < count; j++) {
        byRow[k * count + j] += here[k] * here[j] * byInterval[line + interval[j]];
      }
    }
  }
}
