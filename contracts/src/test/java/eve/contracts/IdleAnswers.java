package eve.contracts;

import eve.pricing.Reply;
import eve.wire.BusDetail;
import eve.wire.Operation;
import eve.wire.PricingMessage;
import eve.wire.PricingPost;
import eve.wire.PricingRequest;
import java.util.Collections;
import java.util.List;

/** What an aggregator with nothing to trade posts in a pricing round. */
final class IdleAnswers {
  private IdleAnswers() {}

  static Operation.Builder to(long window, PricingRequest request) {
    if (request.getRowsCount() > 0) {
      return byBus(window, request);
    }
    int intervals = request.getProbes(0).getPricesCount();
    List<Double> zeros = Collections.nCopies(intervals, 0.0);
    PricingMessage.Builder message = PricingMessage.newBuilder();
    request
        .getProbesList()
        .forEach(
            probe ->
                message
                    .addAnswersBuilder()
                    .addAllEnergyKwh(zeros)
                    .addAllDrift(zeros)
                    .addAllSlope(Collections.nCopies(intervals * intervals, 0.0)));
    if (request.getWantsOffer()) {
      message.getOfferBuilder().addAllEnergyKwh(zeros);
    }
    return Operation.newBuilder()
        .setPostPricing(
            PricingPost.newBuilder()
                .setWindow(window)
                .setRound(request.getRound())
                .setMessage(message));
  }

  private static Operation.Builder byBus(long window, PricingRequest request) {
    int rows = request.getRowsCount();
    List<Double> zeros = Collections.nCopies(rows, 0.0);
    PricingMessage.Builder message = PricingMessage.newBuilder();
    BusDetail.Builder detail = BusDetail.newBuilder();
    for (int probe = 0; probe < request.getProbesCount(); probe++) {
      message.addAnswersBuilder().addAllEnergyKwh(zeros).addAllDrift(zeros);
      detail
          .addAnswersBuilder()
          .addAllShiftKwh(zeros)
          .addAllSlope(Collections.nCopies(rows * (rows + 1) / 2, 0f));
    }
    if (request.getWantsOffer()) {
      message.getOfferBuilder();
    }
    return new Reply(message.build(), detail.build()).posted(window, request.getRound(), true);
  }
}
