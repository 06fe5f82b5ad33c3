package eve.pricing;

import eve.grid.Feeder;
import eve.numeric.Doubles;
import eve.wire.BusEnergy;
import eve.wire.BusPower;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntToDoubleFunction;

/** Energy by interval and bus, in kWh and positive into the grid. */
public final class BusTable {
  /** By interval, then by the bus's index. */
  private final double[][] kwh;

  /** Adds up what is listed, in which a bus may occur more than once. */
  public BusTable(Feeder feeder, int intervals, List<BusEnergy> entries) {
    kwh = new double[intervals][feeder.size()];
    for (BusEnergy entry : entries) {
      int bus = feeder.indexOf(entry.getBus());
      for (int t = 0; t < intervals; t++) {
        kwh[t][bus] += entry.getKwh(t);
      }
    }
  }

  /** Lists series by bus id. */
  public static List<BusEnergy> listed(SortedMap<Integer, double[]> byBus) {
    List<BusEnergy> entries = new ArrayList<>();
    byBus.forEach(
        (bus, series) ->
            entries.add(
                BusEnergy.newBuilder().setBus(bus).addAllKwh(Doubles.list(series)).build()));
    return entries;
  }

  /** Lists the energy of powers that each last so many hours. */
  public static List<BusEnergy> of(List<BusPower> powers, double hours) {
    return powers.stream()
        .map(
            bus ->
                BusEnergy.newBuilder()
                    .setBus(bus.getBus())
                    .addAllKwh(
                        Doubles.list(Doubles.times(hours, Doubles.array(bus.getPowerKwList()))))
                    .build())
        .toList();
  }

  /** Adds a table to series by bus id, with a factor for each interval. */
  public static void addTo(
      SortedMap<Integer, double[]> byBus, IntToDoubleFunction factor, List<BusEnergy> table) {
    for (BusEnergy entry : table) {
      double[] series =
          byBus.computeIfAbsent(entry.getBus(), bus -> new double[entry.getKwhCount()]);
      Arrays.setAll(series, t -> series[t] + factor.applyAsDouble(t) * entry.getKwh(t));
    }
  }

  /** The sum of two tables, each with a factor for each interval. */
  static List<BusEnergy> blend(
      IntToDoubleFunction factor,
      List<BusEnergy> table,
      IntToDoubleFunction otherFactor,
      List<BusEnergy> other) {
    SortedMap<Integer, double[]> byBus = new TreeMap<>();
    addTo(byBus, factor, table);
    addTo(byBus, otherFactor, other);
    return listed(byBus);
  }

  /** The sum of all magnitudes. */
  static double grossKwh(List<BusEnergy> table) {
    double sum = 0;
    for (BusEnergy entry : table) {
      for (int t = 0; t < entry.getKwhCount(); t++) {
        sum += Math.abs(entry.getKwh(t));
      }
    }
    return sum;
  }

  /** Each bus's energy in one interval, which the caller must not change. */
  public double[] at(int interval) {
    return kwh[interval];
  }

  /** What it earns at prices that have each bus's intervals in turn. */
  double worth(double[] prices) {
    double worth = 0;
    for (int t = 0; t < kwh.length; t++) {
      for (int bus = 0; bus < kwh[t].length; bus++) {
        worth += kwh[t][bus] * prices[bus * kwh.length + t];
      }
    }
    return worth;
  }
}
