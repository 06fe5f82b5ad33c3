package eve.aggregator.pricing;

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

  private static final double EMPTY_KWH = 1e-6;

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
    out = new ProgramBuilder(intervals);
  }

  /**
   * Compiles a valid bid. A rationed one can buy only what it could pay for at the shed price, and
   * sells only at prices at which it could afford to.
   */
  static Program compile(Bid bid, MarketTerms terms, boolean rationed) {
    BidCompiler compiler =
        new BidCompiler(terms, rationed ? bid.budget().orElseThrow() : Double.POSITIVE_INFINITY);
    switch (bid.kind()) {
      case LOAD -> compiler.load((Load) bid);
      case RENEWABLE -> compiler.renewable((Renewable) bid);
      case GRID -> compiler.grid((GridSupply) bid);
      case EV -> compiler.vehicle((Vehicle) bid);
      case APPLIANCE -> compiler.appliance((Appliance) bid);
      case STORAGE -> compiler.storage((Storage) bid);
      case THERMOSTAT -> compiler.thermostat((Thermostat) bid);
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
    return stated.orElse(terms.getShedPricePerKwh() / 2);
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
    double mostKwh = EMPTY_KWH + source.forecastKw().max() * hours * intervals;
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
      out.constant += hours * grid.costPerHour(t, 0);
      double curve = 2 * grid.quadraticPerKw2H().at(t) / hours;
      double scheduleKwh = grid.scheduleKw().at(t) * hours;
      double up = grid.upPricePerKwh().at(t);
      double down = grid.downPricePerKwh().at(t);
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
    out.sizeKwh = car.maxChargeKw() * hours;
    out.row(car.energyKwh(), 0);
    for (int t = car.arrivalInterval(); t < Math.min(car.departureInterval(), intervals); t++) {
      out.variable(out.sizeKwh, -car.valuePerKwh().at(t)).inRow(1).injects(t, -1);
    }
    out.variable(out.sizeKwh * (car.departureInterval() - intervals), -car.laterValuePerKwh())
        .inRow(1);
    // Twice the room that it can use, so that the bound never binds together with the row.
    out.variable(2 * car.energyKwh(), shortfallCost(car.shortfallCostPerKwh())).inRow(1);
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
          machine.delayCostPerH() * hours * (start - machine.earliestStart())
              - machine.runValue()
              + machine.laterPricePerKwh() * laterKwh;
      out.variable(2 * runKwh, cost / runKwh)
          .inRow(1)
          .injects(start, Doubles.times(-1 / runKwh, Arrays.copyOf(profileKwh, inside)))
          .tagged(start);
    }
    out.variable(2 * runKwh, shortfallCost(machine.shortfallCostPerKwh()))
        .inRow(1)
        .tagged(intervals);
  }

  private void storage(Storage battery) {
    out.sizeKwh = Math.max(battery.maxChargeKw(), battery.maxDischargeKw()) * hours;
    // States count from min_kwh.
    double roomKwh = battery.capacityKwh() - battery.minKwh();
    double initialKwh = battery.initialKwh() - battery.minKwh();
    double targetKwh = Doubles.clip(battery.targetKwh() - battery.minKwh(), 0, roomKwh);
    double shortfall = shortfallCost(battery.shortfallCostPerKwh());
    out.constant = battery.endValuePerKwh() * initialKwh + shortfall * targetKwh;
    if (rationKwh() == 0 && initialKwh < EMPTY_KWH) {
      return;
    }
    for (int t = 0; t < intervals; t++) {
      boolean last = t == intervals - 1;
      out.row(t == 0 ? initialKwh : 0, last ? 0 : 1);
      out.variable(battery.maxChargeKw() * hours, battery.chargeCostPerKwh().at(t))
          .inRow(-battery.chargeEfficiency())
          .injects(t, -1);
      out.variable(battery.maxDischargeKw() * hours, battery.dischargeCostPerKwh().at(t) + margin())
          .inRow(1 / battery.dischargeEfficiency())
          .injects(t, 1);
      if (last) {
        out.variable(targetKwh, -battery.endValuePerKwh() - shortfall).state(1);
        out.variable(roomKwh - targetKwh, -battery.endValuePerKwh()).state(1);
      } else {
        out.variable(roomKwh, 0).state(1);
      }
    }
  }

  /** The temperature is min + degreesPerKwh (within the band + above it - below it). */
  private void thermostat(Thermostat room) {
    out.sizeKwh = room.ratedKw() * hours;
    double timeConstantH = room.resistanceCPerKw() * room.capacitanceKwhPerC();
    double kept = timeConstantH / (timeConstantH + hours);
    double degreesPerKwh = room.resistanceCPerKw() * room.cop() / (timeConstantH + hours);
    double coldestC = Math.min(room.minTempC(), room.initialTempC());
    double warmestC = Math.max(room.maxTempC(), room.initialTempC());
    double[] restingC = new double[intervals];
    for (int t = 0; t < intervals; t++) {
      restingC[t] = room.outdoorTempC().at(t) + room.disturbanceC().at(t);
      coldestC = Math.min(coldestC, restingC[t]);
      warmestC = Math.max(warmestC, restingC[t]);
    }
    double spanKwh =
        (warmestC - coldestC + room.resistanceCPerKw() * room.cop() * room.ratedKw())
            / degreesPerKwh;
    double discomfort = room.discomfortPerC2H() * hours;
    double bandCost = room.bandCostPerCH() * hours;
    double curve = 2 * discomfort * degreesPerKwh * degreesPerKwh;
    for (int t = 0; t < intervals; t++) {
      double toMinC = room.setpointC().at(t) - room.minTempC();
      double toMaxC = room.maxTempC() - room.setpointC().at(t);
      double inheritedC = t == 0 ? kept * (room.initialTempC() - room.minTempC()) : 0;
      out.row(
          ((1 - kept) * (restingC[t] - room.minTempC()) + inheritedC) / degreesPerKwh,
          t == intervals - 1 ? 0 : kept);
      out.constant += discomfort * toMinC * toMinC;
      out.variable(out.sizeKwh, 0)
          .inRow(room.mode() == Thermostat.Mode.COOL ? 1 : -1)
          .injects(t, -1);
      out.variable(
              (room.maxTempC() - room.minTempC()) / degreesPerKwh,
              -2 * discomfort * degreesPerKwh * toMinC)
          .curved(curve)
          .state(1);
      out.variable(spanKwh, degreesPerKwh * (bandCost + 2 * discomfort * toMaxC))
          .curved(curve)
          .state(1);
      out.variable(spanKwh, degreesPerKwh * (bandCost + 2 * discomfort * toMinC))
          .curved(curve)
          .state(-1);
    }
  }
}
