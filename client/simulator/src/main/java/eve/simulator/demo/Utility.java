package eve.simulator.demo;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import eve.bids.Bid;
import eve.billing.Sealer;
import eve.network.Consortium;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.simulator.population.Day;
import eve.wire.Operation;
import eve.wire.OperatorReadings;
import eve.wire.Readings;
import eve.wire.Receipt;
import eve.wire.SupplierPricesPost;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** The utility's part in a run: the grid's bid and, in a community, its prices and readings. */
final class Utility {
  private static final int READINGS_PER_POST = 200;

  private final Scenario scenario;
  private final Consortium consortium;
  private final EveClient shared;
  private long pricedThrough;

  Utility(Scenario scenario, Consortium consortium, EveClient shared) {
    this.scenario = scenario;
    this.consortium = consortium;
    this.shared = shared;
  }

  /** Places the grid's bid, and posts the supplier's prices as far as the window looks ahead. */
  CompletableFuture<Receipt> offer(long window, Bid supply) {
    EveClient supplier = shared.as(consortium.member(Consortium.GRID));
    if (scenario.rules().hasCommunity()) {
      SupplierPricesPost.Builder post = SupplierPricesPost.newBuilder();
      while (pricedThrough < window + Day.windowsSeen(scenario.terms()) - 1) {
        pricedThrough++;
        post.addWindows(scenario.tariff(pricedThrough).toWire(pricedThrough));
      }
      supplier.submit(Operation.newBuilder().setPostSupplierPrices(post).build()).join();
    }
    return new Prosumer(supplier).bid(window, supply);
  }

  /** Posts the readings of passive members, as their meter operator. */
  void postReadings(long window, List<Participant> members, Map<String, Readings> byMeter) {
    for (int first = 0; first < members.size(); first += READINGS_PER_POST) {
      EveClient operator = shared.as(consortium.member(Consortium.METER_OPERATOR));
      Sealer sealer = new Sealer(operator.network(), operator.identity());
      int end = Math.min(members.size(), first + READINGS_PER_POST);
      OperatorReadings.Builder post =
          OperatorReadings.newBuilder().setWindow(window).setMore(end < members.size());
      for (Participant member : members.subList(first, end)) {
        post.addMembersBuilder()
            .setAggregator(member.aggregator())
            .setProsumer(member.id())
            .setSealed(
                sealer.sealOperatorReading(
                    member.customer(),
                    ByteString.copyFrom(
                        consortium.member(member.aggregator()).certificate().sealingKey().bytes()),
                    window,
                    requireNonNull(byMeter.get(member.meterId())).getPKwList(),
                    0));
      }
      operator.submit(Operation.newBuilder().setImportReadings(post).build()).join();
    }
  }
}
