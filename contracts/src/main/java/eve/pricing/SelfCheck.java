package eve.pricing;

import eve.numeric.Doubles;
import eve.wire.ClearingParty;
import eve.wire.MarketTerms;
import eve.wire.PriceProbe;
import eve.wire.PricingRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The contract's tests, run by an aggregator on its own messages before it posts them. A bid so
 * extreme that rounding spoils its answers can then be given up, and never earns a fine. Belongs to
 * one thread.
 */
public final class SelfCheck {
  private final MarketTerms terms;
  private final String aggregator;
  private final List<PriceProbe> probes = new ArrayList<>();
  private final ClearingParty.Builder party = ClearingParty.newBuilder();

  private final Optional<PricedGrid> grid;
  private int lastRows;

  public SelfCheck(MarketTerms terms, Optional<PricedGrid> grid, String aggregator) {
    this.terms = terms;
    this.grid = grid;
    this.aggregator = aggregator;
  }

  /** How far an answer's distance from its bound is outside what smoothing explains; else 0. */
  public static double excess(double slack, double smoothing, double weight) {
    double most = MessageChecks.MOST_SMOOTHING_COST * smoothing * weight;
    return Double.isNaN(slack)
        ? Double.POSITIVE_INFINITY
        : Math.abs(slack - Doubles.clip(slack, 0, most));
  }

  /** Takes each round's message in turn, and says whether the contract will accept it. */
  public boolean passes(PricingRequest request, Reply reply) {
    if (request.getRoundInAttempt() == 1) {
      probes.clear();
      party.clear().setAggregator(aggregator);
    }
    probes.addAll(request.getProbesList());
    MessageChecks checks = new MessageChecks(terms, grid, request, probes, lastRows);
    lastRows = request.getRowsCount();
    return checks.admit(party, reply).isEmpty();
  }
}
