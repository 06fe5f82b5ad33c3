package eve.pricing;

import eve.bids.Terms;
import eve.numeric.Doubles;
import eve.numeric.SquareMatrix;
import eve.wire.MarketTerms;
import eve.wire.PricingMessage;
import eve.wire.PricingRequest;
import eve.wire.ProbeAnswer;
import java.util.List;
import java.util.function.Function;

/** The whole market's answer to one probe: the aggregators' sums, added in order of name. */
final class MarketProbe {
  final int index;
  final double[] prices;
  final double smoothing;
  final double[] energyKwh;
  final double cost;
  final double bound;
  final double weight;

  private final List<ProbeAnswer> answers;

  /** A faint pull towards the initial prices, which keeps them finite when nothing can trade. */
  private final double anchor;

  private final double[] fromInitial;

  /**
   * The Newton step from a probe.
   *
   * @param toBalance the change of prices that would balance the market at this smoothing
   * @param perSmoothing how the balancing prices move with the smoothing
   * @param error the imbalance, in units of what the smoothing blurs
   */
  record Direction(double[] toBalance, double[] perSmoothing, double error) {}

  MarketProbe(MarketTerms terms, PricingRequest request, List<PricingMessage> messages, int index) {
    this.index = index;
    prices = Doubles.array(request.getProbes(index).getPricesList());
    smoothing = request.getProbes(index).getSmoothing();
    answers = messages.stream().map(message -> message.getAnswers(index)).toList();
    energyKwh = total(ProbeAnswer::getEnergyKwhList, prices.length);
    cost = Doubles.sum(answers.stream().mapToDouble(ProbeAnswer::getCost).toArray());
    bound = Doubles.sum(answers.stream().mapToDouble(ProbeAnswer::getBound).toArray());
    weight = Doubles.sum(messages.stream().mapToDouble(PricingMessage::getWeight).toArray());
    anchor = weight / (10 * prices.length * Doubles.square(terms.getShedPricePerKwh()));
    fromInitial = Doubles.plus(prices, -1, Terms.initialPrices(terms));
  }

  /** The weight of one interval: the scale of the market's energies. */
  double scaleKwh() {
    return weight / prices.length;
  }

  /** Supply less demand, with the anchor's part. */
  double[] excessKwh() {
    return Doubles.plus(energyKwh, smoothing * anchor, fromInitial);
  }

  /** The most imbalance that the anchor hides in any interval. */
  double anchorKwh() {
    return smoothing * anchor * Doubles.maxAbs(fromInitial);
  }

  /** How far the answers are from their bound, which is what smoothing costs. */
  double slack() {
    return cost - Doubles.dot(prices, energyKwh) - bound;
  }

  Direction direction() {
    int intervals = prices.length;
    double[] excessKwh = excessKwh();
    double[] drift = Doubles.plus(total(ProbeAnswer::getDriftList, intervals), anchor, fromInitial);
    double[][] steps =
        SquareMatrix.solve(
            total(ProbeAnswer::getSlopeList, intervals * intervals),
            smoothing * anchor,
            Doubles.times(-1, excessKwh),
            Doubles.times(-1, drift));
    return new Direction(
        steps[0], steps[1], Math.abs(Doubles.dot(excessKwh, steps[0])) / (smoothing * scaleKwh()));
  }

  private double[] total(Function<ProbeAnswer, List<Double>> field, int length) {
    double[] total = new double[length];
    for (ProbeAnswer answer : answers) {
      Doubles.addTo(total, 1, Doubles.array(field.apply(answer)));
    }
    return total;
  }
}
