package eve.pricing;

import eve.numeric.Doubles;
import eve.wire.PricingRequest;
import eve.wire.ProbeAnswer;
import java.util.List;
import java.util.function.Function;

/** The whole market's answer to one probe: the aggregators' sums, added in order of name. */
final class MarketProbe {
  final int index;

  /** For each row. */
  final double[] prices;

  final double[] energyKwh;
  final double smoothing;
  final double cost;
  final double bound;
  final double weight;
  private final int intervals;
  private final List<ProbeAnswer> answers;

  MarketProbe(int intervals, PricingRequest request, List<Reply> replies, int index) {
    this.intervals = intervals;
    this.index = index;
    prices = Doubles.array(request.getProbes(index).getPricesList());
    smoothing = request.getProbes(index).getSmoothing();
    answers = replies.stream().map(reply -> reply.sums().getAnswers(index)).toList();
    energyKwh = total(ProbeAnswer::getEnergyKwhList, prices.length);
    cost = Doubles.sum(answers.stream().mapToDouble(ProbeAnswer::getCost).toArray());
    bound = Doubles.sum(answers.stream().mapToDouble(ProbeAnswer::getBound).toArray());
    weight = Doubles.sum(replies.stream().mapToDouble(reply -> reply.sums().getWeight()).toArray());
  }

  /** The weight of one interval: the scale of the market's energies. */
  double scaleKwh() {
    return weight / intervals;
  }

  double[] total(Function<ProbeAnswer, List<Double>> field, int length) {
    double[] total = new double[length];
    for (ProbeAnswer answer : answers) {
      Doubles.addTo(total, 1, Doubles.array(field.apply(answer)));
    }
    return total;
  }
}
