package eve.aggregator.pricing;

import eve.numeric.Doubles;
import eve.numeric.SquareMatrix;
import eve.pricing.PriceRows;
import eve.pricing.Probes;
import eve.wire.BusDetail;
import eve.wire.ProbeAnswer;

/** What some buses' answers to one probe add up to along the rows. Belongs to one thread. */
final class RowSums {
  private final Probes probes;
  private final int probe;
  private final PriceRows rows;
  private final double[] totalsKwh;

  /** These three are empty if no slopes are asked for. */
  private final double[] slope;

  private final double[] drift;
  private final double[] shiftKwh;

  private double cost;
  private double bound;
  private double lever;
  private double baseWorth;
  private double stepWorth;

  RowSums(Probes probes, int probe, PriceRows rows, boolean withSlopes) {
    this.probes = probes;
    this.probe = probe;
    this.rows = rows;
    int sloped = withSlopes ? rows.count() : 0;
    totalsKwh = new double[rows.count()];
    slope = new double[sloped * sloped];
    drift = new double[sloped];
    shiftKwh = new double[sloped];
  }

  boolean hasSlopes() {
    return drift.length > 0;
  }

  void add(int bus, ProbeSums sums) {
    rows.addTotals(bus, sums.energyKwh, totalsKwh);
    cost += sums.cost;
    bound += sums.bound;
    lever += sums.lever;
    double[] own = sums.slope.toArray();
    if (hasSlopes()) {
      rows.addSlopes(bus, own, slope);
      rows.addTotals(bus, sums.drift, drift);
    }
    if (probes.areByBus()) {
      baseWorth += Doubles.dot(probes.base(bus), sums.energyKwh);
      stepWorth += Doubles.dot(probes.step(bus), sums.energyKwh);
    }
    if (probes.areByBus() && hasSlopes()) {
      double[] offRows =
          Doubles.plus(rows.pricesAt(bus, probes.rowPrices(probe)), -1, probes.prices(probe, bus));
      rows.addTotals(bus, SquareMatrix.times(own, offRows), shiftKwh);
    }
  }

  void add(RowSums other) {
    Doubles.addTo(totalsKwh, 1, other.totalsKwh);
    Doubles.addTo(slope, 1, other.slope);
    Doubles.addTo(drift, 1, other.drift);
    Doubles.addTo(shiftKwh, 1, other.shiftKwh);
    cost += other.cost;
    bound += other.bound;
    lever += other.lever;
    baseWorth += other.baseWorth;
    stepWorth += other.stepWorth;
  }

  ProbeAnswer toAnswer() {
    ProbeAnswer.Builder answer =
        ProbeAnswer.newBuilder()
            .addAllEnergyKwh(Doubles.list(totalsKwh))
            .setCost(cost)
            .setBound(bound)
            .setLever(lever)
            .addAllDrift(Doubles.list(drift));
    for (int at = 0; !probes.areByBus() && at < slope.length; at++) {
      answer.addSlope(slope[at]);
    }
    return answer.build();
  }

  BusDetail.Answer toDetail() {
    BusDetail.Answer.Builder detail =
        BusDetail.Answer.newBuilder()
            .setBaseWorth(baseWorth)
            .setStepWorth(stepWorth)
            .addAllShiftKwh(Doubles.list(shiftKwh));
    int count = drift.length;
    for (int k = 0; k < count; k++) {
      for (int j = 0; j <= k; j++) {
        detail.addSlope((float) ((slope[k * count + j] + slope[j * count + k]) / 2));
      }
    }
    return detail.build();
  }
}
