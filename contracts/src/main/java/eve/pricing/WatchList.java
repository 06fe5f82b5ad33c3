package eve.pricing;

import eve.grid.Feeder;
import eve.grid.PlannedLimits;
import eve.wire.PriceRow;
import eve.wire.PriceRow.Kind;
import eve.wire.RowState;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** Which of a feeder's many limits get rows: the few that matter. Immutable. */
final class WatchList {
  /** A limit is near within this share of its rating, or this voltage. */
  private static final double NEAR_SHARE = 0.05;

  private static final double NEAR_PU = 0.002;

  /** A limit counts as reached within this share of what is near. */
  private static final double REACHED = 0.2;

  /** A limit counts as kept within half of what would be reported as broken. */
  private static final double KEPT_SHARE = 5e-4;

  private static final double KEPT_PU = 5e-5;

  /** Of one kind, in one interval and round. */
  private static final int MOST_NEW = 6;

  private static final double ALL_BUT_ROUNDING = 1 - 1e-9;

  private final PlannedLimits limits;
  private final List<PriceRow> watched;
  private final SortedSet<Long> keys = new TreeSet<>();

  /** By interval, kind and bus, with the latest step's relief. */
  private final double[][][] spareKw;

  WatchList(PricedGrid grid, int intervals, TableFlow flow, RowState last, List<PriceRow> watched) {
    this.watched = watched;
    limits = grid.limits();
    watched.forEach(row -> keys.add(PriceRows.key(row)));
    spareKw = new double[intervals][][];
    Arrays.setAll(
        spareKw,
        t ->
            PlannedLimits.KINDS.stream()
                .map(kind -> flow.spareKw(t, kind, last.getRowsList(), last.getReliefKwhList()))
                .toArray(double[][]::new));
  }

  /**
   * The most that a limit with a row, or one without, is over by; 1 is what still counts as kept.
   */
  double worstExcess(boolean withRow) {
    double worst = 0;
    for (int t = 0; t < spareKw.length; t++) {
      for (Kind kind : PlannedLimits.KINDS) {
        double[] spare = spareKw(t, kind);
        for (int bus = 0; bus < spare.length; bus++) {
          if (spare[bus] < 0 && keys.contains(PriceRows.key(kind, t, bus)) == withRow) {
            worst = Math.max(worst, -spare[bus] / limits.inKw(kind, bus, KEPT_SHARE, KEPT_PU));
          }
        }
      }
    }
    return worst;
  }

  /**
   * The next round's rows, of which the new ones have no slopes yet. Where there is no room for
   * all, those that are needed stay, and of the rest those that are furthest over their limits.
   * Unless they are kept, the bends make way for limits that are broken.
   */
  List<PriceRow> next(
      IntPredicate isNeeded, IntPredicate mayStay, int mostRows, boolean keepsBends) {
    List<PriceRow> rows = new ArrayList<>();
    List<PriceRow> wanted = new ArrayList<>();
    for (int k = 0; k < watched.size(); k++) {
      PriceRow row = watched.get(k);
      if (!PriceRows.isLimit(row) || isNeeded.test(k)) {
        rows.add(row);
      } else if (mayStay.test(k) || depth(row) < 1) {
        wanted.add(row);
      }
    }
    for (int t = 0; t < spareKw.length; t++) {
      for (Kind kind : PlannedLimits.KINDS) {
        wanted.addAll(newcomers(t, kind));
      }
    }
    if (!keepsBends
        && mostRows > 0
        && rows.size() + wanted.stream().filter(row -> depth(row) < 0).count() > mostRows) {
      rows.removeIf(row -> row.getKind() == Kind.BEND);
    }
    wanted.stream()
        .sorted(Comparator.comparingDouble(this::depth))
        .limit(Math.max(0, mostRows - rows.size()))
        .forEach(rows::add);
    return rows;
  }

  /**
   * Near limits that are broken, or worse than their neighbours in the tree, the worst first. One
   * stands in for all those that its relief would mend too.
   */
  private List<PriceRow> newcomers(int t, Kind kind) {
    Feeder feeder = limits.feeder();
    double[] spare = spareKw(t, kind);
    double[] depth = new double[spare.length];
    Arrays.setAll(depth, bus -> depth(kind, bus, spare[bus]));
    boolean[] outdone = new boolean[spare.length];
    for (int bus = 1; bus < spare.length; bus++) {
      outdone[bus] |= depth[feeder.parent(bus)] < depth[bus];
      outdone[feeder.parent(bus)] |= depth[bus] < depth[feeder.parent(bus)];
    }
    List<Integer> open =
        new ArrayList<>(
            IntStream.range(0, spare.length)
                .filter(bus -> depth[bus] < 1 && !keys.contains(PriceRows.key(kind, t, bus)))
                .filter(
                    bus ->
                        !outdone[bus] || spare[bus] < -limits.inKw(kind, bus, KEPT_SHARE, KEPT_PU))
                .boxed()
                .sorted(Comparator.comparingDouble(bus -> depth[bus]))
                .toList());
    List<PriceRow> found = new ArrayList<>();
    while (!open.isEmpty() && found.size() < MOST_NEW) {
      int worst = open.remove(0);
      found.add(PriceRow.newBuilder().setKind(kind).setInterval(t).setIndex(worst).build());
      double reliefKw = nearKw(kind, worst) - spare[worst];
      double[] relieved = limits.relievedKw(kind, worst);
      open.removeIf(
          bus -> reliefKw * relieved[bus] >= ALL_BUT_ROUNDING * (nearKw(kind, bus) - spare[bus]));
    }
    return found;
  }

  private double depth(PriceRow row) {
    return depth(
        row.getKind(), row.getIndex(), spareKw(row.getInterval(), row.getKind())[row.getIndex()]);
  }

  /** 0 at the limit, and 1 where it begins to be near. */
  private double depth(Kind kind, int bus, double spare) {
    return spare == Double.POSITIVE_INFINITY ? spare : spare / nearKw(kind, bus);
  }

  double reachedKw(PriceRow limit) {
    return REACHED * nearKw(limit.getKind(), limit.getIndex());
  }

  private double nearKw(Kind kind, int bus) {
    return limits.inKw(kind, bus, NEAR_SHARE, NEAR_PU);
  }

  private double[] spareKw(int t, Kind kind) {
    return spareKw[t][PlannedLimits.KINDS.indexOf(kind)];
  }
}
