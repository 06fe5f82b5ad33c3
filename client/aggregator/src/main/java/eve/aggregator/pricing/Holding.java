package eve.aggregator.pricing;

import eve.aggregator.pricing.StorageProgram.Way;
import eve.bids.Bid;
import eve.bids.Horizon;
import eve.bids.Household;
import eve.wire.MarketTerms;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** One bid in a portfolio, with its answers of the latest round. Owned by its slice's thread. */
final class Holding {
  /** A budget of nothing would leave the solver no interior to work in. */
  private static final double LEAST_BUDGET = 1e-7;

  final String prosumer;

  /** Its index in the feeder; 0 in a market without one. */
  final int bus;

  final Bid bid;
  final boolean rationed;

  /** A household's, or the bid itself. */
  final List<Bid> assets;

  /** For each asset, what a battery may do in each interval. */
  final List<List<Way>> ways;

  final Program program;
  final double budget;
  final Position aim;
  final Position offer;

  /** Whether its budget held it, at or next to a base probe, late in an attempt. */
  boolean heldLate;

  /** By how much money its worst answer of the latest round fails the test of its bound. */
  double unsolvedBy;

  final MarketTerms terms;
  private final List<Position> answers = new ArrayList<>();

  Holding(String prosumer, int bus, Bid bid, MarketTerms terms) {
    this(prosumer, bus, bid, terms, false, freeWays(bid, terms));
  }

  private static List<List<Way>> freeWays(Bid bid, MarketTerms terms) {
    return Collections.nCopies(
        BidCompiler.assetsOf(bid).size(),
        Collections.nCopies(Horizon.of(terms).intervals(), Way.BOTH));
  }

  private Holding(
      String prosumer,
      int bus,
      Bid bid,
      MarketTerms terms,
      boolean rationed,
      List<List<Way>> ways) {
    this.prosumer = prosumer;
    this.bus = bus;
    this.bid = bid;
    this.terms = terms;
    this.rationed = rationed;
    this.ways = ways;
    assets = BidCompiler.assetsOf(bid);
    program = BidCompiler.compile(bid, terms, rationed, ways);
    budget = Math.max(LEAST_BUDGET, bid.budget().orElse(Double.POSITIVE_INFINITY));
    aim = new Position(program.size);
    offer = new Position(program.size);
  }

  Holding under(MarketTerms other, boolean isRationed) {
    return new Holding(prosumer, bus, bid, other, isRationed, ways);
  }

  /** The same with other assets in the place of a household's own. */
  Holding instead(Household other) {
    return new Holding(prosumer, bus, other, terms, rationed, ways);
  }

  Holding steered(List<List<Way>> other) {
    return new Holding(prosumer, bus, bid, terms, rationed, other);
  }

  boolean isSteered() {
    return ways.stream().flatMap(List::stream).anyMatch(way -> way != Way.BOTH);
  }

  Holding unsteered() {
    return isSteered() ? steered(freeWays(bid, terms)) : this;
  }

  double[] energyKwh(Position position) {
    double[] energyKwh = new double[ways.get(0).size()];
    program.addEnergy(position.x, energyKwh);
    return energyKwh;
  }

  double[] assetKwh(int asset, Position position) {
    double[] energyKwh = new double[ways.get(asset).size()];
    program.addAssetEnergy(asset, position.x, energyKwh);
    return energyKwh;
  }

  /** Its best answer to prices, worked out afresh. */
  Position solved(double[] prices, double smoothing) {
    Position best = new Position(program.size);
    new BidSolver(new StepSystem(List.of(program)))
        .answer(program, budget, prices, smoothing, best);
    return best;
  }

  Position answer(int probe) {
    while (answers.size() <= probe) {
      answers.add(new Position(program.size));
    }
    return answers.get(probe);
  }
}
