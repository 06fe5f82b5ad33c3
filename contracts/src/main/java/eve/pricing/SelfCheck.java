package eve.pricing;

import eve.wire.ClearingParty;
import eve.wire.MarketTerms;
import eve.wire.PriceProbe;
import eve.wire.PricingMessage;
import eve.wire.PricingRequest;
import java.util.ArrayList;
import java.util.List;

/**
 * The contract's tests, run by an aggregator on its own messages before it posts them. A bid so
 * extreme that rounding spoils its answers can then cost the aggregator a window, but never a fine.
 * Belongs to one thread.
 */
public final class SelfCheck {
  private final MarketTerms terms;
  private final List<PriceProbe> probes = new ArrayList<>();
  private final ClearingParty.Builder party = ClearingParty.newBuilder();

  public SelfCheck(MarketTerms terms) {
    this.terms = terms;
  }

  /** Takes each round's message in turn, and says whether the contract will accept it. */
  public boolean passes(PricingRequest request, PricingMessage message) {
    if (request.getRoundInAttempt() == 1) {
      probes.clear();
      party.clear();
    }
    probes.addAll(request.getProbesList());
    return new MessageChecks(terms, request, probes).admit(party, message).isEmpty();
  }
}
