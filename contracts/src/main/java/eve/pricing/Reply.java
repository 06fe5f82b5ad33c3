package eve.pricing;

import eve.wire.BusDetail;
import eve.wire.BusPricingPost;
import eve.wire.Operation;
import eve.wire.PricingMessage;
import eve.wire.PricingPost;

/**
 * What an aggregator posts in a round.
 *
 * @param byBus empty, unless each bus has its own price
 */
public record Reply(PricingMessage sums, BusDetail byBus) {
  public static Reply of(PricingMessage sums) {
    return new Reply(sums, BusDetail.getDefaultInstance());
  }

  /** The operation that posts it, in a window with grid prices or without. */
  public Operation.Builder posted(long window, int round, boolean withDetail) {
    PricingPost.Builder post =
        PricingPost.newBuilder().setWindow(window).setRound(round).setMessage(sums);
    return withDetail
        ? Operation.newBuilder()
            .setPostBusPricing(BusPricingPost.newBuilder().setPost(post).setByBus(byBus))
        : Operation.newBuilder().setPostPricing(post);
  }
}
