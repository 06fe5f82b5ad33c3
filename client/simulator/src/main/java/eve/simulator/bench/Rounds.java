package eve.simulator.bench;

import eve.aggregator.AggregatorService;
import eve.bids.BidKind;
import eve.bids.GridSupply;
import eve.bids.Storage;
import eve.crypto.Identity;
import eve.network.Consortium;
import eve.sdk.Admin;
import eve.sdk.EveClient;
import eve.sdk.Prosumer;
import eve.wire.Notice;
import eve.wire.Operation;
import eve.wire.WindowRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The paper's test: pricing rounds among real aggregator services, each timed from the first post
 * until every aggregator holds the next round's request. Each has two batteries to solve.
 */
public final class Rounds implements AutoCloseable {
  private static final int BIDS_PER_ZONE = 2;

  private record Round(long window, int number) {}

  private final BenchNetwork network;
  private final List<EveClient> clients = new ArrayList<>();
  private final List<AggregatorService> services = new ArrayList<>();
  private final Map<Round, Long> firstPosts = new ConcurrentHashMap<>();
  private final Map<Round, Integer> holders = new ConcurrentHashMap<>();
  private volatile Timings timings = new Timings();
  private long window;

  public Rounds(BenchNetwork network) {
    this.network = network;
    List<Identity> batteries =
        network.enrol(BIDS_PER_ZONE * network.charter.zones(), BidKind.STORAGE);
    for (int index = 0; index < batteries.size(); index++) {
      // So large that none fills or empties, and every window takes a search.
      new Prosumer(network.client.as(batteries.get(index)))
          .bid(
              1,
              Prosumer.UNTIL_REPLACED,
              Storage.builder()
                  .capacityKwh(100_000)
                  .initialKwh(50_000)
                  .maxChargeKw(5)
                  .maxDischargeKw(5)
                  .endValuePerKwh(0.05 + 0.2 * index / batteries.size())
                  .build())
          .join();
    }
    for (String name : network.charter.aggregators()) {
      EveClient client =
          EveClient.connect(network.consortium.network(), network.consortium.member(name));
      clients.add(client);
      services.add(
          new AggregatorService(
              client,
              operation -> {
                posting(operation);
                return client.submit(operation);
              },
              this::heard));
    }
  }

  private void posting(Operation operation) {
    if (operation.hasPostPricing()) {
      firstPosts.putIfAbsent(
          new Round(operation.getPostPricing().getWindow(), operation.getPostPricing().getRound()),
          System.nanoTime());
    }
  }

  private void heard(Notice notice) {
    Round ended =
        new Round(
            notice.getPricingRound().getWindow(),
            notice.getPricingRound().getRequest().getRound() - 1);
    if (notice.hasPricingRound()
        && holders.merge(ended, 1, Integer::sum) == network.charter.aggregators().size()) {
      holders.remove(ended);
      Long start = firstPosts.remove(ended);
      if (start != null) {
        timings.add(System.nanoTime() - start);
      }
    }
  }

  /** Clears windows, with the grid's price moving, until at least so many rounds are timed. */
  public Timings play(int rounds) {
    timings = new Timings();
    Prosumer grid = new Prosumer(network.client.as(network.consortium.member(Consortium.GRID)));
    while (timings.count() < rounds) {
      window++;
      grid.bid(
              window,
              GridSupply.builder()
                  .pricePerKwh(window % 2 == 0 ? 0.1 : 0.2)
                  .importLimitKw(10)
                  .exportLimitKw(10)
                  .build())
          .join();
      new Admin(network.client).closeBidding(window).join();
      WindowRecord record = network.client.awaitStage(window, WindowRecord.Stage.DELIVERY).join();
      if (record.getClearing().getLeftOutCount() > 0) {
        throw new IllegalStateException(
            "an aggregator was left out of window " + window + ", so the run is void");
      }
    }
    return timings;
  }

  @Override
  public void close() {
    services.forEach(AggregatorService::close);
    clients.forEach(EveClient::close);
  }
}
