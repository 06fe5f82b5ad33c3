package eve.simulator.grid;

import eve.grid.Feeder;
import eve.grid.PowerFlow;
import eve.numeric.Doubles;
import eve.simulator.population.Draws;
import eve.wire.GridSpec;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Draws medium-voltage feeders of the size of the paper's: 141 buses, 84 of them loaded, 12 MW. */
public final class FeederGenerator {
  private static final int BUSES = 141;
  private static final int LOAD_BUSES = 84;
  private static final int TRUNK_BUSES = 20;
  private static final double LOAD_KW = 12_000;
  private static final double KVAR_PER_KW = 0.48;
  private static final double LOWEST_VOLTAGE_PU = 0.95;
  private static final double BRANCH_HEADROOM = 1.6;

  private FeederGenerator() {}

  /**
   * A trunk with laterals, at 0.95 per unit at its far end under full load. It has no zones yet.
   */
  public static Feeder generate(long seed) {
    Draws draws = new Draws(seed, BUSES);
    GridSpec.Builder grid = GridSpec.newBuilder().setSourceVoltagePu(1);
    grid.addBusesBuilder().setId(1).setMinVoltagePu(0.9).setMaxVoltagePu(1.1);
    extend(grid, draws, 1, TRUNK_BUSES - 1, 1e-7);
    while (grid.getBusesCount() < BUSES) {
      // Most laterals leave the trunk; the rest fork off other laterals.
      int from = 2 + draws.below((draws.chance(0.6) ? TRUNK_BUSES : grid.getBusesCount()) - 1);
      extend(grid, draws, from, Math.min(BUSES - grid.getBusesCount(), 2 + draws.below(7)), 6e-7);
    }
    placeLoads(grid, draws);
    for (int pass = 0; pass < 5; pass++) {
      PowerFlow flow = Feeder.of(grid.build()).solveAtLoad(1).orElseThrow();
      double factor =
          (1 - LOWEST_VOLTAGE_PU)
              / (1 - IntStream.range(0, BUSES).mapToDouble(flow::voltagePu).min().orElseThrow());
      grid.getBusesBuilderList()
          .forEach(bus -> bus.setR(factor * bus.getR()).setX(factor * bus.getX()));
    }
    Feeder feeder = Feeder.of(grid.build());
    for (int i = 1; i < BUSES; i++) {
      grid.getBusesBuilder(i)
          .setBranchLimitKva(100 * Math.ceil(BRANCH_HEADROOM * feeder.ratingBelowKva(i) / 100));
    }
    return Feeder.of(grid.build());
  }

  private static void extend(
      GridSpec.Builder grid, Draws draws, int from, int length, double resistance) {
    for (int k = 0; k < length; k++) {
      int id = grid.getBusesCount() + 1;
      double r = resistance * draws.between(0.4, 1.6);
      grid.addBusesBuilder()
          .setId(id)
          .setParent(k == 0 ? from : id - 1)
          .setR(r)
          .setX(r * draws.between(0.5, 1))
          .setMinVoltagePu(0.9)
          .setMaxVoltagePu(1.1);
    }
  }

  /** Loads every dead end, and then other buses at random. */
  private static void placeLoads(GridSpec.Builder grid, Draws draws) {
    Set<Integer> loaded =
        IntStream.rangeClosed(2, BUSES).boxed().collect(Collectors.toCollection(TreeSet::new));
    grid.getBusesList().forEach(bus -> loaded.remove(bus.getParent()));
    while (loaded.size() < LOAD_BUSES) {
      loaded.add(2 + draws.below(BUSES - 1));
    }
    double[] sizes =
        IntStream.rangeClosed(1, BUSES)
            .mapToDouble(id -> loaded.contains(id) ? draws.between(1, 4) : 0)
            .toArray();
    for (int i = 0; i < BUSES; i++) {
      double kw = LOAD_KW * sizes[i] / Doubles.sum(sizes);
      grid.getBusesBuilder(i)
          .setLoadKw(kw)
          .setLoadKvar(KVAR_PER_KW * kw)
          .setRatingKva(kw * Math.sqrt(1 + KVAR_PER_KW * KVAR_PER_KW));
    }
  }
}
