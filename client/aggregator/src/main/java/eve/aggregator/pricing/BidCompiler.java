package eve.aggregator.pricing;

import eve.aggregator.pricing.StorageProgram.Way;
import eve.bids.Appliance;
import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Horizon;
import eve.bids.Household;
import eve.bids.Levies;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.bids.Thermostat;
import eve.bids.Vehicle;
import eve.numeric.Doubles;
import eve.wire.MarketTerms;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.IntStream;

/** Writes each kind of bid as a {@link Program}. docs/bids.md gives the costs. */
final class BidCompiler {
  /**
   * A buyer with less money than this buys nothing, since no prices need exist at which it could.
   */
  private static final double IDLE_BUDGET = 1e-3;

  /**
   * What a rationed seller asks above its floor, so that it has stopped selling before it would
   * pay.
   */
  private static final double MARGIN_OVER_SHED = 2e-3;

  /** A kWh counts as worth at most this many times the span from the spill to the shed price. */
  private static final double MOST_SPANS = 100;

  private final MarketTerms terms;
  private final int intervals;
  private final Horizon horizon;
  private final ProgramBuilder out;

  /**
   * The budget that the bid must keep at any price from spill to shed; infinite unless it is
   * rationed.
   */
  private final double ration;

  private BidCompiler(MarketTerms terms, double ration) {
    this.ration = ration;
    this.terms = terms;
    horizon = Horizon.of(terms);
    intervals = horizon.intervals();
    out =
        new ProgramBuilder(
            horizon, MOST_SPANS * (terms.getShedPricePerKwh() - terms.getSpillPricePerKwh()));
  }

  /**
   * Compiles a valid bid. A rationed one can buy only what it could pay for at the shed price, and
   * sells only at prices at which it could afford to.
   *
   * @param ways for each of its assets, what a battery may do in each interval
   */
  static Program compile(Bid bid, MarketTerms terms, boolean rationed, List<List<Way>> ways) {
    BidCompiler compiler =
        new BidCompiler(terms, rationed ? bid.budget().orElseThrow() : Double.POSITIVE_INFINITY);
    ProgramBuilder out = compiler.out;
    List<Bid> assets = assetsOf(bid);
    for (int k = 0; k < assets.size(); k++) {
      compiler.write(assets.get(k), bid, ways.get(k));
      out.endAsset();
    }
    if (isIdle(bid)) {
      out.limitPurchases(out.intervals, 0);
    }
    if (bid instanceof Household home) {
      out.connect(
          home.importLimitKw().orElse(Double.POSITIVE_INFINITY),
          home.exportLimitKw().orElse(Double.POSITIVE_INFINITY));
    }
    out.levy(Levies.on(bid, terms));
    if (rationed) {
      out.limitPurchases(terms.getIntervals(), compiler.rationKwh());
    }
    return new Program(out);
  }

  /** A household's assets, or the bid itself. */
  static List<Bid> assetsOf(Bid bid) {
    return bid instanceof Household home
        ? home.assets().stream().map(Household.Asset::bid).toList()
        : List.of(bid);
  }

  private void write(Bid asset, Bid whole, List<Way> ways) {
    switch (asset.kind()) {
      case LOAD -> load((Load) asset);
      case RENEWABLE -> renewable((Renewable) asset);
      case GRID -> grid((GridSupply) asset);
      case EV -> vehicle((Vehicle) asset);
      case APPLIANCE -> appliance((Appliance) asset);
      case STORAGE -> storage((Storage) asset, ways, whole instanceof Household);
      case THERMOSTAT -> new ThermostatProgram((Thermostat) asset, out).write(!isIdle(whole));
      case HOUSEHOLD -> throw new IllegalArgumentException("a household is no asset");
    }
  }

  /** What these energies cost in the window, with the fees. */
  static double bill(MarketTerms terms, double[] prices, double[] energyKwh) {
    double bill = 0;
    for (int t = 0; t < terms.getIntervals(); t++) {
      bill += new Levies(terms, false).on(t, energyKwh[t]) - energyKwh[t] * prices[t];
    }
    return bill;
  }

  static boolean isIdle(Bid bid) {
    return onlyBuys(bid) && bid.budget().orElse(IDLE_BUDGET) < IDLE_BUDGET;
  }

  private static boolean onlyBuys(Bid bid) {
    return switch (bid.kind()) {
      case LOAD, EV, APPLIANCE, THERMOSTAT -> true;
      case RENEWABLE, GRID, STORAGE -> false;
      case HOUSEHOLD -> assetsOf(bid).stream().allMatch(BidCompiler::onlyBuys);
    };
  }

  private double rationKwh() {
    double fee =
        IntStream.range(0, horizon.window())
            .mapToDouble(new Levies(terms, false)::onTaking)
            .max()
            .orElse(0);
    return ration < IDLE_BUDGET ? 0 : ration / (terms.getShedPricePerKwh() + fee);
  }

  private double margin() {
    return Double.isFinite(ration) ? MARGIN_OVER_SHED * terms.getShedPricePerKwh() : 0;
  }

  private double shortfallCost(OptionalDouble stated) {
    return out.capped(stated.orElse(terms.getShedPricePerKwh() / 2));
  }

  private void load(Load load) {
    out.inflexible = true;
    for (int t = 0; t < intervals; t++) {
      double demandKwh = horizon.mean(load.loadKw(), t) * horizon.hours(t);
      out.constant += terms.getShedPricePerKwh() * demandKwh;
      out.variable(demandKwh, -terms.getShedPricePerKwh()).injects(t, -1);
    }
  }

  private void renewable(Renewable source) {
    double mostKwh =
        ProgramBuilder.EMPTY_KWH
            + source.forecastKw().max() * horizon.stepHours() * horizon.window();
    double floorPrice =
        Math.max(
            source.curtailable() ? 0 : terms.getSpillPricePerKwh(), margin() - ration / mostKwh);
    for (int t = 0; t < intervals; t++) {
      double forecastKwh = horizon.mean(source.forecastKw(), t) * horizon.hours(t);
      out.constant -= floorPrice * forecastKwh;
      out.variable(forecastKwh, floorPrice).injects(t, 1);
    }
  }

  private void grid(GridSupply grid) {
    double sizeKw =
        Math.max(terms.getSizeKw(), Doubles.maxAbs(Doubles.array(grid.scheduleKw().toList())));
    for (int t = 0; t < intervals; t++) {
      double hours = horizon.hours(t);
      out.sizeKwh = hours * sizeKw;
      double scheduleKwh = horizon.mean(grid.scheduleKw(), t) * hours;
      double curve =
          Math.min(
              2 * horizon.mean(grid.quadraticPerKw2H(), t) / hours,
              out.mostPerKwh / Math.abs(scheduleKwh));
      double up = horizon.mean(grid.upPricePerKwh(), t);
      double down = horizon.mean(grid.downPricePerKwh(), t);
      out.constant += scheduleKwh * (curve * scheduleKwh / 2 - (scheduleKwh < 0 ? up : down));
      // Each direction runs outwards from zero and is cut where it passes the schedule.
      gridSide(t, 1, horizon.mean(grid.importLimitKw(), t) * hours, scheduleKwh, down, up, curve);
      gridSide(
          t, -1, horizon.mean(grid.exportLimitKw(), t) * hours, -scheduleKwh, -up, -down, curve);
    }
  }

  private void gridSide(
      int t,
      int sign,
      double limitKwh,
      double scheduleKwh,
      double before,
      double after,
      double curve) {
    double kinkKwh = Math.max(scheduleKwh, 0);
    out.variable(kinkKwh, before - curve * scheduleKwh).curved(curve).injects(t, sign);
    out.variable(limitKwh - kinkKwh, after + curve * (kinkKwh - scheduleKwh))
        .curved(curve)
        .injects(t, sign);
  }

  private void vehicle(Vehicle car) {
    double ratedKwh = car.maxChargeKw() * horizon.stepHours();
    double neededKwh =
        Math.min(car.energyKwh(), ratedKwh * (car.departureInterval() - car.arrivalInterval()));
    double spareKwh = ProgramBuilder.SPARE * neededKwh;
    double shortfall = shortfallCost(car.shortfallCostPerKwh());
    out.constant += shortfall * (car.energyKwh() - neededKwh);
    if (neededKwh < ProgramBuilder.EMPTY_KWH) {
      return;
    }
    out.sizeKwh = Math.min(ratedKwh * horizon.span(intervals - 1), spareKwh);
    out.row(neededKwh, 0);
    // What it gains by charging now is capped, so that a huge later value cannot cancel that.
    double later = out.capped(car.laterValuePerKwh());
    for (int t = 0; t < intervals; t++) {
      int steps =
          Math.min(car.departureInterval(), horizon.firstStep(t + 1))
              - Math.max(car.arrivalInterval(), horizon.firstStep(t));
      double value =
          later + out.capped(horizon.mean(car.valuePerKwh(), t) - car.laterValuePerKwh());
      out.variable(Math.min(ratedKwh * steps, spareKwh), -value).inRow(1).injects(t, -1);
    }
    int stepsLeft = car.departureInterval() - Math.max(car.arrivalInterval(), horizon.steps());
    out.variable(Math.min(spareKwh, ratedKwh * stepsLeft), -later).inRow(1);
    out.variable(spareKwh, shortfall).inRow(1);
  }

  private void appliance(Appliance machine) {
    double hours = horizon.stepHours();
    double[] profileKwh = Doubles.times(hours, Doubles.array(machine.profileKw().toList()));
    double runKwh = Doubles.sum(profileKwh);
    out.sizeKwh = runKwh;
    out.row(runKwh, 0);
    // It may start once in each interval. A start at the horizon's end stands for any later one.
    for (int t = 0; t <= intervals; t++) {
      int start = Math.max(machine.earliestStart(), horizon.firstStep(t));
      if (start > machine.latestStart() || (t < intervals && start >= horizon.firstStep(t + 1))) {
        continue;
      }
      int inside = Math.max(0, Math.min(profileKwh.length, horizon.steps() - start));
      double laterKwh = Doubles.sum(Arrays.copyOfRange(profileKwh, inside, profileKwh.length));
      double cost =
          out.capped(machine.delayCostPerH() * hours / runKwh) * (start - machine.earliestStart())
              - out.capped(machine.runValue() / runKwh)
              + out.capped(machine.laterPricePerKwh()) * laterKwh / runKwh;
      double[] insideKwh =
          new double[inside == 0 ? 0 : horizon.intervalOf(start + inside - 1) + 1 - t];
      for (int step = 0; step < inside; step++) {
        insideKwh[horizon.intervalOf(start + step) - t] += profileKwh[step];
      }
      out.variable(ProgramBuilder.SPARE * runKwh, cost)
          .inRow(1)
          .injects(t, Doubles.times(-1 / runKwh, insideKwh))
          .tagged(start);
    }
    out.variable(ProgramBuilder.SPARE * runKwh, shortfallCost(machine.shortfallCostPerKwh()))
        .inRow(1)
        .tagged(horizon.steps());
  }

  /** Behind a household's meter it can charge without buying. */
  private void storage(Storage battery, List<Way> ways, boolean behindMeter) {
    List<Way> allowed =
        behindMeter || rationKwh() > 0
            ? ways
            : ways.stream().map(way -> way == Way.CHARGE ? Way.NEITHER : Way.DISCHARGE).toList();
    new StorageProgram(battery, allowed, out)
        .write(shortfallCost(battery.shortfallCostPerKwh()), margin());
  }
}
