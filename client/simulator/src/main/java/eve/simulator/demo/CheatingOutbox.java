package eve.simulator.demo;

import eve.aggregator.Outbox;
import eve.genesis.Charter;
import eve.pricing.Reply;
import eve.sdk.EveClient;
import eve.simulator.cheats.MessageCheat;
import eve.simulator.cheats.PricingCheat;
import eve.simulator.population.Draws;
import eve.wire.AdmmRoundPost;
import eve.wire.ChargePost;
import eve.wire.ClaimPost;
import eve.wire.Operation;
import eve.wire.PricingPost;
import eve.wire.PricingRequest;
import eve.wire.Query;
import eve.wire.ReportPost;
import eve.wire.RoundQuery;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Falsifies or drops what an honest aggregator service posts, as the run's cheats say. */
final class CheatingOutbox implements Outbox {
  private static final long OVERCHARGE_MICROS = 250_000;

  private final EveClient client;
  private final Charter charter;
  private final Cheats cheats;
  private final long seed;
  private final String name;

  CheatingOutbox(EveClient client, Charter charter, Cheats cheats, long seed) {
    this.client = client;
    this.charter = charter;
    this.cheats = cheats;
    this.seed = seed;
    name = client.identity().id();
  }

  @Override
  public CompletableFuture<?> post(Operation honest) {
    return falsify(honest)
        .<CompletableFuture<?>>map(client::submit)
        .orElse(CompletableFuture.completedFuture(honest));
  }

  private Optional<Operation> falsify(Operation honest) {
    boolean pricing = honest.hasPostPricing() || honest.hasPostBusPricing();
    if (cheats.silent.contains(name) && (pricing || honest.hasPostReport())) {
      return Optional.empty();
    }
    Operation.Builder told = honest.toBuilder();
    PricingCheat rogue = cheats.rogues.get(name);
    if (rogue != null && pricing) {
      PricingPost post =
          honest.hasPostPricing() ? honest.getPostPricing() : honest.getPostBusPricing().getPost();
      PricingRequest request =
          client
              .query(
                  Query.newBuilder()
                      .setPricingRequest(
                          RoundQuery.newBuilder()
                              .setWindow(post.getWindow())
                              .setRound(post.getRound())),
                  PricingRequest.parser())
              .join();
      return rogue
          .apply(request, new Reply(post.getMessage(), honest.getPostBusPricing().getByBus()))
          .map(
              reply ->
                  reply
                      .posted(post.getWindow(), post.getRound(), honest.hasPostBusPricing())
                      .build());
    }
    if (cheats.liars.contains(name)) {
      lie(told);
    }
    if (cheats.overchargers.contains(name) && honest.hasPostBills()) {
      ChargePost.Builder first = told.getPostBillsBuilder().getChargesBuilder(0);
      first.setAmountMicros(first.getAmountMicros() + OVERCHARGE_MICROS);
    }
    return Optional.of(told.build());
  }

  private void lie(Operation.Builder told) {
    if (told.hasPostReport()) {
      ReportPost.Builder post = told.getPostReportBuilder();
      post.setReport(
          noise(post.getWindow())
              .falsify(post.getReport(), charter.metering(), charter.zoneOf(name)));
    } else if (told.hasPostClaim()) {
      ClaimPost.Builder post = told.getPostClaimBuilder();
      post.setClaim(noise(post.getWindow()).falsify(post.getClaim()));
    } else if (told.hasPostAdmm()) {
      AdmmRoundPost.Builder post = told.getPostAdmmBuilder();
      post.setPost(
          noise(post.getWindow()).falsify(post.getPost(), post.getRound(), charter.intervals()));
    }
  }

  private MessageCheat noise(long window) {
    return MessageCheat.lie(new Draws(seed, window, charter.zoneOf(name)).below(Integer.MAX_VALUE));
  }
}
