package eve.aggregator.pricing;

import eve.aggregator.pricing.StorageProgram.Way;
import eve.bids.Appliance;
import eve.bids.Bid;
import eve.bids.BidKind;
import eve.bids.GridSupply;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.bids.Terms;
import eve.bids.Thermostat;
import eve.bids.Vehicle;
import eve.numeric.Doubles;
import eve.wire.Fees;
import eve.wire.MarketTerms;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;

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
  private final double hours;
  private final ProgramBuilder out;

  /**
   * The budget that the bid must keep at any price from spill to shed; infinite unless it is
   * rationed.
   */
  private final double ration;

  private BidCompiler(MarketTerms terms, double ration) {
    this.ration = ration;
    this.terms = terms;
    intervals = terms.getIntervals();
    hours = Terms.hours(terms);
    out =
        new ProgramBuilder(
            intervals, MOST_SPANS * (terms.getShedPricePerKwh() - terms.getSpillPricePerKwh()));
  }

  /**
   * Compiles a valid bid. A rationed one can buy only what it could pay for at the shed price, and
   * sells only at prices at which it could afford to.
   */
  static Program compile(Bid bid, MarketTerms terms, boolean rationed, List<Way> ways) {
    BidCompiler compiler =
        new BidCompiler(terms, rationed ? bid.budget().orElseThrow() : Double.POSITIVE_INFINITY);
    switch (bid.kind()) {
      case LOAD -> compiler.load((Load) bid);
      case RENEWABLE -> compiler.renewable((Renewable) bid);
      case GRID -> compiler.grid((GridSupply) bid);
      case EV -> compiler.vehicle((Vehicle) bid);
      case APPLIANCE -> compiler.appliance((Appliance) bid);
      case STORAGE -> compiler.storage((Storage) bid, ways);
      case THERMOSTAT ->
          new ThermostatProgram((Thermostat) bid, compiler.hours, compiler.out).write(!isIdle(bid));
    }
    Fees fees = terms.getFees();
    if (bid.kind() == BidKind.GRID) {
      compiler.out.levy(fees.getExportPerKwh(), fees.getImportPerKwh());
    } else {
      compiler.out.levy(buyerFee(terms), fees.getSellPerKwh());
    }
    if (isIdle(bid)) {
      compiler.out.limitPurchases(0);
    } else if (rationed) {
      compiler.out.limitPurchases(compiler.rationKwh());
    }
    return new Program(compiler.out);
  }

  /** VAT is on a stated price: on the real one, a battery's bid would not be convex below zero. */
  private static double buyerFee(MarketTerms terms) {
    Fees fees = terms.getFees();
    return fees.getBuyPerKwh()
        + fees.getVatRate() * (fees.getBuyPerKwh() + terms.getVatBasePerKwh());
  }

  static boolean isIdle(Bid bid) {
    return onlyBuys(bid) && bid.budget().orElse(IDLE_BUDGET) < IDLE_BUDGET;
  }

  private static boolean onlyBuys(Bid bid) {
    return switch (bid.kind()) {
      case LOAD, EV, APPLIANCE, THERMOSTAT -> true;
      case RENEWABLE, GRID, STORAGE -> false;
    };
  }

  private double rationKwh() {
    return ration < IDLE_BUDGET ? 0 : ration / (terms.getShedPricePerKwh() + buyerFee(terms));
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
      double demandKwh = load.loadKw().at(t) * hours;
      out.constant += terms.getShedPricePerKwh() * demandKwh;
      out.variable(demandKwh, -terms.getShedPricePerKwh()).injects(t, -1);
    }
  }

  private void renewable(Renewable source) {
    double mostKwh = ProgramBuilder.EMPTY_KWH + source.forecastKw().max() * hours * intervals;
    double floorPrice =
        Math.max(
            source.curtailable() ? 0 : terms.getSpillPricePerKwh(), margin() - ration / mostKwh);
    for (int t = 0; t < intervals; t++) {
      double forecastKwh = source.forecastKw().at(t) * hours;
      out.constant -= floorPrice * forecastKwh;
      out.variable(forecastKwh, floorPrice).injects(t, 1);
    }
  }

  private void grid(GridSupply grid) {
    out.sizeKwh =
        hours
            * Math.max(
                terms.getSizeKw(), Doubles.maxAbs(Doubles.array(grid.scheduleKw().toList())));
    for (int t = 0; t < intervals; t++) {
      double scheduleKwh = grid.scheduleKw().at(t) * hours;
      double curve =
          Math.min(
              2 * grid.quadraticPerKw2H().at(t) / hours, out.mostPerKwh / Math.abs(scheduleKwh));
      double up = grid.upPricePerKwh().at(t);
      double down = grid.downPricePerKwh().at(t);
      out.constant += scheduleKwh * (curve * scheduleKwh / 2 - (scheduleKwh < 0 ? up : down));
      // Each direction runs outwards from zero and is cut where it passes the schedule.
      gridSide(t, 1, grid.importLimitKw().at(t) * hours, scheduleKwh, down, up, curve);
      gridSide(t, -1, grid.exportLimitKw().at(t) * hours, -scheduleKwh, -up, -down, curve);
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
    double ratedKwh = car.maxChargeKw() * hours;
    double neededKwh =
        Math.min(car.energyKwh(), ratedKwh * (car.departureInterval() - car.arrivalInterval()));
    double spareKwh = ProgramBuilder.SPARE * neededKwh;
    double shortfall = shortfallCost(car.shortfallCostPerKwh());
    out.constant = shortfall * (car.energyKwh() - neededKwh);
    if (neededKwh < ProgramBuilder.EMPTY_KWH) {
      return;
    }
    out.sizeKwh = Math.min(ratedKwh, spareKwh);
    out.row(neededKwh, 0);
    // What it gains by charging now is capped, so that a huge later value cannot cancel that.
    double later = out.capped(car.laterValuePerKwh());
    for (int t = car.arrivalInterval(); t < Math.min(car.departureInterval(), intervals); t++) {
      double value = later + out.capped(car.valuePerKwh().at(t) - car.laterValuePerKwh());
      out.variable(out.sizeKwh, -value).inRow(1).injects(t, -1);
    }
    out.variable(Math.min(spareKwh, ratedKwh * (car.departureInterval() - intervals)), -later)
        .inRow(1);
    out.variable(spareKwh, shortfall).inRow(1);
  }

  private void appliance(Appliance machine) {
    double[] profileKwh = Doubles.times(hours, Doubles.array(machine.profileKw().toList()));
    double runKwh = Doubles.sum(profileKwh);
    out.sizeKwh = runKwh;
    out.row(runKwh, 0);
    // A start at the window's end stands for any later window.
    for (int start = machine.earliestStart();
        start <= Math.min(machine.latestStart(), intervals);
        start++) {
      int inside = Math.min(profileKwh.length, intervals - start);
      double laterKwh = Doubles.sum(Arrays.copyOfRange(profileKwh, inside, profileKwh.length));
      double cost =
          out.capped(machine.delayCostPerH() * hours / runKwh) * (start - machine.earliestStart())
              - out.capped(machine.runValue() / runKwh)
              + out.capped(machine.laterPricePerKwh()) * laterKwh / runKwh;
      out.variable(ProgramBuilder.SPARE * runKwh, cost)
          .inRow(1)
          .injects(start, Doubles.times(-1 / runKwh, Arrays.copyOf(profileKwh, inside)))
          .tagged(start);
    }
    out.variable(ProgramBuilder.SPARE * runKwh, shortfallCost(machine.shortfallCostPerKwh()))
        .inRow(1)
        .tagged(intervals);
  }

  private void storage(Storage battery, List<Way> ways) {
    List<Way> allowed =
        rationKwh() > 0
            ? ways
            : ways.stream().map(way -> way == Way.CHARGE ? Way.NEITHER : Way.DISCHARGE).toList();
    new StorageProgram(battery, allowed, hours, out)
        .write(shortfallCost(battery.shortfallCostPerKwh()), margin());
  }
}
