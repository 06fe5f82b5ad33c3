package eve.simulator.pricing;

import static org.assertj.core.api.Assertions.assertThat;

import eve.aggregator.offline.Market;
import eve.bids.Appliance;
import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Load;
import eve.bids.Renewable;
import eve.bids.Storage;
import eve.bids.Thermostat;
import eve.bids.Vehicle;
import eve.numeric.Doubles;
import eve.wire.MarketTerms;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** Judges a dispatch from the bids' definitions alone. It shares no code with the solver. */
public final class DispatchAudit {
  private static final double SLACK = 1e-5;

  private final MarketTerms terms;
  private final double hours;
  private final int intervals;

  private DispatchAudit(MarketTerms terms) {
    this.terms = terms;
    hours = terms.getIntervalMinutes() / 60;
    intervals = terms.getIntervals();
  }

  /**
   * Asserts that every dispatch is feasible and within its budget and that they balance. Returns
   * their cost.
   */
  public static double costOf(
      Market market, double[] prices, Function<String, double[]> dispatchKw) {
    DispatchAudit audit = new DispatchAudit(market.terms());
    double[] sumKw = new double[prices.length];
    double[] tradedKw = new double[prices.length];
    // Where nothing trades, the imbalance is measured against what could.
    double ratedKw = market.allBids().values().stream().mapToDouble(DispatchAudit::ratedKw).sum();
    double cost = 0;
    for (Map.Entry<String, Bid> entry : market.allBids().entrySet()) {
      double[] kw = dispatchKw.apply(entry.getKey());
      double bill = 0;
      for (int t = 0; t < kw.length; t++) {
        sumKw[t] += kw[t];
        tradedKw[t] += Math.abs(kw[t]) / 2;
        bill -= prices[t] * kw[t] * audit.hours;
      }
      assertThat(bill)
          .as("bill of %s", entry)
          .isLessThanOrEqualTo(entry.getValue().budget().orElse(1e300) + 1e-6);
      cost += audit.cost(entry.getValue(), kw);
    }
    assertThat(Doubles.maxAbs(sumKw))
        .as("imbalance")
        .isLessThanOrEqualTo(1e-6 * Math.max(Math.max(1, ratedKw / 20), Doubles.maxAbs(tradedKw)));
    return cost;
  }

  /** Asserts that one dispatch is feasible, and returns its cost. */
  static double costOf(MarketTerms terms, Bid bid, double[] kw) {
    return new DispatchAudit(terms).cost(bid, kw);
  }

  private static double ratedKw(Bid bid) {
    return bid instanceof GridSupply grid ? grid.scheduleKw().max() : bid.peakKw();
  }

  private double cost(Bid bid, double[] kw) {
    return switch (bid.kind()) {
      case HOUSEHOLD ->
          throw new IllegalArgumentException("HouseholdPropertiesTest audits households");
      case LOAD ->
          sum(
              t ->
                  terms.getShedPricePerKwh()
                      * between(
                          bid,
                          0,
                          ((Load) bid).loadKw().at(t) + kw[t],
                          ((Load) bid).loadKw().at(t)));
      case RENEWABLE -> renewable((Renewable) bid, kw);
      case GRID -> grid((GridSupply) bid, kw);
      case EV -> vehicle((Vehicle) bid, kw);
      case APPLIANCE -> appliance((Appliance) bid, kw);
      case STORAGE -> storage((Storage) bid, kw);
      case THERMOSTAT -> thermostat((Thermostat) bid, kw);
    };
  }

  private double sum(IntToDoubleFunction perHour) {
    return hours * IntStream.range(0, intervals).mapToDouble(perHour).sum();
  }

  private static double between(Bid bid, double low, double value, double high) {
    if (!(value >= low - SLACK && value <= high + SLACK)) {
      throw new AssertionError(value + " is outside " + low + " to " + high + " for " + bid);
    }
    return value;
  }

  private double renewable(Renewable bid, double[] kw) {
    double spiltKwh =
        sum(t -> bid.forecastKw().at(t) - between(bid, 0, kw[t], bid.forecastKw().at(t)));
    return bid.curtailable() ? 0 : -terms.getSpillPricePerKwh() * spiltKwh;
  }

  private double grid(GridSupply bid, double[] kw) {
    return sum(
        t -> {
          double off =
              between(bid, -bid.exportLimitKw().at(t), kw[t], bid.importLimitKw().at(t))
                  - bid.scheduleKw().at(t);
          return bid.upPricePerKwh().at(t) * Math.max(off, 0)
              + bid.downPricePerKwh().at(t) * Math.min(off, 0)
              + bid.quadraticPerKw2H().at(t) * off * off;
        });
  }

  private double vehicle(Vehicle bid, double[] kw) {
    double chargedKwh =
        sum(
            t ->
                between(
                    bid,
                    0,
                    -kw[t],
                    t >= bid.arrivalInterval() && t < bid.departureInterval()
                        ? bid.maxChargeKw()
                        : 0));
    double leftKwh = bid.energyKwh() - between(bid, 0, chargedKwh, bid.energyKwh());
    double laterKwh =
        Math.min(
            leftKwh, bid.maxChargeKw() * hours * Math.max(0, bid.departureInterval() - intervals));
    return sum(t -> bid.valuePerKwh().at(t) * kw[t])
        - bid.laterValuePerKwh() * laterKwh
        + bid.shortfallCostPerKwh().orElse(terms.getShedPricePerKwh() / 2) * (leftKwh - laterKwh);
  }

  /** Peels the starts off the blend, earliest first. */
  private double appliance(Appliance bid, double[] kw) {
    List<Double> profile = bid.profileKw().toList();
    IntToDoubleFunction startCost =
        start ->
            bid.delayCostPerH() * hours * (start - bid.earliestStart())
                - bid.runValue()
                + bid.laterPricePerKwh()
                    * hours
                    * profile.stream().skip(intervals - start).mapToDouble(value -> value).sum();
    double[] restKw = kw.clone();
    double unused = 1;
    double cost = 0;
    for (int start = 0; start < intervals; start++) {
      boolean allowed = start >= bid.earliestStart() && start <= bid.latestStart();
      double share = between(bid, 0, -restKw[start] / profile.get(0), allowed ? unused : 0);
      for (int k = 0; k < profile.size() && start + k < intervals && allowed; k++) {
        restKw[start + k] += share * profile.get(k);
      }
      unused -= allowed ? share : 0;
      cost += allowed ? share * startCost.applyAsDouble(start) : 0;
    }
    double skipCost =
        bid.shortfallCostPerKwh().orElse(terms.getShedPricePerKwh() / 2)
            * hours
            * profile.stream().mapToDouble(value -> value).sum();
    return cost
        + unused
            * (bid.latestStart() >= intervals
                ? Math.min(skipCost, startCost.applyAsDouble(intervals))
                : skipCost);
  }

  /**
   * A battery that would overflow must have burnt the excess, by charging and discharging at once.
   */
  private double storage(Storage bid, double[] kw) {
    double burntPerKw = hours * (1 / bid.dischargeEfficiency() - bid.chargeEfficiency());
    double[] cycledKw = new double[intervals];
    double initialKwh = Math.min(bid.initialKwh(), bid.capacityKwh());
    double heldKwh = initialKwh;
    for (int t = 0; t < intervals; t++) {
      between(bid, -bid.maxChargeKw(), kw[t], bid.maxDischargeKw());
      heldKwh -=
          hours * kw[t] * (kw[t] > 0 ? 1 / bid.dischargeEfficiency() : bid.chargeEfficiency());
      for (int k = t; k >= 0 && heldKwh > bid.capacityKwh() && burntPerKw > 1e-12; k--) {
        double spareKw =
            Math.min(
                    bid.maxChargeKw() + Math.min(kw[k], 0),
                    bid.maxDischargeKw() - Math.max(kw[k], 0))
                - cycledKw[k];
        double moreKw = Math.max(0, Math.min(spareKw, (heldKwh - bid.capacityKwh()) / burntPerKw));
        cycledKw[k] += moreKw;
        heldKwh -= moreKw * burntPerKw;
      }
      between(bid, Math.min(bid.minKwh(), initialKwh), heldKwh, bid.capacityKwh());
    }
    return sum(
            t ->
                bid.chargeCostPerKwh().at(t) * (Math.max(-kw[t], 0) + cycledKw[t])
                    + bid.dischargeCostPerKwh().at(t) * (Math.max(kw[t], 0) + cycledKw[t]))
        + bid.endValuePerKwh() * (initialKwh - heldKwh)
        + bid.shortfallCostPerKwh().orElse(terms.getShedPricePerKwh() / 2)
            * Math.max(0, bid.targetKwh() - heldKwh);
  }

  private double thermostat(Thermostat bid, double[] kw) {
    double inertia = bid.resistanceCPerKw() * bid.capacitanceKwhPerC();
    double kept = inertia / (inertia + hours);
    double tempC = bid.initialTempC();
    double cost = 0;
    for (int t = 0; t < intervals; t++) {
      double pumpedC = bid.resistanceCPerKw() * bid.cop() * between(bid, 0, -kw[t], bid.ratedKw());
      tempC =
          kept * tempC
              + (1 - kept)
                  * (bid.outdoorTempC().at(t)
                      + bid.disturbanceC().at(t)
                      + (bid.mode() == Thermostat.Mode.HEAT ? pumpedC : -pumpedC));
      double outsideC = Math.max(0, Math.max(tempC - bid.maxTempC(), bid.minTempC() - tempC));
      cost +=
          hours
              * (bid.discomfortPerC2H() * Math.pow(tempC - bid.setpointC().at(t), 2)
                  + bid.bandCostPerCH() * outsideC);
    }
    return cost;
  }
}
