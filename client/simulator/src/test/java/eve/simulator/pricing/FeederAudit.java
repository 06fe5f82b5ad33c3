package eve.simulator.pricing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import eve.aggregator.offline.LocalClearing;
import eve.aggregator.offline.Market;
import eve.aggregator.pricing.Sites;
import eve.bids.Bid;
import eve.bids.GridSupply;
import eve.bids.Household;
import eve.bids.Levies;
import eve.bids.Load;
import eve.bids.Terms;
import eve.grid.Feeder;
import eve.grid.PowerFlow;
import eve.pricing.BusPrices;
import eve.wire.BusSpec;
import eve.wire.GridViolations.Violation;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Judges a market on a feeder from its dispatch alone, in a power flow of its own making. */
record FeederAudit(Market market, LocalClearing clearing) {
  /** Asserts the balance, the budgets and that every broken limit is reported; returns those. */
  List<String> brokenLimits() {
    Sites sites = market.sites().orElseThrow();
    Feeder feeder = sites.grid().feeder();
    List<String> broken = new ArrayList<>();
    for (int t = 0; t < market.terms().getIntervals(); t++) {
      double[] kw = new double[feeder.size()];
      double[] kvar = new double[feeder.size()];
      for (Map.Entry<String, Bid> entry : market.allBids().entrySet()) {
        int bus = feeder.indexOf(sites.busOf(entry.getKey()));
        kw[bus] += clearing.dispatch().get(entry.getKey()).clearedKw()[t];
        kvar[bus] += feeder.usualKvar(bus, -loadKw(entry.getValue(), t));
      }
      PowerFlow flow =
          feeder.network().solve(feeder.spec().getSourceVoltagePu(), kw, kvar).orElseThrow();
      assertThat(-flow.flowKw()[0]).isCloseTo(clearing.result().getImbalanceKw(t), within(1e-5));
      assertThat(flow.lossKw() + flow.shuntKw())
          .isCloseTo(clearing.result().getGrid().getLossesKw(t), within(1e-5));
      for (int bus = 1; bus < feeder.size(); bus++) {
        BusSpec spec = feeder.bus(bus);
        if (spec.getBranchLimitKva() > 0 && flow.flowKva(bus) > 1.001 * spec.getBranchLimitKva()) {
          broken.add(name(Violation.Kind.OVERLOAD, spec.getId(), t));
        }
        if (flow.voltagePu(bus) < spec.getMinVoltagePu() - 1e-4) {
          broken.add(name(Violation.Kind.LOW_VOLTAGE, spec.getId(), t));
        }
        if (spec.getMaxVoltagePu() > 0 && flow.voltagePu(bus) > spec.getMaxVoltagePu() + 1e-4) {
          broken.add(name(Violation.Kind.HIGH_VOLTAGE, spec.getId(), t));
        }
      }
    }
    assertThat(
            clearing.result().getGrid().getLimitsList().stream()
                .filter(
                    limit ->
                        limit.getBroken() && limit.getInterval() < market.terms().getIntervals())
                .map(limit -> name(limit.getKind(), limit.getBus(), limit.getInterval())))
        .containsExactlyInAnyOrderElementsOf(broken);
    market.allBids().forEach(this::checkBudget);
    return broken;
  }

  private void checkBudget(String prosumer, Bid bid) {
    List<Double> prices =
        BusPrices.ahead(clearing.result(), market.sites().orElseThrow().busOf(prosumer));
    double bill = 0;
    for (int t = 0; t < market.terms().getIntervals(); t++) {
      double kwh = Terms.hours(market.terms()) * clearing.dispatch().get(prosumer).clearedKw()[t];
      bill += Levies.on(bid, market.terms()).on(t, kwh) - kwh * prices.get(t);
    }
    // A bid that counted on a price beyond the bounds has its charge capped instead.
    boolean bounded =
        prices.contains(market.terms().getShedPricePerKwh())
            || prices.contains(market.terms().getSpillPricePerKwh());
    if (!bounded && !(bid instanceof GridSupply)) {
      assertThat(bill)
          .as("bill of %s", prosumer)
          .isLessThanOrEqualTo(bid.budget().orElse(1e300) + 1e-6);
    }
  }

  private static double loadKw(Bid bid, int t) {
    if (bid instanceof Household home) {
      return home.assets().stream().mapToDouble(asset -> loadKw(asset.bid(), t)).sum();
    }
    return bid instanceof Load load ? load.loadKw().at(t) : 0;
  }

  private static String name(Violation.Kind kind, int bus, int interval) {
    return kind + " " + bus + " " + interval;
  }
}
